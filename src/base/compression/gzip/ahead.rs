//! The parts of a file that idle threads inflate ahead of its reader.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::guess::{Guess, blank_cells};
use crate::base::stream::SharedBytes;

/// A guess has room for this many times the text that it is meant to have.
const ROOM: usize = 3;
/// After each guess in a row that is of no use, twice as much of the file is left to the reader.
/// So a file whose blocks cannot be found costs little, and one odd stretch does not end the guessing.
const MOST_DOUBLINGS: u32 = 8;

/// What a reader shares with the threads that help it.
pub(crate) struct Ahead {
    file: SharedBytes,
    file_size: u64,
    /// How many bytes of text a guess should have.
    span_text: usize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// In the order of the file. The reader has passed none of them.
    claims: VecDeque<Claim>,
    /// The reader's place in bytes, and how much text came before it.
    place: u64,
    text: u64,
    /// Whether the reader has reached the first claim, and that is unfinished.
    is_awaited: bool,
    /// How many guesses in a row were of no use.
    misses: u32,
    spare_cells: Vec<Vec<u16>>,
}

struct Claim {
    bytes: Range<u64>,
    is_finished: bool,
    guess: Option<Guess>,
}

/// What a reader finds at the start of a block.
pub(super) enum Found {
    /// The guess starts at this very bit, which proves it right.
    Guess(Guess),
    /// A thread is still working on this part.
    Unfinished,
    Nothing,
}

impl Ahead {
    pub(super) fn new(file: SharedBytes, file_size: u64, span_text: usize) -> Self {
        Self {
            file,
            file_size,
            span_text,
            state: Mutex::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The next part to guess at, unless the file has no more or `most` are claimed already.
    pub fn claim(self: &Arc<Self>, most: usize) -> Option<Span> {
        let mut state = self.state();
        if state.claims.len() >= most || state.text == 0 {
            return None;
        }
        let shrinkage = (state.place as f64 / state.text as f64).min(1.0);
        let length = (self.span_text as f64 * shrinkage).ceil() as u64;
        let gap = length * ((1 << state.misses.min(MOST_DOUBLINGS)) - 1);
        // The reader keeps a part for itself, so that it does not arrive before the guess is done.
        let last_end = state.claims.back().map(|claim| claim.bytes.end);
        let start = last_end.unwrap_or(state.place + length) + gap;
        if start + length / 2 >= self.file_size {
            return None;
        }
        let bytes = start..self.file_size.min(start + length);
        state.claims.push_back(Claim {
            bytes: bytes.clone(),
            is_finished: false,
            guess: None,
        });
        Some(Span {
            ahead: Arc::clone(self),
            bytes,
            guess: None,
        })
    }

    /// Whether the reader would do work that another thread is doing, if it went on now.
    pub fn is_awaited(&self) -> bool {
        self.state().is_awaited
    }

    /// Tells that the reader is at the block at `bit`, after `text` bytes of text.
    pub(super) fn arrive(&self, bit: u64, text: u64) -> Found {
        let mut state = self.state();
        (state.place, state.text, state.is_awaited) = (bit / 8, text, false);
        while let Some(claim) = state.claims.front_mut() {
            let start = claim.guess.as_ref().map(|guess| guess.bits.start);
            if bit < start.unwrap_or(8 * claim.bytes.start) {
                break;
            }
            if !claim.is_finished && bit < 8 * claim.bytes.end {
                state.is_awaited = true;
                return Found::Unfinished;
            }
            let guess = claim.guess.take();
            state.claims.pop_front();
            match guess {
                Some(guess) if guess.bits.start == bit => {
                    state.misses = 0;
                    return Found::Guess(guess);
                }
                wrong => {
                    state.misses = state.misses.saturating_add(1);
                    state.spare_cells.extend(wrong.map(|guess| guess.cells));
                }
            }
        }
        Found::Nothing
    }

    /// Takes back the memory of a guess, for the next.
    pub(super) fn recycle(&self, cells: Vec<u16>) {
        self.state().spare_cells.push(cells);
    }
}

/// A thread's claim to part of a file. However it is dropped, the reader stops waiting for it.
pub(crate) struct Span {
    ahead: Arc<Ahead>,
    bytes: Range<u64>,
    guess: Option<Guess>,
}

impl Span {
    pub fn inflate(mut self) {
        let ahead = &self.ahead;
        let spare = ahead.state().spare_cells.pop();
        let cells = spare.unwrap_or_else(|| blank_cells(ROOM * ahead.span_text));
        let guess = Guess::new(&ahead.file, self.bytes.clone(), cells);
        if guess.bits.is_empty() {
            ahead.recycle(guess.cells);
        } else {
            self.guess = Some(guess);
        }
    }
}

impl Drop for Span {
    fn drop(&mut self) {
        let mut state = self.ahead.state();
        let Some(number) = state
            .claims
            .iter()
            .position(|claim| claim.bytes == self.bytes)
        else {
            return;
        };
        state.is_awaited &= number > 0;
        let claim = &mut state.claims[number];
        claim.is_finished = true;
        claim.guess = self.guess.take();
    }
}
