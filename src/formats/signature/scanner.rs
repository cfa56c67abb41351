//! Cuts a stream of signature JSON into its records, and lifts out their lists of numbers.
//!
//! Nearly every byte of a signature is in `mins` or `abundances`. Those are parsed here, and
//! replaced by their index in [`RawRecord::lists`]. What remains is small, and serde_json judges it.

use std::io::{self, Read};

use super::decimal;
use crate::base::error::{Damage, bad_data};
use crate::base::hint::Hint;
use crate::base::io::format::Format;
use crate::base::stream::read_fully;
use crate::base::{memory, parallel};

const BUFFER: usize = 64 << 10;
/// A list of this many numbers is no genome's. It is given room for [`LONG_LIST`] at once.
const SAMPLE_LIST: usize = 1 << 16;
/// From here on a list is read in bulk and parsed on all threads. For a shorter one, fetching the
/// memory for that takes longer than the parsing.
const LONG_LIST: usize = 1 << 21;
/// Enough to hold any number and what follows it.
const LOOK_AHEAD: usize = 32;
/// Real signatures nest three deep. This stays within what serde_json takes.
const MAX_DEPTH: usize = 64;
/// The most text that one record may have outside its lists of numbers.
const MAX_OUTLINE: usize = 64 << 20;
/// Positions in a sketch are 32 bits wide.
const MAX_LIST: usize = u32::MAX as usize;

/// One element of the top-level array.
#[derive(Default)]
pub(super) struct RawRecord {
    /// Its JSON, with `[0]`, `[1]` and so on in place of the lists.
    pub outline: Vec<u8>,
    pub lists: Vec<Vec<u64>>,
}

pub(super) struct Scanner<R> {
    source: R,
    /// Zeros follow the data, so reading ahead is safe.
    buffer: Vec<u8>,
    position: usize,
    filled: usize,
    /// The offset in the text of the start of the buffer.
    offset: u64,
    /// Whether the buffer holds the end of the text.
    exhausted: bool,
    /// Whether the top-level array has begun and not yet ended.
    in_array: bool,
    /// The offset in the text at which the search for the current record began.
    record_start: u64,
    /// The most text that a record may take, with the white space before it.
    pub longest_record: u64,
}

impl<R: Read> Scanner<R> {
    pub fn new(source: R) -> Self {
        let buffer = vec![0; BUFFER + LOOK_AHEAD];
        Self {
            source,
            buffer,
            position: 0,
            filled: 0,
            offset: 0,
            exhausted: false,
            in_array: false,
            record_start: 0,
            longest_record: u64::MAX,
        }
    }

    /// The next record, or `None` at the end. Arrays that were joined with `cat` read as one.
    pub fn next(&mut self) -> io::Result<Option<RawRecord>> {
        self.record_start = self.place();
        loop {
            let at_start = self.place() == 0;
            let after_record = self.in_array;
            match self.token()? {
                None if at_start => return Err(bad_data("the file is empty")),
                None if !self.in_array => return Ok(None),
                Some(b']') if self.in_array => self.in_array = false,
                // An array's first record follows `[`, and every other follows `,`.
                Some(separator @ (b'[' | b',')) if after_record == (separator == b',') => {
                    self.position += 1;
                    self.in_array = true;
                    match self.token()? {
                        Some(b'{') => return self.record().map(Some),
                        Some(b']') if !after_record => continue,
                        _ => return Err(self.unexpected("a signature, which starts with `{`")),
                    }
                }
                _ if at_start => return Err(self.wrong_format()),
                _ => return Err(self.unexpected("the next signature or the end of the list")),
            }
            self.position += 1;
        }
    }

    /// The error for a text that does not start as a list, with what it seems to be instead.
    fn wrong_format(&self) -> io::Error {
        let kind = match Format::of(&self.buffer[..self.filled]) {
            Format::JsonList | Format::JsonObject => Format::Unknown.to_string(),
            format if format.is_sequences() => {
                format!("{format}{}", Hint::SketchSequences)
            }
            format => format.to_string(),
        };
        bad_data(format_args!(
            "expected a list of signatures, but this looks like {kind}"
        ))
    }

    /// The offset in the text of the next byte.
    fn place(&self) -> u64 {
        self.offset + self.position as u64
    }

    fn unexpected(&self, wanted: &str) -> io::Error {
        let byte = self.place();
        let damage = if self.position >= self.filled {
            let message = format!("the JSON stops short at byte {byte}, so the file is truncated");
            Damage::new(message).truncated()
        } else {
            Damage::new(format_args!("byte {byte}: expected {wanted}"))
        };
        damage.at_byte(byte).into()
    }

    /// The byte at the position, with [`LOOK_AHEAD`] more in the buffer if the text has them.
    #[inline]
    fn peek(&mut self) -> io::Result<Option<u8>> {
        if self.position + LOOK_AHEAD > self.filled && !self.exhausted {
            self.refill()?;
        }
        Ok(self.buffer[..self.filled].get(self.position).copied())
    }

    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        if self.place() - self.record_start > self.longest_record {
            let message = format!(
                "byte {}: one signature inflates to more than {} MiB, which no real one of this stored size does",
                self.record_start,
                self.longest_record >> 20
            );
            return Err(Damage::new(message).at_byte(self.record_start).into());
        }
        self.buffer.copy_within(self.position..self.filled, 0);
        self.filled -= self.position;
        self.offset += std::mem::take(&mut self.position) as u64;
        let room = self.buffer.len() - LOOK_AHEAD;
        self.filled += read_fully(&mut self.source, &mut self.buffer[self.filled..room])?;
        self.exhausted = self.filled < room;
        self.buffer[self.filled..][..LOOK_AHEAD].fill(0);
        Ok(())
    }

    /// Skips white space, and peeks.
    #[inline]
    fn token(&mut self) -> io::Result<Option<u8>> {
        loop {
            match self.peek()? {
                Some(byte) if byte.is_ascii_whitespace() => self.position += 1,
                other => return Ok(other),
            }
        }
    }

    /// Reads from a `{` up to and including the `}` that closes it.
    fn record(&mut self) -> io::Result<RawRecord> {
        let mut record = RawRecord {
            outline: Vec::with_capacity(512),
            lists: Vec::new(),
        };
        let mut depth = 0;
        let mut in_string = false;
        let mut escaped = false;
        loop {
            let byte = self.peek()?.ok_or_else(|| self.unexpected("more"))?;
            self.position += 1;
            match byte {
                _ if escaped => escaped = false,
                b'\\' => escaped = true,
                b'"' => in_string = !in_string,
                _ if in_string => {}
                b'[' if names_a_list(&record.outline) => {
                    record
                        .outline
                        .extend(format!("[{}]", record.lists.len()).bytes());
                    record.lists.push(self.numbers()?);
                    continue;
                }
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth -= 1,
                _ => {}
            }
            record.outline.push(byte);
            if depth == 0 {
                return Ok(record);
            } else if depth > MAX_DEPTH {
                return Err(self.unexpected("JSON nested at most 64 deep"));
            } else if record.outline.len() > MAX_OUTLINE {
                return Err(
                    self.unexpected("at most 64 MiB of text in a signature, apart from its hashes")
                );
            }
        }
    }

    /// Reads up to and including the closing bracket.
    fn numbers(&mut self) -> io::Result<Vec<u64>> {
        let mut numbers = Vec::with_capacity(4096);
        let mut more = self.token()? != Some(b']');
        let mut bulk_end = 0;
        while more {
            if numbers.len() >= SAMPLE_LIST && numbers.capacity() < LONG_LIST {
                let start = std::mem::replace(&mut numbers, memory::with_capacity(LONG_LIST));
                numbers.extend(start);
            }
            // One try for each buffer, so that a list with white space is not tried at each number.
            if numbers.len() >= LONG_LIST && self.place() + LOOK_AHEAD as u64 >= bulk_end {
                bulk_end = self.take_in_bulk(&mut numbers)?;
            }
            // The usual form: digits and a comma, well inside the buffer.
            let text = &self.buffer[..self.filled];
            self.position = decimal::append_list(text, self.position, &mut numbers);
            // The rest: the last number, one with white space around it, or one at the buffer's end.
            self.token()?;
            let parsed = self.buffer[self.position..]
                .first_chunk()
                .and_then(decimal::leading_number);
            let (number, length) =
                parsed.ok_or_else(|| self.unexpected("a whole number below 2^64"))?;
            numbers.push(number);
            self.position += length;
            more = match self.token()? {
                _ if numbers.len() > MAX_LIST => {
                    return Err(self.unexpected("fewer than 2^32 hashes"));
                }
                Some(b',') => true,
                Some(b']') => false,
                _ => return Err(self.unexpected("`,` or `]` after a whole number")),
            };
            self.position += usize::from(more);
        }
        self.position += 1;
        numbers.shrink_to_fit();
        Ok(numbers)
    }

    /// Fills a large buffer, and takes the numbers in the usual form that it starts with. Returns the
    /// offset in the text of its end.
    fn take_in_bulk(&mut self, numbers: &mut Vec<u64>) -> io::Result<u64> {
        let room = (4 * parallel::threads()).min(64) * decimal::PIECE;
        self.buffer
            .resize(self.buffer.len().max(room + LOOK_AHEAD), 0);
        if !self.exhausted {
            self.refill()?;
        }
        self.position =
            decimal::append_long_list(&self.buffer[..self.filled], self.position, numbers);
        Ok(if self.exhausted {
            u64::MAX
        } else {
            self.offset + self.filled as u64
        })
    }
}

/// Whether the `[` that follows `outline` opens a list of hashes or abundances.
fn names_a_list(outline: &[u8]) -> bool {
    let key = outline
        .trim_ascii_end()
        .strip_suffix(b":")
        .map(<[u8]>::trim_ascii_end);
    key.is_some_and(|key| key.ends_with(b"\"mins\"") || key.ends_with(b"\"abundances\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lists(text: &str) -> io::Result<Vec<Vec<u64>>> {
        let mut scanner = Scanner::new(text.as_bytes());
        let records: io::Result<Vec<_>> =
            std::iter::from_fn(|| scanner.next().transpose()).collect();
        Ok(records?
            .into_iter()
            .flat_map(|record| record.lists)
            .collect())
    }

    #[test]
    fn numbers_of_every_length_are_read_across_refills() {
        let mut rng = fastrand::Rng::with_seed(1);
        let numbers: Vec<_> = (0..30_000)
            .map(|_| rng.u64(..) >> rng.u32(..64))
            .chain([0, u64::MAX])
            .collect();
        let spaced = format!(r#"[ {{"name": "\"mins\":[{{", "mins" : {numbers:?} }} ] "#);
        let compact = format!("[{{\"mins\":{numbers:?}}}]").replace(' ', "");
        assert_eq!(
            lists(&format!("{spaced}[]{compact}")).unwrap(),
            [numbers.clone(), numbers]
        );
    }

    #[test]
    fn anything_but_whole_numbers_is_refused() {
        for list in [
            "[18446744073709551616]",
            "[-1]",
            "[1.5]",
            "[1,]",
            "[,1]",
            "[1 2]",
            "[1e3]",
            "[1:]",
            "[[1]]",
        ] {
            assert!(lists(&format!("[{{\"mins\":{list}}}]")).is_err(), "{list}");
        }
    }

    #[test]
    fn every_truncation_is_called_one() {
        let text = r#"[{"a":"b","mins":[1,22]},{"mins":[]}]"#;
        for cut in 1..text.len() {
            assert!(
                lists(&text[..cut])
                    .unwrap_err()
                    .to_string()
                    .contains("truncated"),
                "{cut}"
            );
        }
    }

    #[test]
    fn long_lists_are_read_whole_in_any_layout_and_their_faults_are_placed() {
        let mut rng = fastrand::Rng::with_seed(1);
        let hashes =
            Vec::from_iter((0..LONG_LIST + decimal::PIECE / 2).map(|_| rng.u64(..1 << 30)));
        let counts = Vec::from_iter(hashes.iter().map(|hash| hash % 12));
        for separator in [",", ", "] {
            let list = |numbers: &[u64]| {
                Vec::from_iter(numbers.iter().map(u64::to_string)).join(separator)
            };
            let mut text = format!(
                r#"[{{"mins":[{}],"abundances":[{}]}}]"#,
                list(&hashes),
                list(&counts)
            );
            assert!(lists(&text).unwrap() == [hashes.clone(), counts.clone()]);

            let place = text.find(']').unwrap() - 1000;
            text.replace_range(place..=place, "x");
            assert!(
                lists(&text)
                    .unwrap_err()
                    .to_string()
                    .starts_with(&format!("byte {place}:"))
            );
        }
    }
}
