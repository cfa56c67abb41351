//! Writes reads that were picked: byte for byte, or as FASTA if the file's name asks for that.

use std::path::Path;

use crate::base::error::shown;
use crate::base::io::output::{Destination, Output, Pending, Plan};
use crate::base::io::{names, text};
use crate::formats::sequence::identifier;
use crate::{Error, Result};

/// Formats of reads that lauter does not write.
const ALIGNMENTS: [&str; 4] = ["bam", "ubam", "sam", "cram"];

struct ReadFile {
    destination: Destination,
    wants_fasta: bool,
}

impl ReadFile {
    fn declare(plan: &Plan, path: &Path) -> Result<Self> {
        if ALIGNMENTS.contains(&names::extension(path).as_str()) {
            let advice =
                "reads are written as FASTQ or FASTA, so end the name in .fq.gz or the like";
            return Err(Error::Conflict(format!("{}: {advice}", path.display())));
        }
        Ok(Self {
            destination: plan.file(path)?,
            wants_fasta: names::is_fasta(path),
        })
    }

    fn add(&self, record: &[u8], out: &mut Vec<u8>) {
        match record {
            [b'@', rest @ ..] if self.wants_fasta => {
                let mut lines = rest.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
                out.push(b'>');
                out.extend(lines.next().unwrap_or_default());
                out.extend(lines.take_while(|line| !line.starts_with(b"+")).flatten());
            }
            _ => out.extend_from_slice(record),
        }
    }
}

/// Where some of a sample's reads go. Mates follow their first unless they have a file of their own.
pub(crate) struct ReadFiles {
    reads: ReadFile,
    mates: Option<ReadFile>,
}

/// What some consecutive reads add to those files.
#[derive(Default)]
pub(crate) struct Portion {
    reads: Vec<u8>,
    mates: Vec<u8>,
    /// The name of a read that would put two files of mates out of step.
    orphan: Option<String>,
    /// Of reads or pairs.
    count: u64,
}

impl ReadFiles {
    pub fn declare(plan: &Plan, reads: &Path, mates: Option<&Path>) -> Result<Self> {
        Ok(Self {
            reads: ReadFile::declare(plan, reads)?,
            mates: mates
                .map(|path| ReadFile::declare(plan, path))
                .transpose()?,
        })
    }

    pub fn main(&self) -> &Destination {
        &self.reads.destination
    }

    /// Takes the records of a read and its mate, on any thread.
    pub fn add(&self, portion: &mut Portion, first: &[u8], second: Option<&[u8]>) {
        portion.count += 1;
        self.reads.add(first, &mut portion.reads);
        match (&self.mates, second) {
            (Some(file), Some(second)) => file.add(second, &mut portion.mates),
            (None, Some(second)) => self.reads.add(second, &mut portion.reads),
            (Some(_), None) => drop(
                portion
                    .orphan
                    .get_or_insert_with(|| text::from_bytes(identifier(first))),
            ),
            (None, None) => {}
        }
    }

    pub fn open(&self) -> Result<ReadWriter<'_>> {
        let outputs = match &self.mates {
            Some(mates) => Output::create_in_step([self.main(), &mates.destination])?.into(),
            None => vec![Output::create(self.main())?],
        };
        Ok(ReadWriter {
            path: self.main().path(),
            outputs,
            count: 0,
        })
    }
}

pub(crate) struct ReadWriter<'a> {
    path: &'a Path,
    outputs: Vec<Output>,
    /// The reads or pairs so far.
    pub count: u64,
}

impl ReadWriter<'_> {
    pub fn put(&mut self, portion: &Portion) -> Result<()> {
        if let Some(name) = &portion.orphan {
            return Err(Error::invalid(format_args!(
                "the read `{name}` has no mate beside it, so {} and the file of mates would be out of step; \
                 write one file, or bring the mates together, as `samtools collate` does for a sorted BAM",
                shown(self.path)
            )));
        }
        if self.count == 0 && portion.reads.starts_with(b">") && names::is_fastq(self.path) {
            log::warn!(
                "{} gets FASTA and not FASTQ, since the reads have no qualities",
                shown(self.path)
            );
        }
        self.count += portion.count;
        let mut both = self
            .outputs
            .iter_mut()
            .zip([&portion.reads, &portion.mates]);
        both.try_for_each(|(output, bytes)| output.put(bytes))
    }

    pub fn finish(self, pending: &mut Pending) -> Result<()> {
        self.outputs
            .into_iter()
            .try_for_each(|output| output.finish().map(|done| pending.add(done)))
    }
}
