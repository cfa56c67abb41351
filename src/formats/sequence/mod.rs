//! FASTA, FASTQ and BAM files to batches of sequences.

mod bam;
mod chunk;
mod parser;
mod plain;
mod qualities;
mod reads;
mod source;
#[cfg(test)]
mod tests;
pub(crate) mod whole;

use std::path::Path;

use crate::base::hash::SEPARATOR;
use crate::base::io::format::Format;
pub(crate) use chunk::Chunk;
pub(crate) use parser::{Keep, Parser};
pub(crate) use reads::{Read, STRETCH};
pub(crate) use source::Source;

/// Whether `path` is a regular file that starts as FASTA, FASTQ or BAM does.
pub(crate) fn is_sequence_file(path: &Path) -> bool {
    Format::of_file(path).is_some_and(Format::is_sequences)
}

/// The sequences in one chunk of a file, ready to hash.
#[derive(Default)]
pub(crate) struct Batch {
    /// The letters of each record, followed by [`SEPARATOR`] if the record ends in this batch.
    pub letters: Vec<u8>,
    /// How many leading letters repeat the end of the previous batch.
    pub seen: usize,
    /// Whether the first record began in an earlier batch.
    pub resumed: bool,
    /// The headers of the records that begin here, if they were asked for.
    pub names: Vec<String>,
    /// The number in the file of the first record, counting from 1.
    pub first_record: u64,
    /// Where in that record the letters start. Only [`Keep::Reads`] sets this.
    pub first_offset: u64,
    /// With [`Keep::Reads`], the records that the letters belong to.
    pub reads: Vec<Read>,
    /// With [`Keep::Records`], the records as they stand in the file, and where each ends.
    pub text: Vec<u8>,
    pub ends: Vec<RecordEnd>,
}

/// Where a record ends among the letters of a batch, and in its text.
#[derive(Clone, Copy, Default)]
pub(crate) struct RecordEnd {
    /// Just past its separator.
    pub letters: usize,
    pub text: usize,
}

/// The header of a record that is given as its text.
pub(crate) fn header(record: &[u8]) -> &[u8] {
    let line = record.get(1..).unwrap_or_default();
    let end = memchr::memchr2(b'\n', b'\r', line).unwrap_or(line.len());
    line[..end].trim_ascii()
}

/// Its first word.
pub(crate) fn identifier(record: &[u8]) -> &[u8] {
    let mut words = header(record).split(u8::is_ascii_whitespace);
    words.next().unwrap_or_default()
}

impl Batch {
    /// The records that end here, and then the letters of one that does not (if any).
    pub fn records(&self) -> (impl Iterator<Item = &[u8]>, &[u8]) {
        let mut start = 0;
        let ended = memchr::memchr_iter(SEPARATOR, &self.letters).map(move |end| {
            let record = &self.letters[start..end];
            start = end + 1;
            record
        });
        let last_separator = memchr::memrchr(SEPARATOR, &self.letters);
        let unfinished = &self.letters[last_separator.map_or(0, |last| last + 1)..];
        (ended, unfinished)
    }
}

/// What a file turned out to hold.
#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    pub records: u64,
    pub letters: u64,
    /// The length of the longest record.
    pub longest: u64,
    pub first_name: Option<String>,
    /// Whether the records have qualities.
    pub fastq: bool,
    /// The first few thousand letters, to tell DNA from RNA and protein.
    pub sample: Vec<u8>,
}

impl Summary {
    /// The share of the sampled letters that are among `letters`, in either case.
    pub fn share_of(&self, letters: &[u8]) -> f64 {
        let count = self
            .sample
            .iter()
            .filter(|letter| letters.contains(&letter.to_ascii_uppercase()))
            .count();
        count as f64 / self.sample.len().max(1) as f64
    }
}
