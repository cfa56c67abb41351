//! Spreads sequence files over threads, and delivers results in the order of the files.
//!
//! All working threads are alike. A chunk stays with one of them, and so in one core's cache:
//!
//! 1. A [`worker`] takes a [`file`](mod@file)'s baton from the [`board`], reads or inflates the next
//!    chunk, and puts the baton back.
//! 2. It parses the chunk. Only the chunk's ends wait until the earlier chunks are parsed.
//! 3. It hashes the sequences, while others read, parse and hash the next chunks.
//! 4. The calling thread collects the [`results`], file by file.
//!
//! Threads that this leaves idle [inflate](crate::base::compression::gzip::pieces) later parts of gzip files.

mod board;
mod file;
mod results;
mod waiting;
mod worker;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::mpsc::channel;

use crate::formats::sequence::{Batch, Parser, Summary};
use crate::{Error, Result};
use board::Board;
pub(super) use waiting::lock;
use worker::Crew;

/// What to do with the sequences of each file. Files are known by their index.
pub(super) trait Work: Sync {
    /// A thread's working memory.
    type Scratch;
    type Output: Send;

    fn scratch(&self) -> Self::Scratch;
    fn parser(&self, file: usize) -> Parser;
    /// The first of the files that are of no use if this one fails.
    fn group(&self, file: usize) -> usize {
        file
    }
    /// Sees a file's batches in order, and may refuse or alter them.
    fn inspect(&self, file: usize, batch: &mut Batch) -> Result<()>;
    /// Gets batches in any order. Its output is delivered only if [`Pipeline::streaming`] is set.
    fn batch(
        &self,
        file: usize,
        batch: &mut Batch,
        scratch: &mut Self::Scratch,
    ) -> Option<Self::Output>;
    /// Runs once all of a file's batches have succeeded.
    fn end(&self, file: usize, summary: &Summary) -> Option<Self::Output>;
}

pub(crate) enum Event<T> {
    Output(T),
    /// The last event of each file.
    End(Result<Summary>),
}

/// When threads inflate later parts of a gzip file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Inflate {
    /// If they would be idle.
    AsNeeded,
    /// Never.
    Serial,
    /// Before anything else, which shows the method's full cost on any number of cores.
    Parallel,
}

impl Inflate {
    /// What `LAUTER_INFLATE` asks for.
    pub fn chosen() -> Result<Self> {
        match std::env::var("LAUTER_INFLATE").as_deref() {
            Err(_) | Ok("") => Ok(Self::AsNeeded),
            Ok("serial") => Ok(Self::Serial),
            Ok("parallel") => Ok(Self::Parallel),
            Ok(other) => Err(Error::invalid(format_args!(
                "LAUTER_INFLATE is `{other}`; use `serial` or `parallel`"
            ))),
        }
    }
}

/// The files of a run, and how to read them.
pub(super) struct Pipeline<'a> {
    pub files: Vec<&'a Path>,
    pub threads: usize,
    pub chunk_size: usize,
    /// Whether each batch has an output to deliver, and not only the end of each file.
    pub streaming: bool,
    pub inflate: Inflate,
    /// The bytes of input that have been read.
    pub progress: &'a Arc<AtomicU64>,
    pub stop: crate::Stop,
}

impl Pipeline<'_> {
    /// Runs until every file has ended or `deliver` fails. `deliver` runs on the calling thread.
    pub fn run<W: Work>(
        &self,
        work: &W,
        mut deliver: impl FnMut(usize, Event<W::Output>) -> Result<()>,
    ) -> Result<()> {
        let (announce, inboxes) = channel();
        let board = Board::new(
            self.files.len(),
            self.threads,
            self.look_ahead(),
            self.inflate,
            announce,
        );
        let crew = Crew::new(self, work, &board);
        std::thread::scope(|scope| {
            // The scope waits for its threads. So however this closure ends, it must tell them to
            // stop, and drop the inboxes so that no thread stays blocked on a full one.
            let _cancel = CancelOnDrop(&board);
            let inboxes = inboxes;
            for _ in 0..self.threads {
                let spawned = std::thread::Builder::new().spawn_scoped(scope, || crew.serve());
                spawned.map_err(|error| {
                    Error::invalid(format_args!(
                        "cannot start {} threads: {error}",
                        self.threads
                    ))
                })?;
            }
            for (index, inbox) in (0..self.files.len()).zip(&inboxes) {
                inbox.drain(|event| self.stop.check().and_then(|()| deliver(index, event)))?;
                board.note_delivery();
            }
            Ok(())
        })
    }

    /// How many files may be ahead of delivery. This bounds the results held in memory, which are
    /// many for each file when streaming. Otherwise it lets small files flow past a large one.
    fn look_ahead(&self) -> usize {
        if self.streaming {
            self.threads.min(8)
        } else {
            8 * self.threads
        }
    }
}

struct CancelOnDrop<'a, T>(&'a Board<T>);

impl<T> Drop for CancelOnDrop<'_, T> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
