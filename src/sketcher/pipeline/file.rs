//! A file in progress, whose chunks are read one at a time and take turns with its one parser.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::results::{Ending, Outbox};
use super::waiting::{Patience, lock};
use crate::base::compression::gzip::Checks;
use crate::formats::sequence::{Parser, Source, Summary};
use crate::{Error, Result};

/// The right to read a file's next chunk, which threads pass to one another.
pub(super) struct Baton<T> {
    pub file: Arc<OpenFile<T>>,
    /// `None` before the first chunk.
    pub source: Option<Source>,
    pub chunks_read: u64,
    /// Whether the thread that has it now was idle before. On a faster core it would fall into step
    /// behind another and wait for every chunk, so it takes a longer one.
    pub was_awaited: bool,
    pub outbox: Outbox<T>,
}

impl<T> Baton<T> {
    pub fn new(index: usize, parser: Parser, outbox: Outbox<T>) -> Box<Self> {
        Box::new(Self {
            file: Arc::new(OpenFile::new(index, parser, outbox.ending.clone())),
            source: None,
            chunks_read: 0,
            was_awaited: false,
            outbox,
        })
    }
}

/// What has to see a file's chunks in their order.
pub(super) struct InOrder {
    pub checks: Checks,
    pub parser: Parser,
}

/// The baton and each thread that works on a chunk share this. The last to let go of it [ends](Self::end) the file.
pub(super) struct OpenFile<T> {
    pub index: usize,
    /// An error is the one that stopped the file.
    in_order: Mutex<Result<InOrder>>,
    /// The chunk whose turn it is. It changes only while `in_order` is locked.
    turn: AtomicU64,
    turn_over: Condvar,
    /// Lets a reader see an error without waiting for the lock.
    failed: AtomicBool,
    ending: Sender<Ending<T>>,
}

impl<T> OpenFile<T> {
    fn new(index: usize, parser: Parser, ending: Sender<Ending<T>>) -> Self {
        Self {
            index,
            in_order: Mutex::new(Ok(InOrder {
                checks: Checks::default(),
                parser,
            })),
            turn: 0.into(),
            turn_over: Condvar::new(),
            failed: false.into(),
            ending,
        }
    }

    /// Runs `step` after every earlier chunk, unless one of them failed. Returns its result if it succeeded.
    ///
    /// Every chunk must take its turn, even to report an error, or the next would wait for ever.
    pub fn in_turn<R>(
        &self,
        number: u64,
        patience: Patience,
        step: impl FnOnce(&mut InOrder) -> Result<R>,
    ) -> Option<R> {
        let is_due = || self.turn.load(Relaxed) == number;
        patience.linger(is_due);
        let mut in_order = self
            .turn_over
            .wait_while(lock(&self.in_order), |_| !is_due())
            .unwrap_or_else(PoisonError::into_inner);
        let result = match in_order.as_mut().map(step) {
            Ok(Ok(result)) => Some(result),
            Ok(Err(error)) => {
                *in_order = Err(error);
                self.failed.store(true, Relaxed);
                None
            }
            Err(_) => None,
        };
        self.turn.store(number + 1, Relaxed);
        drop(in_order);
        self.turn_over.notify_all();
        result
    }

    /// Stops the file for an error that came after parsing.
    pub fn fail(&self, error: Error) {
        *lock(&self.in_order) = Err(error);
        self.failed.store(true, Relaxed);
    }

    pub fn has_failed(&self) -> bool {
        self.failed.load(Relaxed)
    }

    /// Sends the file's error, or else its summary and what `conclude` makes of that.
    pub fn end(self, conclude: impl FnOnce(&Summary) -> Result<Option<T>>) {
        let in_order = self
            .in_order
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        let mut output = None;
        let summary = in_order.and_then(|in_order| {
            let summary = in_order.parser.into_summary();
            output = conclude(&summary)?;
            Ok(summary)
        });
        // This fails only if the run is over.
        drop(self.ending.send(Ending { output, summary }));
    }
}
