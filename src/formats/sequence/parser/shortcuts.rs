//! The parser's fast paths, for the [plain](crate::formats::sequence::plain) text that nearly all files are made of.

use super::{Keep, Parser};
use crate::base::io::text;
use crate::formats::sequence::plain::{plain_letters, plain_read};
use crate::formats::sequence::{Batch, qualities};

impl Parser {
    /// Consumes whole four-line FASTQ records, and returns the rest.
    pub(super) fn plain_reads<'a>(&mut self, mut text: &'a [u8], batch: &mut Batch) -> &'a [u8] {
        while let Some((read, rest)) = plain_read(text, self.length as usize) {
            if self.keep == Keep::Names {
                batch.names.push(text::from_bytes(read.header.trim_ascii()));
            }
            batch.letters.extend_from_slice(read.sequence);
            self.length = read.sequence.len() as u64;
            self.summary.records += 1;
            self.line += 4;
            self.forget_qualities();
            self.keep_text(&text[..text.len() - rest.len()], batch);
            self.end_record(batch, || Some(qualities::sum(read.qualities)));
            text = rest;
        }
        text
    }

    /// Consumes whole lines of a FASTA record's letters, and returns the rest.
    pub(super) fn plain_lines<'a>(&mut self, mut text: &'a [u8], batch: &mut Batch) -> &'a [u8] {
        let mut width = 0;
        while let Some((letters, rest)) = plain_letters(text, width) {
            batch.letters.extend_from_slice(letters);
            width = letters.len();
            self.wraps |= self.length > 0;
            self.length += width as u64;
            self.line += 1;
            self.keep_text(&text[..text.len() - rest.len()], batch);
            text = rest;
        }
        text
    }
}
