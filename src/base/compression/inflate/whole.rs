//! Inflates small gzip files whole, in memory that is reused. It is for the members of a database,
//! which are many, and whose text is decimal hashes.

use super::{Bits, INPUT_SLACK, Inflater, OUTPUT_SLACK, Reached, WINDOW, Window};
use crate::base::compression::gzip::{MAGIC, TRAILER};

/// Inflates one file after another.
pub(crate) struct WholeInflater {
    inflater: Inflater,
    /// The compressed data, with slack behind it.
    input: Vec<u8>,
    /// [`WINDOW`] zeros, the text, and slack.
    output: Vec<u8>,
}

impl WholeInflater {
    /// The most text that is inflated whole: a sketch of 100,000 hashes.
    pub const MOST_TEXT: usize = 2 << 20;

    pub fn new() -> Self {
        Self {
            inflater: Inflater::new(),
            input: Vec::new(),
            output: Vec::new(),
        }
    }

    /// The text of `file`, if that is one small, intact gzip member with an ordinary header.
    /// Anything else is for the streaming reader, which also says what is wrong.
    pub fn inflate(&mut self, file: &[u8]) -> Option<&[u8]> {
        let (data, trailer) = after_header(file)?.split_last_chunk::<TRAILER>()?;
        let trailer = u64::from_le_bytes(*trailer);
        let (crc, length) = (trailer as u32, (trailer >> 32) as usize);
        if length > Self::MOST_TEXT {
            return None;
        }
        self.inflate_exactly(data, length)?;
        let text = &self.output[WINDOW..][..length];
        (crc32fast::hash(text) == crc).then_some(text)
    }

    /// Fails unless `data` is one whole stream, of `length` bytes of text.
    fn inflate_exactly(&mut self, data: &[u8], length: usize) -> Option<()> {
        // Both limits are a little past the end, so that only a damaged stream reaches them.
        const BEYOND: usize = 16;
        self.input.clear();
        self.input.extend(data);
        self.input.resize(data.len() + BEYOND + INPUT_SLACK, 0);
        let room = WINDOW + length + BEYOND + OUTPUT_SLACK;
        self.output.resize(room.max(self.output.len()), 0);
        let mut input = Bits {
            bytes: &self.input,
            position: 0,
            limit: data.len() + BEYOND,
        };
        let mut output = Window {
            cells: &mut self.output[..room],
            position: WINDOW,
        };
        self.inflater.reset();
        loop {
            match self.inflater.run(&mut input, &mut output).ok()? {
                Reached::NextBlock => {}
                Reached::Limit => return None,
                Reached::End => break,
            }
        }
        let ends = (input.position.div_ceil(8), output.position - WINDOW);
        (ends == (data.len(), length)).then_some(())
    }
}

/// What follows a gzip header that has no optional field, or only a file name.
fn after_header(file: &[u8]) -> Option<&[u8]> {
    // After the magic come the method, the flags, and six bytes that do not matter.
    match file.strip_prefix(&MAGIC)?.split_first_chunk::<8>()? {
        ([8, 0, ..], rest) => Some(rest),
        ([8, 8, ..], named) => Some(&named[memchr::memchr(0, named)? + 1..]),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn zipped(text: &[u8], level: u32) -> Vec<u8> {
        let header = flate2::GzBuilder::new().filename("name");
        let mut encoder = header.write(Vec::new(), flate2::Compression::new(level));
        // A flush ends a block, and adds an empty stored one.
        for part in text.chunks(50_000) {
            encoder.write_all(part).unwrap();
            encoder.flush().unwrap();
        }
        encoder.finish().unwrap()
    }

    /// Sorted hashes, and then abundances, whose matches are long and overlap themselves.
    fn sketch_text(hashes: usize) -> Vec<u8> {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut mins: Vec<_> = (0..hashes).map(|_| rng.u64(..) / 1000).collect();
        mins.sort_unstable();
        let counts: Vec<_> = (0..hashes).map(|_| 1 + rng.u8(..) / 240).collect();
        format!("{mins:?}{counts:?}").replace(' ', "").into_bytes()
    }

    #[test]
    fn inflates_what_zlib_deflates_at_every_level() {
        let mut inflater = WholeInflater::new();
        for level in 0..=9 {
            for text in [20_000, 0, 1, 300, 4000].map(sketch_text) {
                let file = zipped(&text, level);
                assert!(inflater.inflate(&file) == Some(&text), "level {level}");
            }
        }
    }

    #[test]
    fn only_one_whole_member_is_taken() {
        let mut inflater = WholeInflater::new();
        let file = zipped(&sketch_text(100), 6);
        assert_eq!(inflater.inflate(&file.repeat(2)), None);
        assert_eq!(
            inflater.inflate(&zipped(&[0; WholeInflater::MOST_TEXT + 1], 6)),
            None
        );
        for cut in 0..file.len() {
            assert_eq!(inflater.inflate(&file[..cut]), None);
        }
    }

    #[test]
    fn no_flipped_bit_changes_the_text_unnoticed() {
        let mut inflater = WholeInflater::new();
        let text = sketch_text(300);
        let file = zipped(&text, 2);
        // An odd step reaches each bit of a byte in turn.
        for bit in (0..8 * file.len()).step_by(13) {
            let mut damaged = file.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(inflater.inflate(&damaged).is_none_or(|got| got == text));
        }
    }
}
