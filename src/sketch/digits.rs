//! A sketch's numbers as decimal text, which both its JSON and its md5 are made of.

use super::HASHES_IN_PART;
use crate::base::parallel;

/// Hands `sink` the text of `numbers` in order, with a `separator` between them. A long list is
/// formatted on all threads, and never whole in memory.
pub(crate) fn in_decimal<E>(
    numbers: &[u64],
    separator: Option<u8>,
    mut sink: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let format = |(number, part): (usize, &[u64])| {
        let mut text = Vec::with_capacity(part.len() * (u64::MAX.ilog10() as usize + 2));
        let mut digits = itoa::Buffer::new();
        for (place, &value) in part.iter().enumerate() {
            text.extend(separator.filter(|_| number + place > 0));
            text.extend_from_slice(digits.format(value).as_bytes());
        }
        text
    };
    let parts = numbers.chunks(HASHES_IN_PART).enumerate();
    parallel::in_order(parallel::threads(), parts, format, |text| sink(&text))
}

#[cfg(test)]
mod tests {
    use super::*;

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
