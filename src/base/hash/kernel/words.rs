//! The eight letters at each position of a block, as one word for each strand.
//!
//! Words of neighbouring positions lie side by side, so one load gives a word of neighbouring
//! k-mers, and lanes need no shuffling into place.
//!
//! ```text
//! text      ACGTTGCAGGATC...
//! forward   [ACGTTGCA][CGTTGCAG][GTTGCAGG]...
//! reverse   [TGCAACGT][CTGCAACG][CCTGCAAC]...
//! ```
//!
//! A whole word's mix depends on its position, its strand and whether its number in the k-mer is
//! even, but not on k. So mixes can be kept too: four for each position, where k=21, 31 and 51 use eleven.

use super::block::{BACK, Block};
use super::{Lanes, murmur};

/// What a k-mer is hashed from. These are constants, so that each gets code of its own.
pub(super) const ONE_STRAND: u8 = 0;
pub(super) const BOTH_STRANDS: u8 = 1;
pub(super) const MIXES: u8 = 2;

#[derive(Clone, Copy)]
pub(super) enum Strand {
    Forward,
    Reverse,
}

/// What a row holds of each position.
#[derive(Clone, Copy)]
pub(super) enum Form {
    /// With the strand's first letter in the lowest byte.
    Letters,
    EvenMix,
    OddMix,
}

impl Form {
    /// The mix of a k-mer's word with this number.
    #[inline(always)]
    pub fn mix_of(word: usize) -> Self {
        [Self::EvenMix, Self::OddMix][word % 2]
    }
}

const ROWS: usize = 2 * 3;

/// The words of one cache line, which is as long as the widest vector.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Line {
    _words: [u64; LINE],
}

const LINE: usize = 8;

/// There is a row for each form and strand.
#[derive(Default)]
pub(super) struct Words {
    lines: Vec<Line>,
    row_length: usize,
}

impl Words {
    /// Fills the rows that `MODE` needs, up to the end of the block's text.
    #[inline(always)]
    pub fn fill<const MODE: u8, L: Lanes>(&mut self, l: L, block: &Block) {
        if self.row_length < block.end() + BACK {
            // An odd number of lines keeps the rows out of one another's cache sets.
            let lines = (block.end() + BACK).div_ceil(LINE) | 1;
            self.lines = vec![Line::default(); ROWS * lines];
            self.row_length = LINE * lines;
        }
        let (words, row_length) = (self.lines.as_mut_ptr().cast::<u64>(), self.row_length);
        for position in (0..block.end()).step_by(L::COUNT) {
            let put = |form, strand, vector| {
                let start = row(form, strand) * row_length + position;
                // SAFETY: a line is eight words without padding, and BACK is room for the lanes.
                let slots = unsafe { std::slice::from_raw_parts_mut(words.add(start), L::COUNT) };
                l.store(vector, slots);
            };
            // SAFETY: the position is in the text.
            let [forward, reverse] = unsafe { block.words(l, position) };
            put(Form::Letters, Strand::Forward, forward);
            if MODE != ONE_STRAND {
                put(Form::Letters, Strand::Reverse, reverse);
            }
            if MODE == MIXES {
                for word in 0..2 {
                    let form = Form::mix_of(word);
                    put(form, Strand::Forward, murmur::mix(l, forward, word));
                    put(form, Strand::Reverse, murmur::mix(l, reverse, word));
                }
            }
        }
    }

    /// Where the word at position 0 is. A row has room for the block's [padding](BACK), whose
    /// words are stale, like the k-mers that they belong to.
    #[inline(always)]
    pub fn row(&self, form: Form, strand: Strand) -> *const u64 {
        let words = self.lines.as_ptr().cast::<u64>();
        words.wrapping_add(row(form, strand) * self.row_length)
    }
}

#[inline(always)]
fn row(form: Form, strand: Strand) -> usize {
    2 * form as usize + strand as usize
}
