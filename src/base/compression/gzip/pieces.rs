//! Reads a gzip file in pieces, with the help of any threads that are idle.
//!
//! The [`Reader`] inflates the file from its start, as one thread would. Meanwhile others
//! [claim](Ahead::claim) later parts, and inflate them from a [guess](super::guess) at where a block
//! starts. If the reader arrives at that very bit, it skips the part, and works out only its last
//! 32 KiB. The rest goes out in pieces that any thread can finish. A wrong guess is never arrived at.
//!
//! So the text cannot depend on the guesses, and only the reader reports faults.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::ahead::{Ahead, Found};
use super::checks::{self, MemberEnd, Sum};
use super::guess::{Guess, Key, MOST_MEMBERS};
use super::members::{Members, Step};
use crate::base::compression::inflate::{OUTPUT_SLACK, WINDOW, Window};
use crate::base::error::Damage;
use crate::base::stream::{Positioned, SharedBytes};

/// A guess whose window is known.
struct Confirmed {
    guess: Guess,
    key: Key,
    ahead: Arc<Ahead>,
}

impl Drop for Confirmed {
    fn drop(&mut self) {
        self.ahead.recycle(std::mem::take(&mut self.guess.cells));
    }
}

/// Some text of a file, which is yet to be checked.
#[derive(Default)]
pub(crate) struct Piece {
    /// Where it is in the buffer that the reader was given, or else among the cells of `confirmed`.
    text: Range<usize>,
    confirmed: Option<Arc<Confirmed>>,
    ends: Vec<MemberEnd>,
}

impl Piece {
    /// The text, and the sums that have to be [appended](super::Checks::append) in the order of the
    /// pieces. `buffer` is the one that the reader was given.
    pub fn finish(self, buffer: &mut Vec<u8>) -> (&[u8], Vec<Sum>) {
        let text = match self.confirmed {
            None => &buffer[self.text],
            Some(confirmed) => {
                let text = room(buffer, self.text.len());
                confirmed
                    .key
                    .resolve(&confirmed.guess.cells[self.text], text);
                text
            }
        };
        (text, checks::sums(text, &self.ends))
    }
}

/// The start of `buffer`, which never shrinks, so that it is not cleared again and again.
fn room(buffer: &mut Vec<u8>, length: usize) -> &mut [u8] {
    buffer.resize(buffer.len().max(length), 0);
    &mut buffer[..length]
}

pub(crate) struct Reader {
    file: SharedBytes,
    members: Members<Positioned>,
    /// The text that the next matches can refer to.
    window: Box<[u8; WINDOW]>,
    /// How much text there is before `members`' place.
    text: u64,
    /// Whether that place is the start of a block.
    is_at_block: bool,
    /// The pieces of a guess that are not handed out yet.
    waiting: std::vec::IntoIter<Piece>,
    /// What the next call has to report.
    fault: Option<io::Error>,
    pub piece_size: usize,
    ahead: Arc<Ahead>,
}

impl Reader {
    /// For pieces of about `piece_size` bytes of text, and guesses of about `span_text`.
    pub fn new(file: SharedBytes, file_size: u64, piece_size: usize, span_text: usize) -> Self {
        Self {
            members: Members::new(Positioned::new(&file, 0), 0),
            window: Box::new([0; _]),
            text: 0,
            is_at_block: false,
            waiting: Default::default(),
            fault: None,
            piece_size,
            ahead: Arc::new(Ahead::new(Arc::clone(&file), file_size, span_text)),
            file,
        }
    }

    pub fn ahead(&self) -> &Arc<Ahead> {
        &self.ahead
    }

    /// How many bytes of the file have been used.
    pub fn place(&self) -> u64 {
        self.members.bit() / 8
    }

    /// The next piece, which may be empty, and whether it is the last.
    ///
    /// This never waits. While a guess [is awaited](Ahead::is_awaited), it does that work again.
    pub fn next(&mut self, buffer: &mut Vec<u8>) -> io::Result<(Piece, bool)> {
        if let Some(fault) = self.fault.take() {
            return Err(fault);
        }
        if self.waiting.len() == 0 && self.is_at_block {
            let is_forced = self.ahead.is_awaited();
            match self.ahead.arrive(self.members.bit(), self.text) {
                Found::Guess(guess) => self.adopt(guess),
                Found::Unfinished if !is_forced => return Ok((Piece::default(), false)),
                Found::Unfinished | Found::Nothing => {}
            }
        }
        match self.waiting.next() {
            Some(piece) => Ok((piece, false)),
            None => self.inflate(buffer),
        }
    }

    /// Inflates into `buffer`, up to a piece's size or a block that another thread has claimed.
    fn inflate(&mut self, buffer: &mut Vec<u8>) -> io::Result<(Piece, bool)> {
        let cells = room(buffer, WINDOW + self.piece_size + OUTPUT_SLACK);
        cells[..WINDOW].copy_from_slice(&*self.window);
        let mut window = Window {
            cells,
            position: WINDOW,
        };
        let mut ends = Vec::new();
        let mut found = Found::Nothing;
        let mut is_last = false;
        while matches!(found, Found::Nothing) && !is_last && ends.len() < MOST_MEMBERS {
            let step = match self.members.step(&mut window) {
                Ok(step) => step,
                Err(fault) => return self.fail_after(window.position, ends, fault),
            };
            let after = window.position - WINDOW;
            self.is_at_block = matches!(step, Step::Block);
            match step {
                Step::Block => {
                    found = self
                        .ahead
                        .arrive(self.members.bit(), self.text + after as u64)
                }
                Step::MemberEnd(trailer) => ends.push(MemberEnd { after, trailer }),
                Step::End => is_last = true,
                Step::Full => break,
            }
        }
        let text = WINDOW..window.position;
        self.window
            .copy_from_slice(&window.cells[text.len()..text.end]);
        self.text += text.len() as u64;
        if let Found::Guess(guess) = found {
            self.adopt(guess);
        }
        let piece = Piece {
            text,
            confirmed: None,
            ends,
        };
        Ok((piece, is_last))
    }

    /// The text before a fault goes out first, so that which fault is met first does not depend on where
    /// pieces are cut. Past the end of a truncated file the inflater makes text up, so that is left out.
    fn fail_after(
        &mut self,
        position: usize,
        ends: Vec<MemberEnd>,
        fault: io::Error,
    ) -> io::Result<(Piece, bool)> {
        let whole_members = WINDOW + ends.last().map_or(0, |last| last.after);
        let text = WINDOW..if Damage::is_truncation(&fault) {
            whole_members
        } else {
            position
        };
        self.fault = Some(fault);
        Ok((
            Piece {
                text,
                confirmed: None,
                ends,
            },
            false,
        ))
    }

    /// Skips to the end of a guess that starts here, and cuts it into pieces.
    fn adopt(&mut self, guess: Guess) {
        let key = Key::new(&self.window);
        key.resolve(&guess.cells[guess.length..][..WINDOW], &mut *self.window);
        self.text += guess.length as u64;
        let end = guess.bits.end;
        self.members.jump(Positioned::new(&self.file, end / 8), end);

        let ahead = Arc::clone(&self.ahead);
        let confirmed = Arc::new(Confirmed { guess, key, ahead });
        let Guess { length, ends, .. } = &confirmed.guess;
        let mut ends = &ends[..];
        let mut pieces = Vec::new();
        // Even a guess without text needs a piece, for its members' trailers.
        for start in (0..*length.max(&1)).step_by(self.piece_size) {
            let stop = (start + self.piece_size).min(*length);
            let (within, later) = ends.split_at(ends.partition_point(|end| end.after <= stop));
            let shifted = within.iter().map(|end| MemberEnd {
                after: end.after - start,
                ..*end
            });
            pieces.push(Piece {
                text: WINDOW + start..WINDOW + stop,
                confirmed: Some(Arc::clone(&confirmed)),
                ends: shifted.collect(),
            });
            ends = later;
        }
        self.waiting = pieces.into_iter();
    }
}
