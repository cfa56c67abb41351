//! Decides what each thread does next: work on a chunk, read a new file, or wait.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::file::OpenFile;
use super::results::{self, Inbox, Outbox, Promise};
use super::waiting::{linger, lock};
use crate::Result;
use crate::sequence::Chunk;

/// Tasks that may wait beyond one for each free thread, so that none runs dry while the reader
/// works on a chunk itself.
const SPARE_TASKS: usize = 3;

/// A chunk to parse and hash.
pub(super) struct Task<T> {
    pub file: Arc<OpenFile<T>>,
    /// Its position among the file's chunks.
    pub number: u64,
    /// An error of the reader travels as a chunk, so that a fault earlier in the file wins.
    pub chunk: Result<Chunk>,
    pub is_last: bool,
    pub promise: Option<Promise<T>>,
}

pub(super) enum Duty<T> {
    Perform(Task<T>),
    /// Read the file with this index, and then call [`Board::stop_reading`].
    Read(usize, Outbox<T>),
}

pub(super) struct Board<T> {
    files: usize,
    threads: usize,
    /// How many files may be claimed and not yet delivered.
    look_ahead: usize,
    state: Mutex<State<T>>,
    /// Wakes a thread that had nothing to do.
    changed: Condvar,
    /// How many tasks have been posted. The watching thread polls this instead of the lock.
    posted: AtomicU64,
    pub cancelled: Arc<AtomicBool>,
}

struct State<T> {
    /// First in, first out, so a task waits for its turn only on tasks that are running.
    tasks: VecDeque<Task<T>>,
    /// Those of chunks that have been parsed, for readers to fill again.
    buffers: Vec<Vec<u8>>,
    /// The files that have been given to a reader, and those that have been delivered.
    claimed: usize,
    delivered: usize,
    /// The threads that are reading a file.
    readers: usize,
    /// Whether an idle thread is awake and watching for tasks. One is enough.
    watched: bool,
    /// Used only under the lock, so inboxes arrive in the order of their files.
    announce: Sender<Inbox<T>>,
}

impl<T> Board<T> {
    /// The inbox of each file is sent to `announce` when the file is claimed.
    pub fn new(
        files: usize,
        threads: usize,
        look_ahead: usize,
        announce: Sender<Inbox<T>>,
    ) -> Self {
        let state = State {
            tasks: VecDeque::new(),
            buffers: Vec::new(),
            claimed: 0,
            delivered: 0,
            readers: 0,
            watched: false,
            announce,
        };
        Self {
            files,
            threads,
            look_ahead,
            state: Mutex::new(state),
            changed: Condvar::new(),
            posted: 0.into(),
            cancelled: Arc::default(),
        }
    }

    /// Waits for something to do, or for the end of the run. Tasks come first, even then, since
    /// another thread may be waiting for its turn behind one.
    ///
    /// `watched_at` is the thread's own note of how many tasks had been posted when it last watched.
    /// If none has come since, the readers are slow and the thread sleeps instead.
    pub fn next_duty(&self, watched_at: &mut Option<u64>) -> Option<Duty<T>> {
        let mut state = lock(&self.state);
        loop {
            if let Some(task) = state.tasks.pop_front() {
                return Some(Duty::Perform(task));
            }
            if self.is_cancelled() {
                return None;
            }
            if state.claimed < self.files.min(state.delivered + self.look_ahead) {
                return Some(self.claim_file(&mut state));
            }
            let posted = self.posted.load(Relaxed);
            if state.readers > 0 && !state.watched && *watched_at != Some(posted) {
                *watched_at = Some(posted);
                state.watched = true;
                drop(state);
                linger(|| self.posted.load(Relaxed) != posted);
                state = lock(&self.state);
                state.watched = false;
            } else {
                state = self
                    .changed
                    .wait(state)
                    .unwrap_or_else(PoisonError::into_inner);
            }
        }
    }

    fn claim_file(&self, state: &mut State<T>) -> Duty<T> {
        // Room for a chunk that each thread works on, one that waits for each, and a few to spare.
        let (outbox, inbox) = results::connect(2 * self.threads + 4);
        // This fails only if the run is over.
        drop(state.announce.send(inbox));
        let index = state.claimed;
        state.claimed += 1;
        state.readers += 1;
        Duty::Read(index, outbox)
    }

    pub fn stop_reading(&self) {
        lock(&self.state).readers -= 1;
    }

    /// Adds a reader's task. If the other threads have enough to do, the reader gets the oldest
    /// task back to perform itself, which also bounds the chunks in memory.
    #[must_use]
    pub fn post(&self, task: Task<T>) -> Option<Task<T>> {
        let mut state = lock(&self.state);
        state.tasks.push_back(task);
        let backlog = match self.threads - state.readers {
            0 => 0,
            free_threads => free_threads + SPARE_TASKS,
        };
        let overflow = if state.tasks.len() > backlog {
            state.tasks.pop_front()
        } else {
            None
        };
        // The watching thread takes one task without being woken.
        let is_unattended = state.tasks.len() > usize::from(state.watched);
        drop(state);
        self.posted.fetch_add(1, Relaxed);
        if is_unattended {
            self.changed.notify_one();
        }
        overflow
    }

    pub fn take_buffer(&self) -> Vec<u8> {
        lock(&self.state).buffers.pop().unwrap_or_default()
    }

    pub fn return_buffer(&self, buffer: Vec<u8>) {
        lock(&self.state).buffers.push(buffer);
    }

    /// A file has been delivered, so one more may be claimed.
    pub fn note_delivery(&self) {
        lock(&self.state).delivered += 1;
        self.changed.notify_one();
    }

    /// Ends the run, whether it is complete or not.
    pub fn cancel(&self) {
        // Without the lock, a thread could miss this between its check and its sleep.
        let _state = lock(&self.state);
        self.cancelled.store(true, Relaxed);
        self.changed.notify_all();
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }
}
