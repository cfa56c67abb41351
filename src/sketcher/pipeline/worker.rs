//! What a working thread does with its duties: it reads a chunk, parses it and hashes it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::board::{Board, Duty};
use super::file::{Baton, OpenFile};
use super::results::Promise;
use super::{Pipeline, Work};
use crate::base::error::{InFile, shown};
use crate::formats::sequence::{Batch, Chunk, Source};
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
    text: Vec<u8>,
    batches: [Batch; 2],
    scratch: S,
}

/// A chunk to parse and hash.
struct Task<T> {
    file: Arc<OpenFile<T>>,
    /// Its position among the file's chunks.
    number: u64,
    /// An error of the reader takes its turn as a chunk does, so that a fault earlier in the file wins.
    chunk: Result<Chunk>,
    is_last: bool,
    promise: Option<Promise<T>>,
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
            text: Vec::new(),
            batches: Default::default(),
            scratch: self.work.scratch(),
        };
        let mut last_file = usize::MAX;
        while let Some(duty) = self.board.next_duty(last_file) {
            let baton = match duty {
                Duty::Open(index, outbox) => Baton::new(index, self.work.parser(index), outbox),
                Duty::Read(baton) => baton,
                Duty::Inflate(span) => {
                    // After a panic the reader inflates that part itself.
                    drop(catch_unwind(AssertUnwindSafe(|| span.inflate())));
                    self.board.note_change();
                    continue;
                }
            };
            last_file = baton.file.index;
            let task = self.read(baton, &mut desk.text);
            self.perform(task, &mut desk);
        }
    }

    /// Reads a file's next chunk, and passes the baton on unless that was the last or failed.
    fn read(&self, mut baton: Box<Baton<W::Output>>, buffer: &mut Vec<u8>) -> Task<W::Output> {
        let index = baton.file.index;
        let next = if baton.file.has_failed() {
            Ok((Chunk::Text(0), true))
        } else {
            self.guarded(index, || self.next_chunk(&mut baton, buffer))
        };
        let task = Task {
            file: Arc::clone(&baton.file),
            number: baton.chunks_read,
            is_last: !matches!(next, Ok((_, false))),
            chunk: next.map(|(chunk, _)| chunk),
            promise: self.pipeline.streaming.then(|| baton.outbox.reserve()),
        };
        baton.chunks_read += 1;
        if task.is_last {
            self.board.close(index);
        } else {
            self.board.pass_on(baton);
        }
        task
    }

    /// Opens the file on the first call, so that a failure to open it is reported as any other.
    fn next_chunk(
        &self,
        baton: &mut Baton<W::Output>,
        buffer: &mut Vec<u8>,
    ) -> Result<(Chunk, bool)> {
        self.pipeline.stop.check()?;
        let source = match &mut baton.source {
            Some(source) => source,
            None => baton.source.insert(self.open(baton.file.index)?),
        };
        source.lengthen(baton.was_awaited);
        source.next(buffer)
    }

    fn open(&self, index: usize) -> Result<Source> {
        // This lets a reader that waits for a pipe see that the run or its group has failed.
        let cancelled = Arc::clone(&self.board.cancelled);
        let spoilt = Arc::clone(&self.spoilt);
        let group = self.work.group(index);
        let stop = self.pipeline.stop.clone();
        let unwanted = Arc::new(move || {
            cancelled.load(Relaxed) || spoilt[group].load(Relaxed) || stop.check().is_err()
        });

        let pipeline = self.pipeline;
        let path = pipeline.files[index];
        Source::open(path, pipeline.chunk_size, pipeline.progress, unwanted)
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
            text,
            batches,
            scratch,
        } = desk;
        let index = file.index;
        let path = self.pipeline.files[index];

        // All that can comes before the chunk's turn, so that threads do it side by side.
        let prepared = self.guarded(index, || {
            let (text, sums) = chunk?.fetch(text).in_file(path)?;
            let preview = self.work.parser(index).preview(text, &mut batches[1]);
            Ok((text, sums, preview))
        });
        let filled = file.in_turn(number, self.board.patience, |in_order| {
            self.guarded(index, || {
                let (text, sums, preview) = prepared?;
                let parser = &mut in_order.parser;
                if let Err((length, fault)) = in_order.checks.append(&sums) {
                    // A fault in the text comes first, as it would if the chunk had ended after it.
                    let preview = self
                        .work
                        .parser(index)
                        .preview(&text[..length], &mut batches[1]);
                    parser
                        .feed_previewed(&text[..length], false, preview, batches)
                        .in_file(path)?;
                    return Err(fault).in_file(path);
                }
                let filled = parser
                    .feed_previewed(text, is_last, preview, batches)
                    .in_file(path)?;
                for batch in &mut batches[..filled] {
                    self.work.inspect(index, batch)?;
                }
                Ok(filled)
            })
        });

        for batch in &mut batches[..filled.unwrap_or(0)] {
            let outcome = self.guarded(index, || Ok(self.work.batch(index, batch, scratch)));
            match (outcome, &promise) {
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

    /// Lets go of a file, and ends it if neither its baton nor another thread holds it.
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
