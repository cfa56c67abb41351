//! Keeps whole records byte for byte, for [`Keep::Records`].
//!
//! A record's text runs from its `>` or `@` to the end of its last line. Blank lines between FASTQ
//! records belong to none.

use std::mem::swap;

use super::{Keep, Parser};
use crate::formats::sequence::{Batch, RecordEnd};

impl Parser {
    #[inline(always)]
    pub(super) fn keep_text(&self, text: &[u8], batch: &mut Batch) {
        if self.keep == Keep::Records {
            batch.text.extend_from_slice(text);
        }
    }

    /// Starts a batch, whose letters are cleared, with the record that the last one left unfinished.
    pub(super) fn resume_record(&mut self, batch: &mut Batch) {
        batch.text.clear();
        batch.ends.clear();
        swap(&mut batch.letters, &mut self.carried);
        swap(&mut batch.text, &mut self.carried_text);
        batch.first_record = self.summary.records + u64::from(!self.open);
    }

    pub(super) fn carry_record_over(&mut self, batch: &mut Batch) {
        let Some(end) = batch.ends.last() else {
            // Copying a chromosome for each chunk would take quadratic time.
            swap(&mut batch.letters, &mut self.carried);
            return swap(&mut batch.text, &mut self.carried_text);
        };
        self.carried.extend(batch.letters.drain(end.letters..));
        self.carried_text.extend(batch.text.drain(end.text..));
    }
}

/// Marks the end of a record, and completes its last line if need be: the parser is done with a line
/// at the CR of a CRLF, and a file may stop without a line end.
#[inline]
pub(super) fn end_record(batch: &mut Batch) {
    if !batch.text.ends_with(b"\n") {
        let record = &batch.text[batch.ends.last().map_or(0, |end| end.text)..];
        let header_end = memchr::memchr2(b'\r', b'\n', record).unwrap_or(record.len());
        let missing: &[u8] = match (&record[header_end..], record.ends_with(b"\r")) {
            ([b'\r', b'\n', ..], false) => b"\r\n",
            ([b'\r', b'\n', ..], true) => b"\n",
            ([b'\r', ..], false) => b"\r",
            ([b'\r', ..], true) => b"",
            _ => b"\n",
        };
        batch.text.extend_from_slice(missing);
    }
    batch.ends.push(RecordEnd {
        letters: batch.letters.len(),
        text: batch.text.len(),
    });
}
