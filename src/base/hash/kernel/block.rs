//! One block of text, laid out so that a kernel can load the words of both strands.
//!
//! An unaligned load at offset `p` holds the words at `p`, `p + 8`, `p + 16` and so on. So lanes
//! need no shuffling into place, and eight offsets cover every position.
//!
//! ```text
//! text      ACGTTGCAGGATCCATTA...
//! offset 0  [lane 0][lane 1][...   the k-mers at 0, 8, 16, ...
//! offset 1   [lane 0][lane 1][...  the k-mers at 1, 9, 17, ...
//! ```
//!
//! The reverse strand is never spelled out. Beside the letters lie their complements in the same
//! order, so a word of the reverse complement is a word of those with its bytes swapped.

use super::{Lanes, MOST_LANES, MOST_PARTS};
use crate::base::hash::SEPARATOR;
use crate::base::hash::alphabet::{capital, complement};

/// Where the text starts. The last word of a reverse strand starts up to 7 bytes before its k-mer.
pub(super) const FRONT: usize = 8;
/// The last group of k-mers may run past the text, and each reads up to 7 bytes past its end.
pub(super) const BACK: usize = 8 * MOST_LANES + 8;

/// A bit that every capital letter has, and so every mate but 0.
const VALID: u8 = 0x40;

/// How far each [part](Lanes::PARTS) of the lanes is from the first.
pub(super) type Offsets = [usize; MOST_PARTS];

/// Those of parts that lie end to end.
#[inline(always)]
pub(super) fn adjoining<L: Lanes>() -> Offsets {
    std::array::from_fn(|part| part * 8 * L::COUNT / L::PARTS)
}

/// The text, padded on both sides.
#[derive(Default)]
pub(super) struct Block {
    letters: Vec<u8>,
    /// The complement of each letter, in the same order. Zero marks a letter that voids a k-mer.
    mates: Vec<u8>,
    /// Where the text ends. [`BACK`] more bytes follow in both lists.
    end: usize,
}

impl Block {
    /// `canonical` text is DNA: it is upper-cased, and only A, C, G and T are valid.
    #[inline(always)]
    pub fn fill(&mut self, text: &[u8], canonical: bool) {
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
    }

    pub fn end(&self) -> usize {
        self.end
    }

    /// The last letter of the k-mer at `start` that voids it, if any does. The k-mer has `words`
    /// words. This is written out because a call would make a kernel reload all its constants.
    #[inline(always)]
    pub fn last_void(&self, start: usize, k: usize, words: usize) -> Option<usize> {
        // The first word may begin before the k-mer.
        let first = start + k - 8 * words;
        let (mates, _) = self.mates[first..start + k].as_chunks::<8>();
        for word in (0..words).rev() {
            let voids = !u64::from_le_bytes(mates[word]) & u64::from_le_bytes([VALID; 8]);
            if voids != 0 {
                let place = first + 8 * word + voids.ilog2() as usize / 8;
                return (place >= start).then_some(place);
            }
        }
        None
    }

    /// The first letter from `start` on that voids k-mers. The end of the text is one.
    #[inline(always)]
    pub fn next_void(&self, start: usize) -> usize {
        start + memchr::memchr(0, &self.mates[start..=self.end]).unwrap_or_default()
    }

    /// The words of the forward strand, with the first letter in the lowest byte. Those of each part
    /// of the lanes begin its offset after `start`.
    ///
    /// # Safety
    /// Each part must end within the padding, at `self.end() + BACK` or before.
    #[inline(always)]
    pub unsafe fn forward<L: Lanes>(&self, l: L, start: usize, offsets: &Offsets) -> L::Vector {
        // SAFETY: guaranteed by the caller.
        unsafe { l.load_parts(self.letters.as_ptr().add(start), offsets) }
    }

    /// The reverse complements of those words, with the first letter in the highest byte.
    ///
    /// # Safety
    /// As for [`Block::forward`].
    #[inline(always)]
    pub unsafe fn reverse_swapped<L: Lanes>(
        &self,
        l: L,
        start: usize,
        offsets: &Offsets,
    ) -> L::Vector {
        // SAFETY: guaranteed by the caller.
        unsafe { l.load_parts(self.mates.as_ptr().add(start), offsets) }
    }
}
