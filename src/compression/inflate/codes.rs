//! A block's Huffman codes, and the lookup tables that decode a whole step at once.

use super::{Bits, Fault};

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

/// The smallest length of a length symbol, and its number of extra bits.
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

/// A canonical Huffman code: its symbols in code order, and how many codes have each length.
pub(super) struct Canonical {
    counts: [u16; 16],
    symbols: [u16; 288],
}

impl Canonical {
    const EMPTY: Self = Self {
        counts: [0; 16],
        symbols: [0; 288],
    };

    fn set(&mut self, lengths: &[u8]) -> Result<(), Fault> {
        self.counts = [0; 16];
        lengths
            .iter()
            .for_each(|&length| self.counts[usize::from(length)] += 1);
        let (mut next, mut unused) = ([0; 17], 1i32);
        for length in 1..16 {
            next[length + 1] = next[length] + usize::from(self.counts[length]);
            unused = 2 * unused - i32::from(self.counts[length]);
            if unused < 0 {
                return Err("impossible Huffman code");
            }
        }
        for (symbol, &length) in lengths
            .iter()
            .enumerate()
            .filter(|&(_, &length)| length > 0)
        {
            self.symbols[next[usize::from(length)]] = symbol as u16;
            next[usize::from(length)] += 1;
        }
        Ok(())
    }

    /// The symbol that `bits` starts with and the length of its code, found a bit at a time.
    pub fn decode(&self, bits: u64) -> Result<(u32, u32), Fault> {
        let (mut rank, mut passed) = (0, 0);
        for length in 1..16 {
            rank = 2 * rank + (bits >> (length - 1) & 1) as usize;
            let count = usize::from(self.counts[length]);
            if rank < count {
                return Ok((self.symbols[passed + rank].into(), length as u32));
            }
            rank -= count;
            passed += count;
        }
        Err("unassigned Huffman code")
    }

    /// Fills `table` with `entry(symbol, code length)` for every code that fits its index.
    ///
    /// The table doubles for each length, so a code is written once and then copied.
    fn fill(
        &self,
        table: &mut [u32],
        unassigned: u32,
        mut entry: impl FnMut(u32, u32, usize) -> u32,
    ) {
        let (mut symbols, mut code) = (self.symbols.iter(), 0u16);
        table[0] = unassigned;
        for length in 1..=table.len().ilog2() {
            let half = 1 << (length - 1);
            table.copy_within(..half, half);
            code <<= 1;
            for &symbol in symbols.by_ref().take(self.counts[length as usize].into()) {
                let index = usize::from(code.reverse_bits() >> (16 - length));
                table[index] = entry(symbol.into(), length, index);
                code += 1;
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

    pub fn set_fixed(&mut self) -> Result<(), Fault> {
        let mut lengths = [8; 288];
        lengths[144..256].fill(9);
        lengths[256..280].fill(7);
        self.set(&lengths, &[5; 32])
    }

    /// Reads the header of a block with dynamic codes.
    pub fn read(&mut self, input: &mut Bits) -> Result<(), Fault> {
        const ORDER: [usize; 19] = [
            16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
        ];
        let (literals, distances, listed) =
            (257 + input.take(5), 1 + input.take(5), 4 + input.take(4));
        let mut lengths = [0; 19];
        ORDER[..listed]
            .iter()
            .for_each(|&symbol| lengths[symbol] = input.take(3) as u8);
        let (mut code, mut table) = (Canonical::EMPTY, [0; 128]);
        code.set(&lengths)?;
        code.fill(&mut table, 0, |symbol, length, _| symbol << 8 | length);

        let (mut lengths, mut filled) = ([0; 320], 0);
        let lengths = &mut lengths[..literals + distances];
        while filled < lengths.len() {
            let entry = table[input.peek() as usize & 127];
            input.position += entry as usize & 0xff;
            let (length, times) = match entry >> 8 {
                _ if entry == 0 => return Err("unassigned Huffman code"),
                16 if filled == 0 => return Err("a code length repeats nothing"),
                16 => (lengths[filled - 1], 3 + input.take(2)),
                17 => (0, 3 + input.take(3)),
                18 => (0, 11 + input.take(7)),
                length => (length as u8, 1),
            };
            lengths
                .get_mut(filled..filled + times)
                .ok_or("too many code lengths")?
                .fill(length);
            filled += times;
        }
        self.set(&lengths[..literals], &lengths[literals..])
    }

    fn set(&mut self, literal_lengths: &[u8], distance_lengths: &[u8]) -> Result<(), Fault> {
        self.literal_code.set(literal_lengths)?;
        self.distance_code.set(distance_lengths)?;
        self.distance_code
            .fill(&mut self.distances, 0, |symbol, bits, _| {
                distance_entry(symbol, bits)
            });

        let mut singles = [0; 1 << STEP_BITS];
        let (mut with_extra, mut count) = ([(0, 0, 0, 0); 20], 0);
        self.literal_code.fill(
            &mut singles,
            step::RARE,
            |symbol, bits, index| match length_code(symbol) {
                _ if symbol < END_OF_BLOCK => symbol << 16 | step::ONE_LITERAL | bits,
                Some((length, 0)) if length <= SHORT_MATCH => {
                    length << step::LENGTH_SHIFT | step::MATCH | bits
                }
                code => {
                    if let Some((base @ ..=SHORT_MATCH, extra)) =
                        code.filter(|(_, extra)| bits + extra <= STEP_BITS)
                    {
                        with_extra[count] = (index, bits, base, extra);
                        count += 1;
                    }
                    symbol << 16 | step::RARE | bits
                }
            },
        );
        for &(first, bits, base, extra) in &with_extra[..count] {
            for index in (first..singles.len()).step_by(1 << bits) {
                let length = base + (index as u32 >> bits & ((1 << extra) - 1));
                if length <= SHORT_MATCH {
                    singles[index] = length << step::LENGTH_SHIFT | step::MATCH | (bits + extra);
                }
            }
        }
        crate::cpu::with_bit_instructions(
            #[inline(always)]
            || self.pair_up(&singles),
        );
        Ok(())
    }

    /// Extends each literal with the symbol after it, where both fit the index.
    #[inline(always)]
    fn pair_up(&mut self, singles: &[u32; 1 << STEP_BITS]) {
        for (index, (slot, &first)) in self.steps.iter_mut().zip(singles).enumerate() {
            let second = singles[index >> (first & step::CONSUMED)];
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
