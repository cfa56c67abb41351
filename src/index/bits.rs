//! Packed integers, and Elias-Fano coding of ascending lists.
//!
//! Readers treat bytes past the end as zeros, so a damaged file gives wrong numbers, which
//! checksums catch, and never a panic.

use crate::cpu::prefetch;

/// The `width` bits (at most 64) that start `position` bits into `bytes`.
#[inline(always)]
pub(super) fn read(bytes: &[u8], position: u64, width: u32) -> u64 {
    let start = (position / 8) as usize;
    match bytes.get(start..start + 8).and_then(<[u8]>::first_chunk) {
        Some(&word) if (position % 8) as u32 + width <= 64 => {
            u64::from_le_bytes(word) >> (position % 8) & mask(width)
        }
        _ => read_wide(bytes, position, width),
    }
}

fn read_wide(bytes: &[u8], position: u64, width: u32) -> u64 {
    let rest = bytes.get((position / 8) as usize..).unwrap_or_default();
    let word = rest
        .first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|n| rest.get(n).copied().unwrap_or(0)));
    (u128::from_le_bytes(word) >> (position % 8)) as u64 & mask(width)
}

#[inline(always)]
pub(super) fn mask(width: u32) -> u64 {
    u64::MAX.unbounded_shr(64 - width)
}

/// The number of bits that `value` needs.
pub(super) fn width_of(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// Appends the low `width` bits of each value, padded to a whole byte.
pub(super) fn pack(values: impl Iterator<Item = u64>, width: u32, out: &mut Vec<u8>) {
    let (mut pending, mut count) = (0u128, 0);
    for value in values {
        pending |= u128::from(value & mask(width)) << count;
        count += width;
        if count >= 64 {
            out.extend((pending as u64).to_le_bytes());
            pending >>= 64;
            count -= 64;
        }
    }
    out.extend(&pending.to_le_bytes()[..count.div_ceil(8) as usize]);
}

/// Appends an unsigned LEB128 number.
pub(super) fn write_varint(mut value: u64, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

#[inline(always)]
pub(super) fn read_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

/// The shape of an Elias-Fano list: `count` ascending values, none above `max`.
///
/// Value `i` sets bit `(value >> low_bits) + i` of a bit vector, and its low bits are packed after
/// that vector. This takes about `2 + log2(max / count)` bits a value.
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

#[derive(Clone, Copy)]
pub(super) struct List<'a> {
    shape: Shape,
    bytes: &'a [u8],
}

impl List<'_> {
    #[inline(always)]
    fn low(&self, index: u64) -> u64 {
        read(
            self.bytes,
            8 * self.shape.high_bytes + index * u64::from(self.shape.low_bits),
            self.shape.low_bits,
        )
    }

    /// The position of set bit number `rank` in the bit vector, after `flip` is xor-ed in.
    #[inline(always)]
    fn select(&self, mut rank: u64, flip: u64) -> Option<u64> {
        for word in 0..self.shape.high_bytes.div_ceil(8) {
            let start = 64 * word;
            let word = read(self.bytes, start, 64) ^ flip;
            match rank.checked_sub(word.count_ones().into()) {
                Some(rest) => rank = rest,
                None => return Some(start + select_in_word(word, rank)),
            }
        }
        None
    }

    /// The value before `index`, or 0, and the value at `index`.
    #[inline(always)]
    pub fn pair(&self, index: u64) -> Option<(u64, u64)> {
        let value = |index, bit: u64| (bit - index) << self.shape.low_bits | self.low(index);
        let bit = self.select(index, 0)?;
        let Some(before) = index.checked_sub(1) else {
            return Some((0, value(index, bit)));
        };
        let earlier_bit = match read(self.bytes, bit.saturating_sub(56), bit.min(56) as u32) {
            0 => self.select(before, 0)?,
            word => bit.saturating_sub(56) + u64::from(word.ilog2()),
        };
        Some((value(before, earlier_bit), value(index, bit)))
    }

    /// Starts loading the value at about `share` 256ths of the list.
    #[inline(always)]
    pub fn prefetch(&self, share: u64) {
        let low_bytes = self.shape.count * u64::from(self.shape.low_bits) / 8;
        for offset in [
            self.shape.high_bytes * share / 256,
            self.shape.high_bytes + low_bytes * share / 256,
        ] {
            prefetch(self.bytes, offset as usize);
        }
    }

    /// The index of `value`, or else the index at which it would go.
    #[inline(always)]
    pub fn search(&self, value: u64) -> Result<u64, u64> {
        let Shape {
            count, low_bits, ..
        } = self.shape;
        let (high, low) = (value >> low_bits, value & mask(low_bits));
        let first = if high == 0 {
            0
        } else {
            self.select(high - 1, u64::MAX).ok_or(count)? + 1
        };
        let mut index = first - high;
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
                let index = values.len() as u64;
                values.push(
                    (start + u64::from(word.trailing_zeros()) - index) << self.shape.low_bits
                        | self.low(index),
                );
                word &= word - 1;
            }
        }
        values
    }
}

/// The position of set bit number `rank`, which must exist. Finds its byte from running byte counts.
#[inline(always)]
fn select_in_word(word: u64, rank: u64) -> u64 {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    const IN_BYTE: [[u8; 8]; 256] = {
        let (mut table, mut byte) = ([[0; 8]; 256], 0usize);
        while byte < 256 {
            let (mut rest, mut rank) = (byte, 0);
            while rest != 0 {
                table[byte][rank] = rest.trailing_zeros() as u8;
                (rest, rank) = (rest & (rest - 1), rank + 1);
            }
            byte += 1;
        }
        table
    };
    let pairs = word - (word >> 1 & (0x55 * ONES));
    let nibbles = (pairs & (0x33 * ONES)) + (pairs >> 2 & (0x33 * ONES));
    let running = ((nibbles + (nibbles >> 4)) & (0x0f * ONES)).wrapping_mul(ONES);
    let passed = (((rank * ONES) | (0x80 * ONES)) - running) >> 7 & ONES;
    let shift = 8 * (passed.wrapping_mul(ONES) >> 56);
    let before = (running << 8) >> shift & 0xff;
    shift + u64::from(IN_BYTE[(word >> shift & 0xff) as usize][(rank - before) as usize & 7])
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
                let (shape, mut bytes) = (Shape::new(count, max), Vec::new());
                shape.encode(&values, &mut bytes);
                assert_eq!(bytes.len() as u64, shape.bytes());
                bytes.extend([0xff; 9]);
                let list = shape.list(&bytes).unwrap();
                assert_eq!(list.decode(), values);
                for (index, &value) in values.iter().enumerate() {
                    assert_eq!(
                        list.pair(index as u64),
                        Some((values[..index].last().map_or(0, |&v| v), value))
                    );
                    for probe in [value, rng.u64(..=max), max] {
                        let at = values.partition_point(|&other| other < probe) as u64;
                        assert_eq!(
                            list.search(probe),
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
