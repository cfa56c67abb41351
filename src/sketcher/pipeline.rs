//! Spreads sequence files over threads, and delivers results in the order of the files.
//!
//! A thread that claims a file does nothing but decompress it while other threads are free to
//! take its chunks, and works on them itself when none is. So one file fills every core, many
//! files get a core each, and no thread idles. A file's chunks are parsed in turn, which is
//! fast and exact, and then hashed in parallel.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{InFile, shown};
use crate::io::pipe::Unwanted;
use crate::sequence::{Batch, Chunk, Parser, Source, Summary};
use crate::{Error, Result};

const LINGER: Duration = Duration::from_micros(500);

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
        batch: &Batch,
        scratch: &mut Self::Scratch,
    ) -> Option<Self::Output>;
    /// Runs once all of a file's batches have succeeded.
    fn end(&self, file: usize, summary: &Summary) -> Option<Self::Output>;
}

pub(super) enum Event<T> {
    Output(T),
    /// The last event of each file.
    End(Result<Summary>),
}

type Ending<T> = (Option<T>, Result<Summary>);

/// Where the delivering thread finds a file's results.
struct Results<T> {
    /// A place in the order for each chunk, filled when the chunk is done.
    promises: Receiver<Receiver<T>>,
    ending: Receiver<Ending<T>>,
}

pub(super) struct Pipeline<'a> {
    pub files: Vec<&'a Path>,
    pub threads: usize,
    pub chunk_size: usize,
    pub streaming: bool,
    /// How many threads may inflate a given file.
    pub inflate_threads: &'a (dyn Fn(&Path) -> usize + Sync),
    pub progress: &'a Arc<AtomicU64>,
}

/// A file in progress. It ends when the last task that refers to it is done.
struct OpenFile<T> {
    index: usize,
    /// The parser, or the error that stopped it.
    parser: Mutex<Result<Parser>>,
    /// The chunk whose turn it is. It changes only while `parser` is locked.
    turn: AtomicU64,
    turn_over: Condvar,
    failed: AtomicBool,
    ending: Sender<Ending<T>>,
}

struct Task<T> {
    file: Arc<OpenFile<T>>,
    number: u64,
    chunk: Result<(Chunk, bool)>,
    promise: Option<SyncSender<T>>,
}

struct Board<T> {
    /// First in, first out, so a task waits for its turn only on tasks that are running.
    tasks: VecDeque<Task<T>>,
    buffers: Vec<Vec<u8>>,
    claimed: usize,
    delivered: usize,
    /// The threads that are reading a file.
    readers: usize,
    /// Whether an idle thread is awake and watching for tasks. One is enough.
    watched: bool,
    opened: Sender<Results<T>>,
}

struct Crew<'a, W: Work> {
    plan: &'a Pipeline<'a>,
    work: &'a W,
    board: Mutex<Board<W::Output>>,
    changed: Condvar,
    /// How many tasks have been posted.
    posted: AtomicU64,
    cancelled: Arc<AtomicBool>,
    /// For the first file of each [group](Work::group), whether one of the group has failed.
    spoilt: Arc<[AtomicBool]>,
}

struct Desk<S> {
    fetched: Vec<u8>,
    batch: Batch,
    scratch: S,
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits briefly for `ready` without sleeping. Waits here are mostly shorter than waking up
/// takes, and a woken thread is often put on the core of the busy thread that woke it.
fn linger(ready: impl Fn() -> bool) {
    let start = Instant::now();
    while !ready() && start.elapsed() < LINGER {
        std::thread::yield_now();
    }
}

impl Pipeline<'_> {
    /// Runs until every file has ended or `deliver` fails. `deliver` runs on the calling thread.
    pub fn run<W: Work>(
        &self,
        work: &W,
        mut deliver: impl FnMut(usize, Event<W::Output>) -> Result<()>,
    ) -> Result<()> {
        let (opened, files) = channel();
        let board = Board {
            tasks: VecDeque::new(),
            buffers: Vec::new(),
            claimed: 0,
            delivered: 0,
            readers: 0,
            watched: false,
            opened,
        };
        let crew = Crew {
            plan: self,
            work,
            board: Mutex::new(board),
            changed: Condvar::new(),
            posted: 0.into(),
            cancelled: Arc::default(),
            spoilt: self.files.iter().map(|_| false.into()).collect(),
        };
        std::thread::scope(|scope| {
            // However this closure ends, the threads are told to stop and their sends fail.
            let _cancel = Cancel(&crew);
            let files = files;
            for _ in 0..self.threads {
                let spawned = std::thread::Builder::new().spawn_scoped(scope, || crew.serve());
                spawned.map_err(|error| {
                    Error::invalid(format_args!(
                        "cannot start {} threads: {error}",
                        self.threads
                    ))
                })?;
            }
            for (index, Results { promises, ending }) in (0..self.files.len()).zip(&files) {
                for output in promises.iter().filter_map(|promise| promise.recv().ok()) {
                    deliver(index, Event::Output(output))?;
                }
                let (output, summary) = ending
                    .recv()
                    .expect("every file ends unless the run is cancelled");
                output.map_or(Ok(()), |output| deliver(index, Event::Output(output)))?;
                deliver(index, Event::End(summary))?;
                lock(&crew.board).delivered += 1;
                crew.changed.notify_one();
            }
            Ok(())
        })
    }

    /// How many files may be ahead of delivery. This bounds the results held in memory.
    fn look_ahead(&self) -> usize {
        if self.streaming {
            self.threads.min(8)
        } else {
            8 * self.threads
        }
    }
}

struct Cancel<'a, W: Work>(&'a Crew<'a, W>);

impl<W: Work> Drop for Cancel<'_, W> {
    fn drop(&mut self) {
        let _board = lock(&self.0.board);
        self.0.cancelled.store(true, Relaxed);
        self.0.changed.notify_all();
    }
}

impl<W: Work> Crew<'_, W> {
    fn serve(&self) {
        let mut desk = Desk {
            fetched: Vec::new(),
            batch: Batch::default(),
            scratch: self.work.scratch(),
        };
        let (mut board, mut watched_at) = (lock(&self.board), None);
        loop {
            if let Some(task) = board.tasks.pop_front() {
                drop(board);
                self.perform(task, &mut desk);
                board = lock(&self.board);
            } else if self.cancelled.load(Relaxed) {
                return;
            } else if board.claimed
                < self
                    .plan
                    .files
                    .len()
                    .min(board.delivered + self.plan.look_ahead())
            {
                let (index, promises, ending) = (
                    board.claimed,
                    sync_channel(2 * self.plan.threads + 4),
                    channel(),
                );
                drop(board.opened.send(Results {
                    promises: promises.1,
                    ending: ending.1,
                }));
                board.claimed += 1;
                board.readers += 1;
                drop(board);
                self.read(index, promises.0, ending.0, &mut desk);
                board = lock(&self.board);
                board.readers -= 1;
            } else if board.readers > 0
                && !board.watched
                && watched_at != Some(self.posted.load(Relaxed))
            {
                (board.watched, watched_at) = (true, Some(self.posted.load(Relaxed)));
                drop(board);
                linger(|| watched_at != Some(self.posted.load(Relaxed)));
                board = lock(&self.board);
                board.watched = false;
            } else {
                board = self
                    .changed
                    .wait(board)
                    .unwrap_or_else(PoisonError::into_inner);
            }
        }
    }

    /// Turns a panic, which is a bug here or in a decompressor, into the failure of one file.
    fn guarded<T>(&self, file: usize, step: impl FnOnce() -> Result<T>) -> Result<T> {
        catch_unwind(AssertUnwindSafe(step)).unwrap_or_else(|_| {
            Err(Error::invalid(format_args!(
                "{}: a worker failed unexpectedly",
                shown(self.plan.files[file])
            )))
        })
    }

    /// Lets a reader that waits for a pipe see that the run or its sample has failed.
    fn unwanted(&self, file: usize) -> Unwanted {
        let (cancelled, spoilt, group) = (
            Arc::clone(&self.cancelled),
            Arc::clone(&self.spoilt),
            self.work.group(file),
        );
        Arc::new(move || cancelled.load(Relaxed) || spoilt[group].load(Relaxed))
    }

    fn read(
        &self,
        index: usize,
        promises: SyncSender<Receiver<W::Output>>,
        ending: Sender<Ending<W::Output>>,
        desk: &mut Desk<W::Scratch>,
    ) {
        let Pipeline {
            files,
            threads,
            chunk_size,
            streaming,
            inflate_threads,
            progress,
        } = self.plan;
        let parser = Mutex::new(Ok(self.work.parser(index)));
        let file = Arc::new(OpenFile {
            index,
            parser,
            turn: 0.into(),
            turn_over: Condvar::new(),
            failed: false.into(),
            ending,
        });
        let mut source = None;
        for number in 0.. {
            let chunk = self.guarded(index, || {
                let source = match &mut source {
                    Some(source) => source,
                    None => {
                        let (path, unwanted) = (files[index], self.unwanted(index));
                        source.insert(Source::open(
                            path,
                            *chunk_size,
                            inflate_threads(path),
                            progress,
                            unwanted,
                        )?)
                    }
                };
                source.next(|| lock(&self.board).buffers.pop().unwrap_or_default())
            });
            let more = matches!(chunk, Ok((_, false)));
            // Waiting for delivery happens here and never in a task, which any thread may take.
            let promise = streaming
                .then(|| sync_channel(1))
                .map(|(promise, receiver)| {
                    drop(promises.send(receiver));
                    promise
                });
            let mut board = lock(&self.board);
            board.tasks.push_back(Task {
                file: Arc::clone(&file),
                number,
                chunk,
                promise,
            });
            let free_threads = threads - board.readers;
            let backlog = if free_threads == 0 {
                0
            } else {
                free_threads + 3
            };
            let overflow = if board.tasks.len() > backlog {
                board.tasks.pop_front()
            } else {
                None
            };
            let unattended = board.tasks.len() > usize::from(board.watched);
            drop(board);
            self.posted.fetch_add(1, Relaxed);
            if unattended {
                self.changed.notify_one();
            }
            if let Some(task) = overflow {
                self.perform(task, desk);
            }
            if !more || file.failed.load(Relaxed) || self.cancelled.load(Relaxed) {
                break;
            }
        }
        self.release(file);
    }

    fn perform(
        &self,
        Task {
            file,
            number,
            chunk,
            promise,
        }: Task<W::Output>,
        desk: &mut Desk<W::Scratch>,
    ) {
        let Desk {
            fetched,
            batch,
            scratch,
        } = desk;
        let (index, path) = (file.index, self.plan.files[file.index]);
        let chunk = chunk.and_then(|(chunk, last)| {
            if let Chunk::Deferred(part) = &chunk {
                self.guarded(index, || part.fetch(fetched).in_file(path))?;
            }
            Ok((chunk, last))
        });
        let mut spare = None;
        let parsed = file.in_turn(number, |parser| {
            let (text, last) = match chunk? {
                (Chunk::Text(buffer, length), last) => (&spare.insert(buffer)[..length], last),
                (Chunk::Deferred(_), last) => (&fetched[..], last),
            };
            self.guarded(index, || {
                parser.feed(text, last, batch).in_file(path)?;
                self.work.inspect(index, batch)
            })
        });
        lock(&self.board).buffers.extend(spare);
        if parsed {
            match self.guarded(index, || Ok(self.work.batch(index, batch, scratch))) {
                Ok(output) => drop(
                    promise
                        .zip(output)
                        .map(|(promise, output)| promise.send(output)),
                ),
                Err(error) => file.fail(&mut lock(&file.parser), error),
            }
        }
        if file.failed.load(Relaxed) {
            self.spoilt[self.work.group(index)].store(true, Relaxed);
        }
        self.release(file);
    }

    fn release(&self, file: Arc<OpenFile<W::Output>>) {
        let Some(OpenFile {
            index,
            parser,
            ending,
            ..
        }) = Arc::into_inner(file)
        else {
            return;
        };
        if self.cancelled.load(Relaxed) {
            return;
        }
        let mut output = None;
        let end = parser
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .and_then(|parser| {
                let summary = parser.into_summary();
                output = self.guarded(index, || Ok(self.work.end(index, &summary)))?;
                Ok(summary)
            });
        drop(ending.send((output, end)));
    }
}

impl<T> OpenFile<T> {
    /// Runs `parse` after every earlier chunk, unless one of them failed. Returns whether it succeeded.
    fn in_turn(&self, number: u64, parse: impl FnOnce(&mut Parser) -> Result<()>) -> bool {
        let due = || self.turn.load(Relaxed) == number;
        linger(due);
        let mut parser = self
            .turn_over
            .wait_while(lock(&self.parser), |_| !due())
            .unwrap_or_else(PoisonError::into_inner);
        if let Ok(Err(error)) = parser.as_mut().map(parse) {
            self.fail(&mut parser, error);
        }
        let succeeded = parser.is_ok();
        self.turn.store(number + 1, Relaxed);
        drop(parser);
        self.turn_over.notify_all();
        succeeded
    }

    fn fail(&self, parser: &mut Result<Parser>, error: Error) {
        *parser = Err(error);
        self.failed.store(true, Relaxed);
    }
}
