//! Parses nearly all of a chunk of FASTQ or BAM before the chunks that precede it.
//!
//! A thread guesses where the chunk's first whole record starts, and parses from there. When the
//! chunk's turn comes, the file's parser reads only up to the guess. If it is then between two
//! records, it would have done just the same, and takes over the result.

use std::ops::Range;

use super::Parser;
use super::alignments::Bam;
use crate::base::error::Damage;
use crate::formats::sequence::Batch;
use crate::formats::sequence::bam::{Alignment, Unit};
use crate::formats::sequence::plain::plain_read;

/// A plain record starts on one of any four lines.
const LINES_TRIED: usize = 4;

/// Plain records from within a chunk, and a parser that has seen nothing else.
pub(crate) struct Preview {
    bytes: Range<usize>,
    parser: Parser,
}

impl Parser {
    /// Replaces `batch` with the plain records near the start of `text`, if there are any. This
    /// parser must be new.
    pub fn preview(mut self, text: &[u8], batch: &mut Batch) -> Option<Preview> {
        let line_starts = memchr::memchr_iter(b'\n', text).map(|end| end + 1);
        let mut starts = line_starts.take(LINES_TRIED);
        self.start_batch(batch);
        let (start, rest) = match starts.find(|&start| plain_read(&text[start..], 0).is_some()) {
            Some(start) => (start, self.plain_reads(&text[start..], batch)),
            None => {
                // Text has no zero byte, and every record of BAM has one.
                let start = memchr::memchr(0, text).and_then(|_| Alignment::guess_start(text))?;
                self.bam = Some(Bam::before(Unit::Record));
                (start, self.whole_alignments(&text[start..], batch))
            }
        };
        Some(Preview {
            bytes: start..text.len() - rest.len(),
            parser: self,
        })
    }

    /// Does as [`Parser::feed`], with the help of a preview of `text` that was made into the second
    /// of `batches`. Returns how many of them now hold the text's sequences.
    pub fn feed_previewed(
        &mut self,
        text: &[u8],
        last: bool,
        preview: Option<Preview>,
        [head, body]: &mut [Batch; 2],
    ) -> Result<usize, Damage> {
        let Some(Preview { bytes, parser }) = preview else {
            return self.feed(text, last, head).map(|()| 1);
        };
        self.start_batch(head);
        self.consume(&text[..bytes.start], head)?;
        if !self.can_go_on_as(&parser) {
            self.consume(&text[bytes.start..], head)?;
            return self.end_batch(last, head).map(|()| 1);
        }
        self.end_batch(false, head)?;
        body.first_record = self.summary.records + 1;
        self.skip_as(&parser);
        self.consume(&text[bytes.end..], body)?;
        self.end_batch(last, body).map(|()| 2)
    }

    /// Whether this parser is now where `other` was when it started its preview.
    fn can_go_on_as(&self, other: &Self) -> bool {
        let is_alike = match (&self.bam, &other.bam) {
            (Some(bam), Some(_)) => bam.is_between_records(),
            (own, others) => own.is_none() && others.is_none(),
        };
        is_alike && self.expects_plain_reads()
    }

    /// Counts the plain records that `other` has parsed as its own.
    fn skip_as(&mut self, other: &Self) {
        self.forget_qualities();
        self.length = other.length;
        self.line += other.line - 1;
        self.summary.records += other.summary.records;
        self.summary.letters += other.summary.letters;
        self.summary.longest = self.summary.longest.max(other.summary.longest);
    }
}
