//! Integers that are packed into bits, and integers of variable length.
//!
//! Readers treat bytes past the end as zeros, so a damaged file gives wrong numbers, which
//! checksums catch, and never a panic.

/// The most bits, in whole bytes, that [`read`] gets with one load wherever in a byte they start.
pub(super) const ONE_LOAD: u64 = 56;

/// The `width` bits (at most 64) that start `position` bits into `bytes`.
#[inline(always)]
pub(super) fn read(bytes: &[u8], position: u64, width: u32) -> u64 {
    let start = (position / 8) as usize;
    // One load is enough unless the bits span nine bytes or are among the last seven.
    match bytes.get(start..start + 8).and_then(<[u8]>::first_chunk) {
        Some(&word) if (position % 8) as u32 + width <= 64 => {
            u64::from_le_bytes(word) >> (position % 8) & mask(width)
        }
        _ => read_wide(bytes, position, width),
    }
}

fn read_wide(bytes: &[u8], position: u64, width: u32) -> u64 {
    let rest = bytes.get((position / 8) as usize..).unwrap_or_default();
    let padded = || std::array::from_fn(|n| rest.get(n).copied().unwrap_or(0));
    let word = rest.first_chunk().copied().unwrap_or_else(padded);
    (u128::from_le_bytes(word) >> (position % 8)) as u64 & mask(width)
}

/// A number whose low `width` bits are set, for any width from 0 to 64.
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
    // Fewer than 64 bits wait here, so a value of any width fits behind them.
    let mut pending = 0u128;
    let mut count = 0;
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

/// Takes an unsigned LEB128 number from the start of `bytes`.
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
