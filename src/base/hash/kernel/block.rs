//! One block of text: its letters, their complements, and the runs in which k-mers are valid.

use std::ops::Range;

use super::{Lanes, MOST_LANES};
use crate::base::hash::SEPARATOR;
use crate::base::hash::alphabet::{capital, complement};

/// Where the text starts. The last word of a reverse strand starts up to 7 bytes before its k-mer.
pub(super) const FRONT: usize = 8;
/// The last lanes may run past the text, and a load of their words reads 16 bytes from any of them.
pub(super) const BACK: usize = MOST_LANES + 16;

/// A bit that every capital letter has, and so every mate but 0.
const VALID: u8 = 0x40;

/// A bit in the byte of each void letter, with the first letter lowest.
#[inline(always)]
fn voids(mates: [u8; 8]) -> u64 {
    !u64::from_le_bytes(mates) & u64::from_le_bytes([VALID; 8])
}

/// The text, padded on both sides.
#[derive(Default)]
pub(super) struct Block {
    letters: Vec<u8>,
    /// The complement of each letter, in the same order. Zero marks a letter that voids a k-mer.
    mates: Vec<u8>,
    /// Where the text ends. [`BACK`] more bytes follow in both lists.
    end: usize,
    /// The stretches without a void letter that are long enough for a k-mer.
    runs: Vec<Range<usize>>,
}

impl Block {
    /// `canonical` text is DNA: it is upper-cased, and only A, C, G and T are valid. No k is below `shortest`.
    #[inline(always)]
    pub fn fill(&mut self, text: &[u8], canonical: bool, shortest: usize) {
        let end = FRONT + text.len();
        if self.letters.len() < end + BACK {
            self.letters.resize(end + BACK, 0);
            self.mates.resize(end + BACK, 0);
        }
        let slots = self.letters[FRONT..end]
            .iter_mut()
            .zip(&mut self.mates[FRONT..end])
            .zip(text);
        if canonical {
            for ((letter, mate), &byte) in slots {
                *letter = capital(byte);
                *mate = complement(capital(byte));
            }
        } else {
            for ((letter, mate), &byte) in slots {
                *letter = byte;
                *mate = VALID * u8::from(byte != SEPARATOR);
            }
        }
        self.mates[end..end + BACK].fill(0);
        self.end = end;
        self.find_runs(shortest);
    }

    #[inline(always)]
    fn find_runs(&mut self, shortest: usize) {
        self.runs.clear();
        let mut start = FRONT;
        while start + shortest <= self.end {
            let void = self.last_void(start, shortest).unwrap_or_else(|| {
                let void = self.next_void(start + shortest);
                self.runs.push(start..void);
                void
            });
            start = void + 1;
        }
    }

    pub fn runs(&self) -> &[Range<usize>] {
        &self.runs
    }

    pub fn end(&self) -> usize {
        self.end
    }

    /// The last letter of the k-mer at `start` that voids it, if any does.
    #[inline(always)]
    fn last_void(&self, start: usize, k: usize) -> Option<usize> {
        let words = k.div_ceil(8);
        // The first word may begin before the k-mer.
        let first = start + k - 8 * words;
        let (mates, _) = self.mates[first..start + k].as_chunks::<8>();
        for word in (0..words).rev() {
            let voids = voids(mates[word]);
            if voids != 0 {
                let place = first + 8 * word + voids.ilog2() as usize / 8;
                return (place >= start).then_some(place);
            }
        }
        None
    }

    /// How many of the eight letters from `start` on come before a void one.
    #[inline(always)]
    pub fn valid_from(&self, start: usize) -> usize {
        let mates = self.mates[start..].first_chunk().expect("there is padding");
        voids(*mates).trailing_zeros() as usize / 8
    }

    /// The first letter from `start` on that voids k-mers. The end of the text is one.
    #[inline(always)]
    fn next_void(&self, start: usize) -> usize {
        start + memchr::memchr(0, &self.mates[start..=self.end]).unwrap_or_default()
    }

    /// The eight letters at `position` and at each of the next, and their reverse complements.
    ///
    /// # Safety
    /// `position` must be below `self.end()`.
    #[inline(always)]
    pub unsafe fn words<L: Lanes>(&self, l: L, position: usize) -> [L::Vector; 2] {
        // SAFETY: guaranteed by the caller and by the padding.
        unsafe {
            [
                l.slide(self.letters.as_ptr().add(position)),
                l.swap_bytes(l.slide(self.mates.as_ptr().add(position))),
            ]
        }
    }
}
