//! The mixes of a block's words, worked out once for all the k-mers that have them.
//!
//! A whole word's mix depends on its position, its strand and whether its number in the k-mer is
//! even, but not on k. So there are four for each position, where k=21, 31 and 51 use eleven.

use super::block::{BACK, Block, adjoining};
use super::{Lanes, MOST_LANES, murmur};

#[derive(Clone, Copy)]
pub(super) enum Strand {
    Forward,
    Reverse,
}

/// The words of one cache line, which is as long as the widest vector.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Line {
    _words: [u64; 8],
}

/// There is a row for each remainder of a position by 8, each strand and each parity of a word. So
/// positions that are 8 apart lie side by side, as the lanes of a kernel need them.
#[derive(Default)]
pub(super) struct Mixes {
    lines: Vec<Line>,
    lines_per_row: usize,
}

const ROWS: usize = 8 * 2 * 2;

#[inline(always)]
fn row(position: usize, strand: Strand, word: usize) -> usize {
    4 * (position % 8) + 2 * strand as usize + word % 2
}

impl Mixes {
    #[inline(always)]
    pub fn fill<L: Lanes>(&mut self, l: L, block: &Block) {
        // A load may start at any position of the padded block.
        let needed = ((block.end() + BACK) / 8 + MOST_LANES).div_ceil(8);
        if self.lines_per_row < needed {
            // An odd number keeps the rows out of one another's cache sets.
            self.lines_per_row = needed | 1;
            self.lines = vec![Line::default(); ROWS * self.lines_per_row];
        }
        let length = 8 * self.lines_per_row;
        // SAFETY: a line is eight words without padding.
        let words = unsafe {
            std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast::<u64>(), ROWS * length)
        };
        let offsets = adjoining::<L>();
        for offset in 0..8 {
            for column in (0..block.end().div_ceil(8)).step_by(L::COUNT) {
                let start = 8 * column + offset;
                // SAFETY: `start` is at most 7 past the text, and BACK is 8 more than the lanes take.
                let (forward, reverse) = unsafe {
                    (
                        block.forward(l, start, &offsets),
                        block.reverse_swapped(l, start, &offsets),
                    )
                };
                for (strand, letters) in [
                    (Strand::Forward, forward),
                    (Strand::Reverse, l.swap_bytes(reverse)),
                ] {
                    for word in 0..2 {
                        let place = row(offset, strand, word) * length + column;
                        l.store(murmur::mix(l, letters, word), &mut words[place..]);
                    }
                }
            }
        }
    }

    /// The mixes of the words at `start`, `start + 8` and so on, as word number `word` of their k-mers.
    /// Those past the text are stale, like the k-mers that they belong to.
    ///
    /// # Safety
    /// `start` must lie within the padded block that this was last filled from.
    #[inline(always)]
    pub unsafe fn get<L: Lanes>(
        &self,
        l: L,
        strand: Strand,
        start: usize,
        word: usize,
    ) -> L::Vector {
        let place = row(start, strand, word) * 8 * self.lines_per_row + start / 8;
        // SAFETY: `fill` made each row long enough for the lanes of any such `start`.
        unsafe { l.load_words(self.lines.as_ptr().cast::<u64>().add(place)) }
    }
}
