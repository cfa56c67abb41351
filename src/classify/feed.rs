//! The reads of some files, looked up on other threads and taken in any portions.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::Scope;

use super::reads::{Lookups, Read, Reads};
use crate::formats::sequence::identifier;
use crate::inputs::samples::{TELLING_READS, are_interleaved};
use crate::sketcher::Event;
use crate::{Error, Result, Sketcher};

/// Some reads of a batch: those from `start` on, or every second of them.
#[derive(Clone, Default)]
pub(super) struct Cursor {
    reads: Arc<Reads>,
    start: usize,
    skips_mates: bool,
}

impl Cursor {
    pub fn read(&self, number: usize) -> Read<'_> {
        let step = 1 + usize::from(self.skips_mates);
        self.reads.get(self.start + step * number)
    }

    /// The first and the second mates among interleaved reads.
    pub fn alternating(self) -> [Self; 2] {
        [0, 1].map(|mate| Self {
            reads: self.reads.clone(),
            start: self.start + mate,
            skips_mates: true,
        })
    }
}

/// Consecutive reads, or consecutive pairs.
pub(super) struct Fragments {
    pub len: usize,
    pub first: Cursor,
    pub second: Option<Cursor>,
}

impl Fragments {
    pub fn new(len: usize, first: Cursor, second: Option<Cursor>) -> Self {
        Self { len, first, second }
    }
}

/// The reads of some files, from a pipeline that runs on a thread of its own.
pub(super) struct Feed {
    /// `None` ends a file.
    batches: Receiver<Result<Option<Reads>>>,
    /// Those that have been looked at, and not yet taken.
    ahead: VecDeque<Result<Option<Reads>>>,
    cursor: Cursor,
}

impl Feed {
    pub fn start<'scope>(
        scope: &'scope Scope<'scope, '_>,
        files: Vec<&'scope Path>,
        sketcher: &'scope Sketcher,
        lookups: &'scope Lookups,
    ) -> Result<Self> {
        let (sender, batches) = sync_channel(2);
        let run = move || {
            let outcome = sketcher.batches(files, lookups, |_, event| {
                let reads = match event {
                    Event::Output(reads) => Some(reads),
                    Event::End(summary) => summary.map(|_| None)?,
                };
                sender
                    .send(Ok(reads))
                    .map_err(|_| Error::invalid("the reads are no longer wanted"))
            });
            if let Err(error) = outcome {
                // This fails only if the run is over.
                drop(sender.send(Err(error)));
            }
        };
        std::thread::Builder::new()
            .spawn_scoped(scope, run)
            .map_err(|error| Error::invalid(format_args!("cannot start a thread: {error}")))?;
        Ok(Self {
            batches,
            ahead: VecDeque::new(),
            cursor: Cursor::default(),
        })
    }

    fn receive(&self) -> Result<Option<Reads>> {
        self.batches.recv().expect("each file ends or fails")
    }

    /// Whether the next file has its mates one after the other. It is asked of the reads, which may
    /// come through a pipe. Where their batches end has no part in the answer.
    pub fn is_interleaved(&mut self) -> bool {
        /// Records that are so long that few fit in this are no mates.
        const MOST_BYTES: usize = 4 << 20;
        let (mut names, mut bytes) = (Vec::new(), 0);
        while names.len() < TELLING_READS && bytes < MOST_BYTES {
            self.ahead.push_back(self.receive());
            let Some(Ok(Some(reads))) = self.ahead.back() else {
                break;
            };
            for text in (0..reads.len()).map(|number| reads.get(number).text) {
                if names.len() < TELLING_READS && bytes < MOST_BYTES {
                    names.push(identifier(text).to_vec());
                    bytes += text.len();
                }
            }
        }
        are_interleaved(&names)
    }

    /// How many reads are in hand, once any are. Zero ends a file, and the next call starts another.
    pub fn available(&mut self) -> Result<usize> {
        while self.cursor.start == self.cursor.reads.len() {
            let Some(reads) = self.ahead.pop_front().unwrap_or_else(|| self.receive())? else {
                return Ok(0);
            };
            self.cursor = Cursor {
                reads: Arc::new(reads),
                ..Cursor::default()
            };
        }
        Ok(self.cursor.reads.len() - self.cursor.start)
    }

    /// The reads in hand.
    pub fn next(&self) -> &Cursor {
        &self.cursor
    }

    pub fn take(&mut self, count: usize) -> Cursor {
        let taken = self.cursor.clone();
        self.cursor.start += count;
        taken
    }
}
