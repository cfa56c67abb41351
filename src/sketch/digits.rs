//! A sketch's numbers as decimal text, which both its JSON and its md5 are made of.

use super::HASHES_IN_PART;
use crate::base::parallel;

/// Room for the digits of the largest number and a separator, and for any word that starts within those.
const ROOM: usize = 32;
/// Digits are made this many at a time, in one word.
const WORD: usize = 8;
const WORD_LIMIT: u64 = 10u64.pow(WORD as u32);

/// The text of each number of four digits, with the first in the lowest byte.
static FOURS: [u32; 10_000] = {
    let mut fours = [0; 10_000];
    let mut n = 0;
    while n < 10_000 {
        let digits = (n / 1000) | (n / 100 % 10) << 8 | (n / 10 % 10) << 16 | (n % 10) << 24;
        fours[n as usize] = digits | u32::from_ne_bytes([b'0'; 4]);
        n += 1;
    }
    fours
};

/// Hands `sink` the text of `numbers` in order, with a `separator` between them. A long list is
/// formatted on `threads` threads, and never whole in memory.
pub(crate) fn in_decimal<E>(
    numbers: &[u64],
    separator: Option<u8>,
    threads: usize,
    mut sink: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let count = numbers.len().div_ceil(HASHES_IN_PART);
    let format = |(number, part)| {
        let mut text = formatted(part, separator);
        text.pop_if(|_| separator.is_some() && number + 1 == count);
        text
    };
    let parts = numbers.chunks(HASHES_IN_PART).enumerate();
    parallel::in_order(threads, parts, format, |text| sink(&text))
}

/// The numbers, each followed by any `separator`. This takes half of itoa's time, since no copy has a
/// varying length, and a number's place is known before the digits of the one before it are.
fn formatted(numbers: &[u64], separator: Option<u8>) -> Vec<u8> {
    let width_of = |number: u64| number.checked_ilog10().unwrap_or(0) as usize + 1;
    let widest = width_of(numbers.iter().fold(0, |all, number| all | number));
    let mut text = vec![0; numbers.len() * (widest + 1) + ROOM];
    let (mut end, mut width, mut of_that_width) = (0, 1, 0..10);
    for &number in numbers {
        // A hash is nearly always as long as the one before it, and a count most often is.
        if !of_that_width.contains(&number) {
            width = width_of(number);
            let least = 10u64.pow(width as u32 - 1);
            of_that_width = least..least.saturating_mul(10);
        }
        let room = text[end..].first_chunk_mut().expect("there is room");
        spell(number, width, room);
        room[width] = separator.unwrap_or_default();
        end += width + usize::from(separator.is_some());
    }
    text.truncate(end);
    text
}

/// Writes the `width` digits of `number`, and may overwrite what follows them.
#[inline(always)]
fn spell(number: u64, width: usize, room: &mut [u8; ROOM]) {
    // The last `digits` digits of a value, to end at `end`.
    let mut put = |value: u64, digits: usize, end: usize| {
        let value = (value % WORD_LIMIT) as usize;
        let word = u64::from(FOURS[value / 10_000]) | u64::from(FOURS[value % 10_000]) << 32;
        room[end - digits..][..WORD]
            .copy_from_slice(&(word >> (8 * (WORD - digits))).to_le_bytes());
    };
    if width <= WORD {
        return put(number, width, width);
    }
    let upper = number / WORD_LIMIT;
    if width <= 2 * WORD {
        put(upper, width - WORD, width - WORD);
    } else {
        put(upper / WORD_LIMIT, width - 2 * WORD, width - 2 * WORD);
        put(upper, WORD, width - WORD);
    }
    put(number, WORD, width);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_spelled_as_the_standard_library_does() {
        let edges = (0..20).flat_map(|power| [10u64.pow(power) - 1, 10u64.pow(power)]);
        let every_field = (0..10_000).map(|field| field * 1_0001_0001_0001);
        let numbers = Vec::from_iter(edges.chain(every_field).chain([u64::MAX, 0, u64::MAX]));
        let expected = String::from_iter(numbers.iter().map(u64::to_string));
        assert!(formatted(&numbers, None) == expected.as_bytes());
    }

    #[test]
    fn a_list_of_several_parts_reads_as_one() {
        for len in [0, 1, 2 * HASHES_IN_PART as u64 + 1] {
            let numbers = Vec::from_iter((0..len).map(|number| u64::MAX >> (number % 64)));
            let mut text = Vec::new();
            in_decimal(&numbers, Some(b','), 2, |part| {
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
