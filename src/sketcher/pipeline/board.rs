//! Decides what each thread does next: take a file's next chunk, inflate ahead of a reader, or wait.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::Inflate;
use super::file::Baton;
use super::results::{self, Inbox, Outbox};
use super::waiting::{Patience, lock};
use crate::base::compression::gzip::{Ahead, Span};

pub(super) enum Duty<T> {
    /// Start the file with this index, and go on as with `Read`.
    Open(usize, Outbox<T>),
    /// Read a chunk, and then call [`Board::pass_on`] or [`Board::close`].
    Read(Box<Baton<T>>),
    /// Inflate this, and then call [`Board::note_change`].
    Inflate(Span),
}

pub(super) struct Board<T> {
    files: usize,
    threads: usize,
    /// How many files may be claimed and not yet delivered.
    look_ahead: usize,
    inflate: Inflate,
    pub patience: Patience,
    state: Mutex<State<T>>,
    /// Wakes a thread that had nothing to do.
    changed: Condvar,
    /// How often there may have come to be a duty. The watching thread polls this instead of the lock.
    changes: AtomicU64,
    pub cancelled: Arc<AtomicBool>,
}

struct State<T> {
    /// The files that have chunks left, by their index.
    open: BTreeMap<usize, Slot<T>>,
    /// The files that have been opened, and those that have been delivered.
    claimed: usize,
    delivered: usize,
    /// Whether an idle thread is awake and watching for a duty. One is enough.
    watched: bool,
    sleepers: usize,
    /// Used only under the lock, so inboxes arrive in the order of their files.
    announce: Sender<Inbox<T>>,
}

struct Slot<T> {
    /// `None` while a thread is reading.
    baton: Option<Box<Baton<T>>>,
    ahead: Option<Arc<Ahead>>,
}

impl<T> Slot<T> {
    fn take(&mut self) -> Option<Duty<T>> {
        let is_awaited = || self.ahead.as_ref().is_some_and(|ahead| ahead.is_awaited());
        self.baton.take_if(|_| !is_awaited()).map(Duty::Read)
    }
}

impl<T> Board<T> {
    /// The inbox of each file is sent to `announce` when the file is claimed.
    pub fn new(
        files: usize,
        threads: usize,
        look_ahead: usize,
        inflate: Inflate,
        announce: Sender<Inbox<T>>,
    ) -> Self {
        let state = State {
            open: BTreeMap::new(),
            claimed: 0,
            delivered: 0,
            watched: false,
            sleepers: 0,
            announce,
        };
        Self {
            files,
            threads,
            look_ahead,
            inflate,
            patience: Patience::among(threads),
            state: Mutex::new(state),
            changed: Condvar::new(),
            changes: 0.into(),
            cancelled: Arc::default(),
        }
    }

    /// Waits for something to do, or for the end of the run. `last_file` is the one that this
    /// thread read last.
    pub fn next_duty(&self, last_file: usize) -> Option<Duty<T>> {
        let mut state = lock(&self.state);
        // If nothing changed while this thread watched, the readers are slow and it sleeps instead.
        let mut is_worth_watching = true;
        let mut has_waited = false;
        while !self.is_cancelled() {
            if let Some(mut duty) = self.find_duty(&mut state, last_file) {
                if let Duty::Read(baton) = &mut duty {
                    baton.was_awaited = has_waited;
                }
                // There may be more to do, and if not, the watcher's place may be vacant.
                self.wake_one(state);
                return Some(duty);
            }
            has_waited = true;
            if is_worth_watching && !state.watched && !state.open.is_empty() {
                let seen = self.changes.load(Relaxed);
                state.watched = true;
                drop(state);
                self.patience.linger(|| self.changes.load(Relaxed) != seen);
                state = lock(&self.state);
                state.watched = false;
                is_worth_watching = self.changes.load(Relaxed) != seen;
            } else {
                state.sleepers += 1;
                state = self
                    .changed
                    .wait(state)
                    .unwrap_or_else(PoisonError::into_inner);
                state.sleepers -= 1;
                is_worth_watching = true;
            }
        }
        None
    }

    /// A thread stays with its file, and opens a new one before it joins another thread's. So many
    /// files get a core each, and few files get all.
    fn find_duty(&self, state: &mut State<T>, last_file: usize) -> Option<Duty<T>> {
        if self.inflate == Inflate::Parallel
            && let Some(duty) = self.claim_span(state)
        {
            return Some(duty);
        }
        if let Some(duty) = state.open.get_mut(&last_file).and_then(Slot::take) {
            return Some(duty);
        }
        if state.claimed < self.files.min(state.delivered + self.look_ahead) {
            return Some(self.claim_file(state));
        }
        if let Some(duty) = state.open.values_mut().find_map(Slot::take) {
            return Some(duty);
        }
        // Inflating ahead is extra work. It is only for a thread that no reader is about to need.
        let is_anyone_reading = state.open.values().any(|slot| slot.baton.is_none());
        let is_spare = state.watched || state.sleepers > 0 || !is_anyone_reading;
        if is_spare && self.inflate != Inflate::Serial {
            self.claim_span(state)
        } else {
            None
        }
    }

    fn claim_file(&self, state: &mut State<T>) -> Duty<T> {
        // Room for a chunk that each thread works on, one that it has finished, and a few to spare.
        let (outbox, inbox) = results::connect(2 * self.threads + 4);
        // This fails only if the run is over.
        drop(state.announce.send(inbox));
        let index = state.claimed;
        state.claimed += 1;
        state.open.insert(
            index,
            Slot {
                baton: None,
                ahead: None,
            },
        );
        Duty::Open(index, outbox)
    }

    /// The open files share a span for each thread, which bounds the memory.
    fn claim_span(&self, state: &State<T>) -> Option<Duty<T>> {
        let most = self.threads.div_ceil(state.open.len().max(1));
        let mut files = state.open.values().filter_map(|slot| slot.ahead.as_ref());
        files.find_map(|ahead| ahead.claim(most)).map(Duty::Inflate)
    }

    /// Lets any thread read the file's next chunk.
    pub fn pass_on(&self, baton: Box<Baton<T>>) {
        let index = baton.file.index;
        let ahead = baton
            .source
            .as_ref()
            .and_then(|source| source.ahead())
            .cloned();
        let mut state = lock(&self.state);
        state.open.insert(
            index,
            Slot {
                baton: Some(baton),
                ahead,
            },
        );
        self.announce_change(state);
    }

    /// No more chunks of a file will be read.
    pub fn close(&self, index: usize) {
        let slot = lock(&self.state).open.remove(&index);
        // Its memory is freed outside the lock.
        drop(slot);
    }

    /// A file has been delivered, so one more may be claimed.
    pub fn note_delivery(&self) {
        let mut state = lock(&self.state);
        state.delivered += 1;
        self.announce_change(state);
    }

    /// A span is done, which a reader may have been waiting for.
    pub fn note_change(&self) {
        self.announce_change(lock(&self.state));
    }

    fn announce_change(&self, state: MutexGuard<State<T>>) {
        self.changes.fetch_add(1, Relaxed);
        self.wake_one(state);
    }

    /// Sees to it that an idle thread looks for a duty. The watching one needs no call.
    fn wake_one(&self, state: MutexGuard<State<T>>) {
        let is_needed = state.sleepers > 0 && !state.watched;
        drop(state);
        if is_needed {
            self.changed.notify_one();
        }
    }

    /// Ends the run, whether it is complete or not.
    pub fn cancel(&self) {
        // Without the lock, a thread could miss this between its check and its sleep.
        let _state = lock(&self.state);
        self.cancelled.store(true, Relaxed);
        self.changes.fetch_add(1, Relaxed);
        self.changed.notify_all();
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }
}
