//! What a working thread does with its duties: it reads files, and parses and hashes chunks.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::board::{Board, Duty, Task};
use super::file::OpenFile;
use super::results::Outbox;
use super::{Pipeline, Work};
use crate::error::{InFile, shown};
use crate::sequence::{Batch, Chunk, Source};
use crate::{Error, Result};

/// What the working threads share.
pub(super) struct Crew<'a, W: Work> {
    pipeline: &'a Pipeline<'a>,
    work: &'a W,
    board: &'a Board<W::Output>,
    /// For the first file of each [group](Work::group), whether one of the group has failed.
    spoilt: Arc<[AtomicBool]>,
}

/// A thread's own memory, which is used again for each chunk.
struct Desk<S> {
    /// The text of a deferred chunk.
    fetched: Vec<u8>,
    batch: Batch,
    scratch: S,
}

impl<'a, W: Work> Crew<'a, W> {
    pub fn new(pipeline: &'a Pipeline<'a>, work: &'a W, board: &'a Board<W::Output>) -> Self {
        let spoilt = pipeline.files.iter().map(|_| false.into()).collect();
        Self {
            pipeline,
            work,
            board,
            spoilt,
        }
    }

    /// The life of one thread.
    pub fn serve(&self) {
        let mut desk = Desk {
            fetched: Vec::new(),
            batch: Batch::default(),
            scratch: self.work.scratch(),
        };
        let mut watched_at = None;
        while let Some(duty) = self.board.next_duty(&mut watched_at) {
            match duty {
                Duty::Perform(task) => self.perform(task, &mut desk),
                Duty::Read(index, outbox) => {
                    self.read(index, outbox, &mut desk);
                    self.board.stop_reading();
                }
            }
        }
    }

    /// Posts a task for each chunk of a file, up to its end or its first error.
    fn read(&self, index: usize, outbox: Outbox<W::Output>, desk: &mut Desk<W::Scratch>) {
        let parser = self.work.parser(index);
        let file = Arc::new(OpenFile::new(index, parser, outbox.ending.clone()));
        let mut source = None;
        for number in 0.. {
            let (chunk, is_last) = match self.guarded(index, || self.next_chunk(index, &mut source))
            {
                Ok((chunk, is_last)) => (Ok(chunk), is_last),
                Err(error) => (Err(error), true),
            };
            let task = Task {
                file: Arc::clone(&file),
                number,
                chunk,
                is_last,
                promise: self.pipeline.streaming.then(|| outbox.reserve()),
            };
            if let Some(overflow) = self.board.post(task) {
                self.perform(overflow, desk);
            }
            if is_last || file.has_failed() || self.board.is_cancelled() {
                break;
            }
        }
        self.release(file);
    }

    /// Opens the file on the first call, so that a failure to open it is reported as any other.
    fn next_chunk(&self, index: usize, source: &mut Option<Source>) -> Result<(Chunk, bool)> {
        let source = match source {
            Some(source) => source,
            None => source.insert(self.open(index)?),
        };
        source.next(|| self.board.take_buffer())
    }

    fn open(&self, index: usize) -> Result<Source> {
        // This lets a reader that waits for a pipe see that the run or its group has failed.
        let cancelled = Arc::clone(&self.board.cancelled);
        let spoilt = Arc::clone(&self.spoilt);
        let group = self.work.group(index);
        let unwanted = Arc::new(move || cancelled.load(Relaxed) || spoilt[group].load(Relaxed));

        let pipeline = self.pipeline;
        let path = pipeline.files[index];
        let inflate_threads = (pipeline.inflate_threads)(path);
        Source::open(
            path,
            pipeline.chunk_size,
            inflate_threads,
            pipeline.progress,
            unwanted,
        )
    }

    fn perform(&self, task: Task<W::Output>, desk: &mut Desk<W::Scratch>) {
        let Task {
            file,
            number,
            chunk,
            is_last,
            promise,
        } = task;
        let Desk {
            fetched,
            batch,
            scratch,
        } = desk;
        let index = file.index;
        let path = self.pipeline.files[index];

        // Fetching comes before the chunk's turn, so that threads do it side by side.
        let mut buffer = None;
        let text = chunk.and_then(|chunk| match chunk {
            Chunk::Text(filled, length) => Ok(&buffer.insert(filled)[..length]),
            Chunk::Deferred(part) => {
                self.guarded(index, || part.fetch(fetched).in_file(path))?;
                Ok(&fetched[..])
            }
        });
        let is_parsed = file.in_turn(number, |parser| {
            self.guarded(index, || {
                parser.feed(text?, is_last, batch).in_file(path)?;
                self.work.inspect(index, batch)
            })
        });
        if let Some(buffer) = buffer {
            self.board.return_buffer(buffer);
        }

        if is_parsed {
            let outcome = self.guarded(index, || Ok(self.work.batch(index, batch, scratch)));
            match (outcome, promise) {
                (Ok(Some(output)), Some(promise)) => drop(promise.send(output)),
                (Ok(_), _) => {}
                (Err(error), _) => file.fail(error),
            }
        }
        if file.has_failed() {
            self.spoilt[self.work.group(index)].store(true, Relaxed);
        }
        self.release(file);
    }

    /// Lets go of a file, and ends it if no other thread or task holds it.
    fn release(&self, file: Arc<OpenFile<W::Output>>) {
        let Some(file) = Arc::into_inner(file) else {
            return;
        };
        // After a cancellation the file may have been read only in part.
        if !self.board.is_cancelled() {
            let index = file.index;
            file.end(|summary| self.guarded(index, || Ok(self.work.end(index, summary))));
        }
    }

    /// Turns a panic, which is a bug here or in a decompressor, into the failure of one file.
    fn guarded<T>(&self, index: usize, step: impl FnOnce() -> Result<T>) -> Result<T> {
        catch_unwind(AssertUnwindSafe(step)).unwrap_or_else(|_| {
            let file = shown(self.pipeline.files[index]);
            Err(Error::invalid(format_args!(
                "{file}: a worker failed unexpectedly"
            )))
        })
    }
}
