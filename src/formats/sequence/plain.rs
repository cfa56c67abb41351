//! The parser's fast paths recognise a whole four-line FASTQ record, or a line of FASTA, at once.
//!
//! Nearly every read has this form. Anything else is declined, never judged, and is left to the
//! parser's general path, so both give the same records and the same errors.

use memchr::memchr3;

/// The longest header that is accepted, which bounds memory on a file without line ends.
pub(super) const MAX_HEADER: usize = 16 << 20;

/// A four-line FASTQ record with nothing odd about it.
pub(super) struct PlainRead<'a> {
    pub header: &'a [u8],
    pub sequence: &'a [u8],
    pub qualities: &'a [u8],
}

/// The record at the start of `text`, if it is a plain one, and the text after it.
/// Most reads are as long as the one before, so `likely_length` saves a search.
#[inline]
pub(super) fn plain_read(text: &[u8], likely_length: usize) -> Option<(PlainRead<'_>, &[u8])> {
    let (header, rest) = split_line(text.strip_prefix(b"@")?)?;
    let (sequence, rest) = plain_letters(rest, likely_length)?;
    let rest = match rest {
        [b'+', b'\n', rest @ ..] => rest,
        // Some files repeat the header after the `+`.
        _ => split_line(rest.strip_prefix(b"+")?)?.1,
    };
    let (qualities, rest) = split_visible(rest, sequence.len())?;
    let read = PlainRead {
        header,
        sequence,
        qualities,
    };
    (header.len() <= MAX_HEADER).then_some((read, rest))
}

/// The line at the start of `text`, if it is part of a sequence and plain, and the text after it.
#[inline(always)]
pub(super) fn plain_letters(text: &[u8], likely_length: usize) -> Option<(&[u8], &[u8])> {
    // A line that starts with `@`, `>` or `+` is of another kind.
    if !text.first()?.is_ascii_alphabetic() {
        return None;
    }
    match split_visible(text, likely_length) {
        None => split_visible(text, split_line(text)?.0.len()),
        found => found,
    }
}

/// Splits after a line that has no zero byte.
#[inline]
fn split_line(text: &[u8]) -> Option<(&[u8], &[u8])> {
    split_after(text, memchr3(b'\n', b'\r', 0, text)?)
}

/// Splits after a line of `length` bytes that has no spaces or control characters. A wrong guess
/// at the length cannot pass, since a line end within the bytes is a control character.
#[inline(always)]
fn split_visible(text: &[u8], length: usize) -> Option<(&[u8], &[u8])> {
    let (line, rest) = split_after(text, length)?;
    is_visible(line).then_some((line, rest))
}

/// Splits at the LF or CRLF that follows `length` bytes.
#[inline]
fn split_after(text: &[u8], length: usize) -> Option<(&[u8], &[u8])> {
    match text.split_at_checked(length)? {
        (line, [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..]) => Some((line, rest)),
        _ => None,
    }
}

/// Whether there is no space or control character. In ASCII those come before all others.
#[inline(always)]
pub(super) fn is_visible(bytes: &[u8]) -> bool {
    lowest(bytes) > b' '
}

/// The smallest byte, found in overlapping groups of 16 so that no scalar tail is needed.
#[inline(always)]
fn lowest(bytes: &[u8]) -> u8 {
    let Some(&last) = bytes.last_chunk::<16>() else {
        return bytes.iter().copied().min().unwrap_or(u8::MAX);
    };
    let mut lows = last;
    for group in bytes.as_chunks::<16>().0 {
        for (low, &byte) in lows.iter_mut().zip(group) {
            *low = byte.min(*low);
        }
    }
    lows.into_iter().fold(u8::MAX, u8::min)
}
