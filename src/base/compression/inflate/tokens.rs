//! The table that decodes a whole token with one lookup: up to two literals, or a match with its
//! distance's code and at most one literal before it.

use super::canonical::Canonical;
use super::codes::{DISTANCES, END_OF_BLOCK, LENGTHS, Range};

/// How many bits index the table. It then takes a quarter of the fastest cache.
pub(super) const INDEX_BITS: usize = 11;
/// The longest match in a token.
pub(super) const SHORT_MATCH: usize = 32;

/// The byte that stands for the first distance symbol. Text has no such bytes, so a second literal
/// is rarely taken for one, which would only make its idle copy slower.
const FIRST_DISTANCE: usize = 224;

/// The distances that each value of a token's last byte stands for.
static REACHES: [Range; 256] = {
    // Far enough back that the idle copy of a literal does not wait for recent stores.
    let mut reaches = [Range {
        least: 1500,
        extra_bits: 0,
    }; _];
    let mut symbol = 0;
    while symbol < DISTANCES.len() {
        reaches[FIRST_DISTANCE + symbol] = DISTANCES[symbol];
        symbol += 1;
    }
    reaches
};

/// What the next [`INDEX_BITS`] bits mean. It is one word, since the inner loop is short of loads.
///
/// | Bits | Content |
/// |---|---|
/// | 0-5 | all its bits, with the extra bits of the distance, which need not fit the index |
/// | 7 | [`GAP`]: there is no token. The high half is a symbol, and the bits are those of its code |
/// | 8-9 | the number of literals |
/// | 10-15 | the match's length, which is never more than its distance |
/// | 16-23 | a literal |
/// | 24-31 | a second literal, or the place of the distance in [`REACHES`] |
#[derive(Clone, Copy)]
pub(super) struct Token(pub u32);

const GAP: u32 = 0x80;
const ONE_LITERAL: u32 = 0x100;
const LENGTH_SHIFT: u32 = 10;

impl Token {
    /// The gap for a code that is longer than the index, or unassigned.
    const UNKNOWN: Self = Self(GAP);

    fn gap(symbol: u16, bits: usize) -> Self {
        Self(u32::from(symbol) << 16 | GAP | bits as u32)
    }

    /// The literal is in both places, so that another can be put in front.
    fn literal(symbol: u16, bits: usize) -> Self {
        Self((u32::from(symbol) * 0x0101_0000) | ONE_LITERAL | bits as u32)
    }

    fn of_match(length: u32, distance_symbol: u16, bits: usize) -> Self {
        let place = FIRST_DISTANCE as u32 + u32::from(distance_symbol);
        Self(place << 24 | length << LENGTH_SHIFT | bits as u32)
    }

    /// This literal or match with a literal in front, whose code has so many bits.
    fn after(self, literal: u16, bits: usize) -> Self {
        Self((self.0 & 0xff00_ffff | u32::from(literal) << 16) + ONE_LITERAL + bits as u32)
    }

    #[inline(always)]
    pub fn bits(self) -> u32 {
        self.0 % 64
    }

    /// Whether no token fits the index, so that a symbol has to be decoded alone.
    #[inline(always)]
    pub fn is_gap(self) -> bool {
        self.0 & GAP != 0
    }

    /// The two literals, or the symbol of a gap.
    #[inline(always)]
    pub fn high_half(self) -> u16 {
        (self.0 >> 16) as u16
    }

    #[inline(always)]
    pub fn literal_count(self) -> usize {
        (self.0 >> 8 & 3) as usize
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        usize::from(self.0 as u16 >> LENGTH_SHIFT)
    }

    #[inline(always)]
    pub fn reach(self) -> Range {
        REACHES[(self.0 >> 24) as usize]
    }
}

/// Things with the bits that stand for them, as those are read: from the lowest on. There is a
/// list for each number of bits.
struct ByBits<T>([Vec<(usize, T)>; INDEX_BITS + 1]);

impl<T: Copy> ByBits<T> {
    fn new() -> Self {
        Self(Default::default())
    }

    fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }

    /// Visits each of these followed by each of `others`, where the two have so many `bits` together.
    /// `visit` gets their pattern, the bits of the first, and both.
    #[inline(always)]
    fn pairs<U: Copy>(
        &self,
        others: &ByBits<U>,
        bits: usize,
        mut visit: impl FnMut(usize, usize, T, U),
    ) {
        for first_bits in 1..bits {
            for &(second_pattern, second) in &others.0[bits - first_bits] {
                for &(pattern, first) in &self.0[first_bits] {
                    visit(
                        pattern | second_pattern << first_bits,
                        first_bits,
                        first,
                        second,
                    );
                }
            }
        }
    }
}

pub(super) struct Tokens {
    pub table: [Token; 1 << INDEX_BITS],
    literals: ByBits<u16>,
    /// The lengths of short matches, whose patterns include the extra bits.
    lengths: ByBits<u32>,
    distances: ByBits<u16>,
    /// The tokens that may follow a literal.
    seconds: ByBits<Token>,
}

impl Tokens {
    pub fn new() -> Self {
        Self {
            table: [Token::UNKNOWN; _],
            literals: ByBits::new(),
            lengths: ByBits::new(),
            distances: ByBits::new(),
            seconds: ByBits::new(),
        }
    }

    /// The table doubles for each further bit. So a token is written once and then copied, and
    /// longer ones replace the copies of one that they start with.
    pub fn fill(&mut self, literal_code: &Canonical, distance_code: &Canonical) {
        let Self {
            table,
            literals,
            lengths,
            distances,
            seconds,
        } = self;
        literals.clear();
        lengths.clear();
        distances.clear();
        seconds.clear();
        table[0] = Token::UNKNOWN;
        for bits in 1..=INDEX_BITS {
            let half = 1 << (bits - 1);
            table.copy_within(..half, half);
            let valid = distance_code
                .of_length(bits)
                .filter(|&(_, symbol)| usize::from(symbol) < DISTANCES.len());
            distances.0[bits].extend(valid);
            for (pattern, symbol) in literal_code.of_length(bits) {
                table[pattern] = Token::gap(symbol, bits);
                if u32::from(symbol) < END_OF_BLOCK {
                    let token = Token::literal(symbol, bits);
                    table[pattern] = token;
                    literals.0[bits].push((pattern, symbol));
                    seconds.0[bits].push((pattern, token));
                } else if let Some(range) = LENGTHS.get(usize::from(symbol).wrapping_sub(257))
                    && let Some(list) = lengths.0.get_mut(bits + range.extra_bits as usize)
                {
                    let all = (0..1 << range.extra_bits)
                        .map(|extra| (pattern | extra << bits, range.least + extra as u32));
                    list.extend(all.take_while(|&(_, length)| length as usize <= SHORT_MATCH));
                }
            }
            lengths.pairs(distances, bits, |pattern, _, length, symbol| {
                let range = DISTANCES[usize::from(symbol)];
                if range.least >= length {
                    let all_bits = bits + range.extra_bits as usize;
                    table[pattern] = Token::of_match(length, symbol, all_bits);
                    seconds.0[bits].push((pattern, table[pattern]));
                }
            });
            literals.pairs(seconds, bits, |pattern, literal_bits, literal, second| {
                table[pattern] = second.after(literal, literal_bits);
            });
        }
    }
}
