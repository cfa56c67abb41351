//! A block's Huffman codes, and the lookup tables that decode a whole step at once.

use super::canonical::Canonical;
use super::header::Lengths;
use super::{Bits, Fault};

/// How many bits index the table of steps, and the table of distances. Together the tables take
/// 10 KiB, and so stay in the fastest cache. Longer codes are decoded a bit at a time.
pub(super) const STEP_BITS: u32 = 11;
pub(super) const DISTANCE_BITS: u32 = 9;
/// The longest match that a step copies without a loop.
pub(super) const SHORT_MATCH: u32 = 32;
pub(super) const END_OF_BLOCK: u32 = 256;

/// What the next [`STEP_BITS`] bits mean: one or two literals, a match length, or a literal and
/// then a match length.
///
/// | Bits | Content |
/// |---|---|
/// | 0-5 | bits consumed |
/// | 6 | [`MATCH`](step::MATCH): a distance follows |
/// | 7 | [`RARE`](step::RARE): the high half is a symbol to handle alone; 0 bits consumed if its code is too long |
/// | 8-9 | number of literals |
/// | 10-15 | match length |
/// | 16-31 | the literals |
pub(super) mod step {
    pub const CONSUMED: u32 = 0x3f;
    pub const MATCH: u32 = 0x40;
    pub const RARE: u32 = 0x80;
    pub const ONE_LITERAL: u32 = 0x100;
    pub const LENGTH_SHIFT: u32 = 10;
}

/// The smallest length of a length symbol, and its number of extra bits (RFC 1951, 3.2.5).
pub(super) fn length_code(symbol: u32) -> Option<(u32, u32)> {
    match symbol.checked_sub(257)? {
        n @ 0..8 => Some((3 + n, 0)),
        n @ 8..28 => Some((3 + ((4 + n % 4) << (n / 4 - 1)), n / 4 - 1)),
        28 => Some((258, 0)),
        _ => None,
    }
}

/// A distance table entry: the smallest distance in the high half, the bits of the code in the
/// second byte, and those bits plus the extra bits in the first. Zero if the symbol is not valid.
pub(super) fn distance_entry(symbol: u32, code_bits: u32) -> u32 {
    let (base, extra) = match symbol {
        0..4 => (1 + symbol, 0),
        4..30 => (1 + ((2 + symbol % 2) << (symbol / 2 - 1)), symbol / 2 - 1),
        _ => return 0,
    };
    base << 16 | code_bits << 8 | (code_bits + extra)
}

/// A symbol for short matches whose extra bits fit a step's index along with its code.
#[derive(Clone, Copy, Default)]
struct LengthWithExtra {
    first_index: usize,
    code_bits: u32,
    smallest_length: u32,
    extra_bits: u32,
}

impl LengthWithExtra {
    /// Gives each entry of the symbol the length that the extra bits in its index stand for.
    fn resolve(self, singles: &mut [u32; 1 << STEP_BITS]) {
        let consumed = self.code_bits + self.extra_bits;
        for index in (self.first_index..singles.len()).step_by(1 << self.code_bits) {
            let extra = index as u32 >> self.code_bits & ((1 << self.extra_bits) - 1);
            let length = self.smallest_length + extra;
            if length <= SHORT_MATCH {
                singles[index] = length << step::LENGTH_SHIFT | step::MATCH | consumed;
            }
        }
    }
}

pub(super) struct Codes {
    pub steps: [u32; 1 << STEP_BITS],
    pub distances: [u32; 1 << DISTANCE_BITS],
    /// Stands in for `distances` after a step with no match: it consumes nothing.
    pub no_distances: [u32; 1 << DISTANCE_BITS],
    pub literal_code: Canonical,
    pub distance_code: Canonical,
}

impl Codes {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            steps: [step::RARE; _],
            distances: [0; _],
            // Far enough back that the idle copy does not wait for recent stores.
            no_distances: [1500 << 16; _],
            literal_code: Canonical::EMPTY,
            distance_code: Canonical::EMPTY,
        })
    }

    /// The codes of a block without a header (RFC 1951, 3.2.6).
    pub fn set_fixed(&mut self) -> Result<(), Fault> {
        let mut lengths = [8; 288];
        lengths[144..256].fill(9);
        lengths[256..280].fill(7);
        self.set(&lengths, &[5; 32])
    }

    /// Reads the header of a block with dynamic codes.
    pub fn read(&mut self, input: &mut Bits) -> Result<(), Fault> {
        let lengths = Lengths::read(input)?;
        self.set(lengths.of_literals(), lengths.of_distances())
    }

    fn set(&mut self, literal_lengths: &[u8], distance_lengths: &[u8]) -> Result<(), Fault> {
        self.literal_code.set(literal_lengths)?;
        self.distance_code.set(distance_lengths)?;
        self.distance_code
            .fill(&mut self.distances, 0, |symbol, bits, _| {
                distance_entry(symbol, bits)
            });

        let mut singles = [0; 1 << STEP_BITS];
        self.fill_singles(&mut singles);
        crate::base::cpu::with_bit_instructions(
            #[inline(always)]
            || self.pair_up(&singles),
        );
        Ok(())
    }

    /// Fills a table of steps that each hold one symbol.
    fn fill_singles(&self, singles: &mut [u32; 1 << STEP_BITS]) {
        // DEFLATE has 20 length symbols with extra bits.
        let mut with_extra = [LengthWithExtra::default(); 20];
        let mut count = 0;
        self.literal_code
            .fill(singles, step::RARE, |symbol, code_bits, first_index| {
                if symbol < END_OF_BLOCK {
                    return symbol << 16 | step::ONE_LITERAL | code_bits;
                }
                if let Some((smallest_length @ ..=SHORT_MATCH, extra_bits)) = length_code(symbol) {
                    if extra_bits == 0 {
                        return smallest_length << step::LENGTH_SHIFT | step::MATCH | code_bits;
                    }
                    if code_bits + extra_bits <= STEP_BITS {
                        with_extra[count] = LengthWithExtra {
                            first_index,
                            code_bits,
                            smallest_length,
                            extra_bits,
                        };
                        count += 1;
                    }
                }
                symbol << 16 | step::RARE | code_bits
            });
        // These differ from copy to copy, so they have to wait until the table has stopped doubling.
        for symbol in &with_extra[..count] {
            symbol.resolve(singles);
        }
    }

    /// Extends each literal with the symbol after it, where both fit the index.
    #[inline(always)]
    fn pair_up(&mut self, singles: &[u32; 1 << STEP_BITS]) {
        for (index, (slot, &first)) in self.steps.iter_mut().zip(singles).enumerate() {
            let second = singles[index >> (first & step::CONSUMED)];
            // One addition sums the bits consumed and the literals' count, and brings in a match.
            // The sum can wrap only if `first` is no literal, and then it is not used.
            let both = first
                .wrapping_add(second & 0xffff)
                .wrapping_add((second & 0xff_0000) << 8);
            let fits = (first & step::ONE_LITERAL != 0)
                & (both & (step::RARE | step::CONSUMED) <= STEP_BITS);
            *slot = std::hint::select_unpredictable(fits, both, first);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_end_of_a_block_is_not_paired_with_the_largest_literal() {
        // The literal 255 gets the code 0, and the end of the block the code 1.
        let mut lengths = [0; 257];
        lengths[255..].fill(1);
        let mut codes = Codes::new();
        codes.set(&lengths, &[0]).unwrap();
        assert_eq!(codes.steps[0b01], END_OF_BLOCK << 16 | step::RARE | 1);
    }
}
