//! A file in progress, whose chunks take turns with its one parser.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::Sender;
use std::sync::{Condvar, Mutex, PoisonError};

use super::results::Ending;
use super::waiting::{linger, lock};
use crate::sequence::{Parser, Summary};
use crate::{Error, Result};

/// The reader and each task share this. The last to let go of it [ends](Self::end) the file.
pub(super) struct OpenFile<T> {
    pub index: usize,
    /// The parser, or the error that stopped the file.
    parser: Mutex<Result<Parser>>,
    /// The chunk whose turn it is. It changes only while `parser` is locked.
    turn: AtomicU64,
    turn_over: Condvar,
    /// Lets the reader see an error without waiting for the lock.
    failed: AtomicBool,
    ending: Sender<Ending<T>>,
}

impl<T> OpenFile<T> {
    pub fn new(index: usize, parser: Parser, ending: Sender<Ending<T>>) -> Self {
        Self {
            index,
            parser: Mutex::new(Ok(parser)),
            turn: 0.into(),
            turn_over: Condvar::new(),
            failed: false.into(),
            ending,
        }
    }

    /// Runs `parse` after every earlier chunk, unless one of them failed. Returns whether it succeeded.
    ///
    /// Every chunk must take its turn, even to report an error, or the next would wait for ever.
    pub fn in_turn(&self, number: u64, parse: impl FnOnce(&mut Parser) -> Result<()>) -> bool {
        let is_due = || self.turn.load(Relaxed) == number;
        linger(is_due);
        let mut parser = self
            .turn_over
            .wait_while(lock(&self.parser), |_| !is_due())
            .unwrap_or_else(PoisonError::into_inner);
        if let Ok(working) = &mut *parser
            && let Err(error) = parse(working)
        {
            *parser = Err(error);
            self.failed.store(true, Relaxed);
        }
        let succeeded = parser.is_ok();
        self.turn.store(number + 1, Relaxed);
        drop(parser);
        self.turn_over.notify_all();
        succeeded
    }

    /// Stops the file for an error that came after parsing.
    pub fn fail(&self, error: Error) {
        let mut parser = lock(&self.parser);
        *parser = Err(error);
        self.failed.store(true, Relaxed);
    }

    pub fn has_failed(&self) -> bool {
        self.failed.load(Relaxed)
    }

    /// Sends the file's error, or else its summary and what `conclude` makes of that.
    pub fn end(self, conclude: impl FnOnce(&Summary) -> Result<Option<T>>) {
        let parser = self
            .parser
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        let mut output = None;
        let summary = parser.and_then(|parser| {
            let summary = parser.into_summary();
            output = conclude(&summary)?;
            Ok(summary)
        });
        // This fails only if the run is over.
        drop(self.ending.send(Ending { output, summary }));
    }
}
