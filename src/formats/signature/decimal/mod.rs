//! Parses whole numbers with commas between them, which is nearly all the text of a signature.
//!
//! Hashes are sorted, so each is nearly always as long as the one before. With AVX2 such a run is
//! parsed four numbers at a time, and so is a run of single digits on any CPU. Everything else is parsed eight digits at a time in a word.

#[cfg(target_arch = "x86_64")]
mod avx2;

use crate::base::parallel;

/// The text that is worth handing to another thread.
pub(super) const PIECE: usize = 1 << 20;
/// The bytes that [`leading_number`] looks at: three words, which hold any `u64` and what follows.
const WIDTH: usize = 24;
const WORD: usize = 8;
const POWERS_OF_TEN: [u64; WORD] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];

/// Appends the numbers from `position` on that a comma follows, and returns where the first other
/// thing starts. It may stop early in the last [`WIDTH`] bytes.
pub(super) fn append_list(text: &[u8], mut position: usize, numbers: &mut Vec<u64>) -> usize {
    #[cfg(target_arch = "x86_64")]
    let mut last_length = 0;
    while let Some(next) = text[position..].first_chunk()
        && let Some((number, length)) = leading_number(next)
        && next[length] == b','
    {
        numbers.push(number);
        position += length + 1;
        // Abundances are short and their lengths vary at random, so no vectors are tried for them.
        #[cfg(target_arch = "x86_64")]
        if length >= WORD && std::mem::replace(&mut last_length, length) == length {
            position = avx2::append_run(text, position, length, numbers);
        }
        if length == 1 {
            position = append_digit_run(text, position, numbers);
        }
    }
    position
}

/// Appends numbers of one digit, four at a time. Most abundances are such.
#[inline(always)]
fn append_digit_run(text: &[u8], mut position: usize, numbers: &mut Vec<u64>) -> usize {
    // Like any number, the fourth has to start `WIDTH` before the end, where pieces of a long list meet.
    while let Some(next) = text[position..].first_chunk::<{ 6 + WIDTH }>() {
        let word = u64::from_le_bytes(next.as_chunks().0[0]) ^ u64::from_le_bytes(*b"0,0,0,0,");
        // As in `leading_number`; and a comma is now 0.
        if (word | word.wrapping_add(0x0006_0006_0006_0006)) & 0xfff0_fff0_fff0_fff0 != 0 {
            break;
        }
        numbers.extend([0, 16, 32, 48].map(|shift| word >> shift & 0xf));
        position += WORD;
    }
    position
}

/// [`append_list`] on all threads, for a text of megabytes. It may stop earlier.
pub(super) fn append_long_list(text: &[u8], mut position: usize, numbers: &mut Vec<u64>) -> usize {
    let after_comma = |from: usize| Some(from + memchr::memchr(b',', &text[from..])? + 1);
    let mut cuts = vec![position];
    cuts.extend(
        (position + PIECE..text.len())
            .step_by(PIECE)
            .map_while(after_comma),
    );
    cuts.push(text.len());
    let parse = |piece: &[usize]| {
        // The parser looks this far ahead of where a number starts.
        let reach = text.len().min(piece[1] + WIDTH - 1);
        let mut found = Vec::new();
        let stop = append_list(&text[..reach], piece[0], &mut found);
        (piece[0], found, stop)
    };
    // A piece counts only if the one before ran right up to it. Otherwise the list has ended, or is unusual.
    let _ = parallel::in_order(
        parallel::threads(),
        cuts.windows(2),
        parse,
        |(start, found, stop)| {
            if start != position {
                return Err(());
            }
            numbers.extend(found);
            position = stop;
            Ok(())
        },
    );
    position
}

/// The number that `text` starts with, and its length, unless it is 2⁶⁴ or more.
#[inline(always)]
pub(super) fn leading_number(text: &[u8; WIDTH]) -> Option<(u64, usize)> {
    let mut value = 0u64;
    for (index, &word) in text.as_chunks::<WORD>().0.iter().enumerate() {
        let digits = u64::from_le_bytes(word) ^ u64::from_ne_bytes([b'0'; WORD]);
        // A digit is now a byte from 0 to 9: neither it nor it plus 6 reaches 16. A carry can come
        // only from a byte that is no digit, so it never moves the first of those.
        let others = (digits | digits.wrapping_add(0x0606_0606_0606_0606)) & 0xf0f0_f0f0_f0f0_f0f0;
        if others == 0 {
            value = append_digits(value, 100_000_000, digits)?;
            continue;
        }
        let count = others.trailing_zeros() / 8;
        // This drops what follows the digits, and puts zeros in front of them.
        let last_digits = digits.unbounded_shl(64 - 8 * count);
        value = append_digits(value, POWERS_OF_TEN[count as usize], last_digits)?;
        let length = WORD * index + count as usize;
        return (length > 0).then_some((value, length));
    }
    None
}

/// `value * scale`, plus the number that the eight bytes of `digits` spell from the lowest on.
#[inline(always)]
fn append_digits(value: u64, scale: u64, digits: u64) -> Option<u64> {
    // Each multiplication adds neighbours: digits to pairs, to fours, to eight.
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    let eight = fours.wrapping_mul(10_000 << 32 | 1) >> 32;
    value.checked_mul(scale)?.checked_add(eight)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What [`append_list`] must give for `list` when a long tail of other text follows it.
    fn naive(list: &[u8]) -> (Vec<u64>, usize) {
        let mut numbers = Vec::new();
        let mut position = 0;
        for field in list.split_inclusive(|&byte| byte == b',') {
            let number = field
                .strip_suffix(b",")
                .filter(|digits| digits.len() < WIDTH && digits.iter().all(u8::is_ascii_digit))
                .and_then(|digits| str::from_utf8(digits).unwrap().parse().ok());
            let Some(number) = number else { break };
            numbers.push(number);
            position += field.len();
        }
        (numbers, position)
    }

    fn parsed(list: &[u8]) -> (Vec<u64>, usize) {
        let mut numbers = Vec::new();
        let end = append_list(&[list, &[b']'; WIDTH]].concat(), 0, &mut numbers);
        (numbers, end)
    }

    fn listed(numbers: impl Iterator<Item = u128>) -> Vec<u8> {
        numbers.flat_map(|n| format!("{n},").into_bytes()).collect()
    }

    #[test]
    fn runs_are_read_across_every_change_of_length_and_up_to_64_bits() {
        for edge in (2..22).map(|digits| 10u128.pow(digits)).chain([1 << 64]) {
            for before in 0..20 {
                let list = listed(edge - before..edge + 20);
                assert_eq!(parsed(&list), naive(&list), "{before} before {edge}");
            }
        }
    }

    #[test]
    fn the_pieces_of_a_long_list_meet_whatever_its_numbers_are() {
        for digits in [1, 2, 17] {
            for first in [1, 100, 10_000, 1_000_000] {
                let number = format!("{},", "7".repeat(digits));
                let list = format!("{first},{}", number.repeat(5 * PIECE / 2 / number.len()));
                let text = [list.as_bytes(), &[b']'; WIDTH]].concat();
                let mut numbers = Vec::new();
                assert_eq!(append_long_list(&text, 0, &mut numbers), list.len());
                assert_eq!(numbers.len(), list.matches(',').count());
            }
        }
    }

    #[test]
    fn a_run_ends_at_any_wrong_byte_wherever_it_is() {
        let mut rng = fastrand::Rng::with_seed(1);
        for digits in 1..20 {
            let list =
                listed((0..14).map(|_| rng.u128(10u128.pow(digits - 1)..10u128.pow(digits))));
            for place in 0..list.len() {
                for byte in [
                    0, b' ', b'+', b',', b'-', b'/', b'7', b':', b']', 0xb5, 0xff,
                ] {
                    let mut changed = list.clone();
                    changed[place] = byte;
                    assert_eq!(parsed(&changed), naive(&changed), "{byte} at {place}");
                }
            }
        }
    }
}
