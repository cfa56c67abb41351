//! A block's Huffman codes, and what their symbols stand for.

use std::sync::LazyLock;

use super::canonical::Canonical;
use super::header::Lengths;
use super::tokens::Tokens;
use super::{Bits, Fault};

/// How many bits index the table of distances. Longer codes are decoded a bit at a time.
pub(super) const DISTANCE_BITS: u32 = 9;
pub(super) const END_OF_BLOCK: u32 = 256;

/// The values of a symbol, among which its extra bits choose.
#[derive(Clone, Copy)]
pub(super) struct Range {
    pub least: u32,
    pub extra_bits: u32,
}

/// Ranges that adjoin from `least` on. After the first two groups of `step`, each group has one more extra bit.
const fn ranges<const N: usize>(mut least: u32, step: usize) -> [Range; N] {
    let mut ranges = [Range {
        least,
        extra_bits: 0,
    }; N];
    let mut symbol = 0;
    while symbol < N {
        let extra_bits = (symbol / step).saturating_sub(1) as u32;
        ranges[symbol] = Range { least, extra_bits };
        least += 1 << extra_bits;
        symbol += 1;
    }
    ranges
}

/// For the symbols after [`END_OF_BLOCK`] (RFC 1951, 3.2.5).
pub(super) const LENGTHS: [Range; 29] = {
    let mut lengths = ranges(3, 4);
    lengths[28] = Range {
        least: 258,
        extra_bits: 0,
    };
    lengths
};
pub(super) const DISTANCES: [Range; 30] = ranges(1, 2);

pub(super) struct Codes {
    pub tokens: Tokens,
    /// Each has a symbol above a byte for the length of its code, or is 0.
    pub distances: [u32; 1 << DISTANCE_BITS],
    pub literal_code: Canonical,
    pub distance_code: Canonical,
}

impl Codes {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            tokens: Tokens::new(),
            distances: [0; _],
            literal_code: Canonical::EMPTY,
            distance_code: Canonical::EMPTY,
        })
    }

    /// The codes of a block without a header (RFC 1951, 3.2.6). They are made once, since a writer that
    /// flushes each line makes millions of such blocks.
    pub fn fixed() -> &'static Self {
        static FIXED: LazyLock<Box<Codes>> = LazyLock::new(|| {
            let mut lengths = [8; 288];
            lengths[144..256].fill(9);
            lengths[256..280].fill(7);
            let mut codes = Codes::new();
            codes
                .set(&lengths, &[5; 32])
                .expect("the fixed codes are valid");
            codes
        });
        &FIXED
    }

    /// Reads the header of a block with dynamic codes.
    pub fn read(&mut self, input: &mut Bits) -> Result<(), Fault> {
        let lengths = Lengths::read(input)?;
        self.set(lengths.of_literals(), lengths.of_distances())
    }

    fn set(&mut self, literal_lengths: &[u8], distance_lengths: &[u8]) -> Result<(), Fault> {
        self.literal_code.set(literal_lengths)?;
        self.distance_code.set(distance_lengths)?;
        self.distance_code.fill(&mut self.distances);
        self.tokens.fill(&self.literal_code, &self.distance_code);
        Ok(())
    }
}
