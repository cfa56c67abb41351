//! A sketch's numbers as decimal text, which both its JSON and its md5 are made of.

use super::HASHES_IN_PART;
use crate::base::parallel;

/// The digits of the largest number, and a separator.
const LONGEST: usize = 21;
/// Digits are made this many at a time, in one word.
const WORD: usize = 8;
const WORD_LIMIT: u64 = 10u64.pow(WORD as u32);

/// Hands `sink` the text of `numbers` in order, with a `separator` between them. A long list is
/// formatted on all threads, and never whole in memory.
pub(crate) fn in_decimal<E>(
    numbers: &[u64],
    separator: Option<u8>,
    mut sink: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let format = |(number, part): (usize, &[u64])| {
        let mut text = Vec::with_capacity(part.len() * LONGEST + WORD);
        for (place, &value) in part.iter().enumerate() {
            text.extend(separator.filter(|_| number + place > 0));
            append(value, &mut text);
        }
        text
    };
    let parts = numbers.chunks(HASHES_IN_PART).enumerate();
    parallel::in_order(parallel::threads(), parts, format, |text| sink(&text))
}

/// Every copy here has a fixed length. itoa's text has not, and copying it took longer than making it.
#[inline(always)]
fn append(value: u64, text: &mut Vec<u8>) {
    let spelled = |digits: u64| (digits | u64::from_ne_bytes([b'0'; WORD])).to_le_bytes();
    let mut start_with = |first: u64| {
        let digits = eight_digits(first);
        let zeros = (digits.trailing_zeros() as usize / 8).min(WORD - 1);
        text.extend_from_slice(&spelled(digits >> (8 * zeros)));
        text.truncate(text.len() - zeros);
    };
    let (upper, last) = (value / WORD_LIMIT, value % WORD_LIMIT);
    if upper == 0 {
        return start_with(last);
    } else if upper < WORD_LIMIT {
        start_with(upper);
    } else {
        start_with(upper / WORD_LIMIT);
        text.extend_from_slice(&spelled(eight_digits(upper % WORD_LIMIT)));
    }
    text.extend_from_slice(&spelled(eight_digits(last)));
}

/// The digits of a number under 10⁸, one in each byte from the lowest on.
#[inline(always)]
fn eight_digits(value: u64) -> u64 {
    // Each step halves every field at once. The products and shifts divide by 100 and by 10.
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (pairs - 10 * tens) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_spelled_as_the_standard_library_does() {
        let edges = (0..20).flat_map(|power| [10u64.pow(power) - 1, 10u64.pow(power)]);
        let every_field = (0..10_000).map(|field| field * 1_0001_0001_0001);
        for value in edges.chain(every_field).chain([u64::MAX]) {
            let mut text = Vec::new();
            append(value, &mut text);
            assert_eq!(text, value.to_string().as_bytes());
        }
    }

    #[test]
    fn a_list_of_several_parts_reads_as_one() {
        for len in [0, 1, 2 * HASHES_IN_PART as u64 + 1] {
            let numbers = Vec::from_iter((0..len).map(|number| u64::MAX >> (number % 64)));
            let mut text = Vec::new();
            in_decimal(&numbers, Some(b','), |part| {
                std::io::Write::write_all(&mut text, part)
            })
            .unwrap();
            assert!(
                text == Vec::from_iter(numbers.iter().map(u64::to_string))
                    .join(",")
                    .as_bytes()
            );
        }
    }
}
