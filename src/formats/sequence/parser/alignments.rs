//! The parser's path for [BAM](bam), whose reads become the same batches as those of FASTQ.

use std::mem::take;

use super::{Keep, Parser};
use crate::base::error::Damage;
use crate::base::io::text;
use crate::formats::sequence::Batch;
use crate::formats::sequence::bam::{self, Alignment, Unit};

/// How far a file of BAM has been parsed.
pub(super) struct Bam {
    due: Unit,
    /// The start of a unit that the last chunk ended in.
    unfinished: Vec<u8>,
}

impl Bam {
    pub fn before(due: Unit) -> Self {
        Self {
            due,
            unfinished: Vec::new(),
        }
    }

    pub fn is_between_records(&self) -> bool {
        matches!(self.due, Unit::Record) && self.unfinished.is_empty()
    }
}

impl Parser {
    /// Takes over the file if it starts with `bytes` and is BAM.
    pub(super) fn notice_bam(&mut self, bytes: &[u8]) {
        if self.bam.is_none() && self.is_at_start() && bytes.starts_with(bam::MAGIC) {
            self.bam = Some(Bam::before(Unit::Header));
            self.fastq = true;
        }
    }

    pub(super) fn consume_bam(
        &mut self,
        mut bam: Bam,
        mut bytes: &[u8],
        batch: &mut Batch,
    ) -> Result<Bam, Damage> {
        while !bytes.is_empty() {
            if bam.is_between_records() {
                bytes = self.whole_alignments(bytes, batch);
            }
            let wanted = bam
                .due
                .measure(&bam.unfinished)
                .map_or(Unit::TELLING, |(_, length)| length);
            let (part, rest) = bytes.split_at(bytes.len().min(wanted - bam.unfinished.len()));
            bam.unfinished.extend_from_slice(part);
            bytes = rest;
            match bam.due.measure(&bam.unfinished) {
                Some((_, length)) if !(Unit::TELLING..=bam::LONGEST_UNIT).contains(&length) => {
                    return Err(self.bam_fault("a length is impossible, so the file is damaged"));
                }
                Some((unit, length)) if length == bam.unfinished.len() => {
                    let whole = take(&mut bam.unfinished);
                    if matches!(unit, Unit::Record)
                        && !self.whole_alignments(&whole, batch).is_empty()
                    {
                        return Err(self
                            .bam_fault("a record's fields do not fit it, so the file is damaged"));
                    }
                    bam.due = unit.next(&whole);
                }
                _ => {}
            }
        }
        Ok(bam)
    }

    /// Consumes sound records for as long as they are whole, and returns the rest.
    pub(super) fn whole_alignments<'a>(
        &mut self,
        mut bytes: &'a [u8],
        batch: &mut Batch,
    ) -> &'a [u8] {
        while let Some((alignment, length)) = Alignment::at(bytes) {
            if alignment.is_primary() {
                self.add_alignment(&alignment, batch);
            }
            bytes = &bytes[length..];
        }
        bytes
    }

    #[inline]
    fn add_alignment(&mut self, alignment: &Alignment, batch: &mut Batch) {
        if self.keep == Keep::Names || self.summary.first_name.is_none() {
            self.header.clear();
            alignment.write_name(&mut self.header);
            let name = text::from_bytes(&self.header);
            batch
                .names
                .extend((self.keep == Keep::Names).then(|| name.clone()));
            self.summary.first_name.get_or_insert(name);
        }
        let start = batch.letters.len();
        alignment.write_bases(&mut batch.letters);
        if self.keep == Keep::Records {
            alignment.write_fastq(&batch.letters[start..], &mut batch.text);
        }
        self.length = (batch.letters.len() - start) as u64;
        self.summary.records += 1;
        self.end_record(batch, || alignment.quality_sum());
    }

    pub(super) fn end_bam(&self, bam: &Bam) -> Result<(), Damage> {
        if bam.is_between_records() {
            return Ok(());
        }
        Err(self
            .bam_fault("the data ends early, so the file is truncated")
            .truncated())
    }

    fn bam_fault(&self, cause: &str) -> Damage {
        let reads = self.summary.records;
        Damage::new(format_args!("BAM, after {reads} reads: {cause}")).in_record(reads + 1)
    }
}
