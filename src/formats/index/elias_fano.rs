//! Elias-Fano coding of ascending lists, which can be searched without being decoded.

use super::bits::{ONE_LOAD, mask, pack, read, width_of};
use crate::base::cpu::prefetch;

/// For [`List::select`]: what to xor into the bit vector so that the wanted bits are set.
const ONES: u64 = 0;
const ZEROS: u64 = u64::MAX;

/// The shape of an Elias-Fano list: `count` ascending values, none above `max`.
///
/// Value `i` sets bit `(value >> low_bits) + i` of a bit vector, and its low bits are packed after
/// that vector. This takes about `2 + log2(max / count)` bits a value.
///
/// So in the bit vector, the zeros before a value's bit count its high part, and the ones its index.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    count: u64,
    low_bits: u32,
    high_bytes: u64,
}

impl Shape {
    #[inline(always)]
    pub fn new(count: u32, max: u64) -> Self {
        let count = u64::from(count);
        // This leaves about as many possible high parts as values. A shift must stay below 64.
        let low_bits = width_of(max).saturating_sub(width_of(count)).min(63);
        Self {
            count,
            low_bits,
            high_bytes: (count + (max >> low_bits) + 1).div_ceil(8),
        }
    }

    #[inline(always)]
    pub fn bytes(self) -> u64 {
        self.high_bytes + (self.count * u64::from(self.low_bits)).div_ceil(8)
    }

    pub fn encode(self, values: &[u64], out: &mut Vec<u8>) {
        let start = out.len();
        out.resize(start + self.high_bytes as usize, 0);
        for (index, value) in values.iter().enumerate() {
            let bit = (value >> self.low_bits) as usize + index;
            out[start + bit / 8] |= 1 << (bit % 8);
        }
        pack(values.iter().copied(), self.low_bits, out);
    }

    /// The list at the start of `bytes`, if it fits there.
    #[inline(always)]
    pub fn list(self, bytes: &[u8]) -> Option<List<'_>> {
        (self.bytes() <= bytes.len() as u64).then_some(List { shape: self, bytes })
    }
}

/// How far a bit vector has been counted. It serves one method of one list, for arguments that
/// never fall, and saves counting from the start each time.
#[derive(Default)]
pub(super) struct Cursor {
    /// The first bit of a word.
    start: u64,
    /// The wanted bits before it.
    passed: u64,
}

/// An encoded list. Other data may follow it in `bytes`.
#[derive(Clone, Copy)]
pub(super) struct List<'a> {
    shape: Shape,
    bytes: &'a [u8],
}

impl List<'_> {
    /// The low bits of the value at `index`.
    #[inline(always)]
    fn low(&self, index: u64) -> u64 {
        let width = self.shape.low_bits;
        let position = 8 * self.shape.high_bytes + index * u64::from(width);
        read(self.bytes, position, width)
    }

    /// The value at `index`, given which `bit` of the bit vector it has set.
    #[inline(always)]
    fn value(&self, index: u64, bit: u64) -> u64 {
        (bit - index) << self.shape.low_bits | self.low(index)
    }

    /// The position in the bit vector of number `rank` among its [`ONES`] or [`ZEROS`].
    ///
    /// A bucket's lists take a few words, so counting through them needs no table of ranks.
    #[inline(always)]
    fn select(&self, rank: u64, wanted: u64, cursor: &mut Cursor) -> Option<u64> {
        while cursor.start < 8 * self.shape.high_bytes {
            let word = read(self.bytes, cursor.start, 64) ^ wanted;
            let through = cursor.passed + u64::from(word.count_ones());
            if rank < through {
                return Some(cursor.start + select_in_word(word, rank.checked_sub(cursor.passed)?));
            }
            cursor.start += 64;
            cursor.passed = through;
        }
        None
    }

    /// The value before `index`, or 0, and the value at `index`.
    #[inline(always)]
    pub fn pair(&self, index: u64, cursor: &mut Cursor) -> Option<(u64, u64)> {
        let bit = self.select(index, ONES, cursor)?;
        let Some(before) = index.checked_sub(1) else {
            return Some((0, self.value(index, bit)));
        };
        // The earlier value's bit is nearly always close by, which saves a second `select`.
        let nearby = bit.saturating_sub(ONE_LOAD);
        let earlier_bit = match read(self.bytes, nearby, bit.min(ONE_LOAD) as u32) {
            0 => self.select(before, ONES, &mut Cursor::default())?,
            word => nearby + u64::from(word.ilog2()),
        };
        Some((self.value(before, earlier_bit), self.value(index, bit)))
    }

    /// Starts loading the value at about `share` 256ths of the list.
    #[inline(always)]
    pub fn prefetch(&self, share: u64) {
        let low_bytes = self.shape.count * u64::from(self.shape.low_bits) / 8;
        let in_highs = self.shape.high_bytes * share / 256;
        let in_lows = self.shape.high_bytes + low_bytes * share / 256;
        prefetch(self.bytes, in_highs as usize);
        prefetch(self.bytes, in_lows as usize);
    }

    /// The index of `value`, or else the index at which it would go.
    #[inline(always)]
    pub fn search(&self, value: u64, cursor: &mut Cursor) -> Result<u64, u64> {
        let count = self.shape.count;
        let high = value >> self.shape.low_bits;
        let low = value & mask(self.shape.low_bits);
        // The values with this high part are the run of ones that follows `high` zeros.
        let first_bit = match high {
            0 => 0,
            _ => self.select(high - 1, ZEROS, cursor).ok_or(count)? + 1,
        };
        let mut index = first_bit - high;
        while index < count && read(self.bytes, index + high, 1) == 1 {
            match self.low(index) {
                other if other == low => return Ok(index),
                other if other > low => break,
                _ => index += 1,
            }
        }
        Err(index.min(count))
    }

    pub fn decode(&self) -> Vec<u64> {
        let count = self.shape.count as usize;
        let mut values = Vec::with_capacity(count);
        for start in (0..8 * self.shape.high_bytes).step_by(64) {
            let mut word = read(self.bytes, start, 64);
            while word != 0 && values.len() < count {
                let bit = start + u64::from(word.trailing_zeros());
                values.push(self.value(values.len() as u64, bit));
                // Clears the lowest set bit.
                word &= word - 1;
            }
        }
        values
    }
}

/// For each byte, the positions of its set bits.
const SET_BITS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0usize;
    while byte < 256 {
        let mut rest = byte;
        let mut rank = 0;
        while rest != 0 {
            table[byte][rank] = rest.trailing_zeros() as u8;
            rest &= rest - 1;
            rank += 1;
        }
        byte += 1;
    }
    table
};

/// The position of set bit number `rank`, which must exist.
///
/// Works on all eight bytes of the word at once, so there is no branch to mispredict.
#[inline(always)]
fn select_in_word(word: u64, rank: u64) -> u64 {
    // Multiplying by this repeats a byte eight times, or adds to each byte all the lower ones.
    const EACH: u64 = u64::from_ne_bytes([1; 8]);
    // Count the set bits of each two bits, each four, and each byte.
    let pairs = word - (word >> 1 & (0x55 * EACH));
    let nibbles = (pairs & (0x33 * EACH)) + (pairs >> 2 & (0x33 * EACH));
    let bytes = (nibbles + (nibbles >> 4)) & (0x0f * EACH);
    let running = bytes.wrapping_mul(EACH);
    // A byte of `128 + rank - running` keeps its top bit if the wanted bit is in a later byte.
    let passed = (((rank * EACH) | (0x80 * EACH)) - running) >> 7 & EACH;
    let shift = 8 * (passed.wrapping_mul(EACH) >> 56);
    let bits_before = (running << 8) >> shift & 0xff;
    let byte = (word >> shift & 0xff) as usize;
    // The rank is below 8 already. Masking it saves a bounds check.
    shift + u64::from(SET_BITS[byte][(rank - bits_before) as usize & 7])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_answer_as_a_sorted_slice_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for max in [0, 1, 300, 1 << 40, u64::MAX] {
            for count in [0, 1, 2, 63, 700] {
                let mut values: Vec<_> = (0..count)
                    .map(|n| if n == 1 { max } else { rng.u64(..=max) })
                    .collect();
                values.sort_unstable();
                let shape = Shape::new(count, max);
                let mut bytes = Vec::new();
                shape.encode(&values, &mut bytes);
                assert_eq!(bytes.len() as u64, shape.bytes());
                bytes.extend([0xff; 9]);
                let list = shape.list(&bytes).unwrap();
                assert_eq!(list.decode(), values);
                let mut in_pairs = Cursor::default();
                let mut in_searches = Cursor::default();
                for (index, &value) in values.iter().enumerate() {
                    assert_eq!(
                        list.pair(index as u64, &mut in_pairs),
                        Some((values[..index].last().map_or(0, |&v| v), value))
                    );
                    let first = values.partition_point(|&other| other < value) as u64;
                    assert_eq!(list.search(value, &mut in_searches), Ok(first));
                    for probe in [value, rng.u64(..=max), max] {
                        let at = values.partition_point(|&other| other < probe) as u64;
                        assert_eq!(
                            list.search(probe, &mut Cursor::default()),
                            if values.contains(&probe) {
                                Ok(at)
                            } else {
                                Err(at)
                            }
                        );
                    }
                }
            }
        }
    }
}
