//! Brings a sample's reads together with their mates, in the order of its files.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::Scope;

use super::interleaved::{self, is_interleaved};
use super::reads::{Lookups, Read, Reads};
use crate::base::error::{Damage, shown};
use crate::base::io::text;
use crate::formats::sequence::identifier;
use crate::inputs::samples::{Lane, same_fragment};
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
    len: usize,
    first: Cursor,
    second: Option<Cursor>,
}

impl Fragments {
    pub fn new(len: usize, first: Cursor, second: Option<Cursor>) -> Self {
        Self { len, first, second }
    }
}

/// Fragments, with their place in a lane.
pub(super) struct Stretch<'a> {
    lane: Lane<'a>,
    /// How many of the lane's came before.
    before: u64,
    fragments: Fragments,
}

impl Stretch<'_> {
    pub fn len(&self) -> usize {
        self.fragments.len
    }

    pub fn is_paired(&self) -> bool {
        self.fragments.second.is_some()
    }

    /// A read and its mate. It is an error if a mate from a second file has another name.
    pub fn get(&self, number: usize) -> Result<(Read<'_>, Option<Read<'_>>)> {
        let Fragments { first, second, .. } = &self.fragments;
        let first = first.read(number);
        let second = second.as_ref().map(|second| second.read(number));
        let Some((mate, file)) = second.zip(self.lane.second) else {
            return Ok((first, second));
        };
        let [one, other] = [first, mate].map(|read| String::from_utf8_lossy(identifier(read.text)));
        if same_fragment(&one, &other) {
            return Ok((first, second));
        }
        let record = self.before + number as u64 + 1;
        let message = format!(
            "record {record} is `{}`, but in {} it is `{}`, so the mates are out of step",
            text::printable(&other),
            shown(self.lane.first),
            text::printable(&one)
        );
        Err(Error::damaged(file, Damage::new(message).in_record(record)))
    }
}

/// The reads of some files, from a pipeline that runs on a thread of its own.
pub(super) struct Feed {
    /// `None` ends a file.
    batches: Receiver<Result<Option<Reads>>>,
    cursor: Cursor,
}

impl Feed {
    fn start<'scope>(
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
            cursor: Cursor::default(),
        })
    }

    /// How many reads are in hand, once any are. Zero ends a file, and the next call starts another.
    pub fn available(&mut self) -> Result<usize> {
        while self.cursor.start == self.cursor.reads.len() {
            let Some(reads) = self.batches.recv().expect("each file ends or fails")? else {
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

/// Passes all reads of `lanes` to `deliver`, in enough stretches at a time to keep every core busy.
pub(super) fn for_each<'a>(
    lanes: &[Lane<'a>],
    sketcher: &Sketcher,
    lookups: &Lookups,
    mut deliver: impl FnMut(&[Stretch<'a>]) -> Result<()>,
) -> Result<()> {
    // A chunk of a file gives two batches, and mates cut each other's.
    let enough = 8 * sketcher.threads;
    let first_files = lanes.iter().map(|lane| lane.first).collect();
    let second_files: Vec<_> = lanes.iter().filter_map(|lane| lane.second).collect();
    let pipelines = if second_files.is_empty() { 1 } else { 2 };
    let sketcher = sketcher
        .clone()
        .threads(sketcher.threads.div_ceil(pipelines));
    std::thread::scope(|scope| {
        let mut firsts = Feed::start(scope, first_files, &sketcher, lookups)?;
        let mut seconds = Feed::start(scope, second_files, &sketcher, lookups)?;
        let mut stretches = Vec::new();
        for &lane in lanes {
            let mut before = 0;
            let emit = |fragments: Fragments| {
                let len = fragments.len as u64;
                stretches.push(Stretch {
                    lane,
                    before,
                    fragments,
                });
                before += len;
                if stretches.len() >= enough {
                    deliver(&std::mem::take(&mut stretches))?;
                }
                Ok(())
            };
            let outcome = if lane.second.is_none() && is_interleaved(lane.first) {
                interleaved::for_each(&mut firsts, emit)
            } else {
                in_step(lane, &mut firsts, &mut seconds, emit)
            };
            if let Err(error) = outcome {
                // A fault among the earlier reads comes first, however many are waiting.
                return deliver(&stretches).and(Err(error));
            }
        }
        deliver(&stretches)
    })
}

/// Passes a lane's reads to `emit`, each with the mate that has its place in the second file.
fn in_step(
    lane: Lane,
    firsts: &mut Feed,
    seconds: &mut Feed,
    mut emit: impl FnMut(Fragments) -> Result<()>,
) -> Result<()> {
    let mut before = 0;
    while let len @ 1.. = available(lane, before, firsts, seconds)? {
        let mates = lane.second.map(|_| seconds.take(len));
        emit(Fragments::new(len, firsts.take(len), mates))?;
        before += len as u64;
    }
    Ok(())
}

/// How many reads of a lane are in hand along with their mates, after `before` others.
fn available(lane: Lane, before: u64, firsts: &mut Feed, seconds: &mut Feed) -> Result<usize> {
    let count = firsts.available()?;
    let Some(second) = lane.second else {
        return Ok(count);
    };
    let (shorter, longer) = match (count, seconds.available()?) {
        (0, 1..) => (lane.first, second),
        (1.., 0) => (second, lane.first),
        (count, mates) => return Ok(count.min(mates)),
    };
    let message = format!(
        "it ends after {before} records and {} goes on, so the mates are out of step",
        shown(longer)
    );
    Err(Error::damaged(
        shorter,
        Damage::new(message).in_record(before + 1),
    ))
}
