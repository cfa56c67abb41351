//! Parses nearly all of a chunk of FASTQ before the chunks that precede it.
//!
//! A thread guesses where the chunk's first whole record starts, and parses from there. When the
//! chunk's turn comes, the file's parser reads only up to the guess. If it is then between two
//! records, it would have done just the same, and takes over the result.

use std::ops::Range;

use super::Parser;
use crate::base::error::Damage;
use crate::formats::sequence::Batch;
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
        let start = line_starts
            .take(LINES_TRIED)
            .find(|&start| plain_read(&text[start..], 0).is_some())?;
        self.start_batch(batch);
        let rest = self.plain_reads(&text[start..], batch);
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
        if !self.expects_plain_reads() {
            self.consume(&text[bytes.start..], head)?;
            return self.end_batch(last, head).map(|()| 1);
        }
        self.end_batch(false, head)?;
        body.first_record = self.summary.records + 1;
        self.skip_as(&parser);
        self.consume(&text[bytes.end..], body)?;
        self.end_batch(last, body).map(|()| 2)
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
