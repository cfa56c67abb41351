//! Counts and adds up the quality values of a FASTQ record, which may arrive in any pieces.

use super::plain::is_visible;

/// The qualities of one record so far.
#[derive(Default)]
pub(super) struct Qualities {
    pub count: u64,
    /// The sum of their letters.
    pub sum: u64,
    lines: u64,
    /// The first value on the latest line.
    line_start: Option<u8>,
    within_line: bool,
}

impl Qualities {
    /// Adds part of a line.
    pub fn extend(&mut self, part: &[u8]) {
        if !self.within_line && !part.is_empty() {
            self.within_line = true;
            self.lines += 1;
            self.line_start = Some(part[0]);
        }
        if is_visible(part) {
            self.count += part.len() as u64;
            self.sum += sum(part);
            return;
        }
        for &value in part.iter().filter(|byte| !byte.is_ascii_whitespace()) {
            self.count += 1;
            self.sum += u64::from(value);
        }
    }

    pub fn end_line(&mut self) {
        self.within_line = false;
    }

    /// Whether they take several lines.
    pub fn wrap(&self) -> bool {
        self.lines > 1
    }

    /// Whether they go on over a last line that could as well be the next record's header.
    pub fn end_like_a_header(&self) -> bool {
        self.wrap() && self.line_start == Some(b'@')
    }
}

/// Adds bytes in 16-bit lanes, which vectorises well and cannot overflow within 256 of them.
#[inline]
pub(super) fn sum(bytes: &[u8]) -> u64 {
    bytes
        .chunks(256)
        .map(|chunk| u64::from(chunk.iter().map(|&byte| u16::from(byte)).sum::<u16>()))
        .sum()
}
