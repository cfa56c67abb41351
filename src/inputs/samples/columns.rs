//! The columns of a sample sheet that name files, and the kinds of data in them.

pub(super) const FIRST: [&str; 2] = ["fastq_1", "short_reads_1"];
pub(super) const SECOND: [&str; 2] = ["fastq_2", "short_reads_2"];
pub(super) const LONG: &str = "long_reads";
pub(super) const FASTA: &str = "fasta";
pub(super) const FILE_COLUMNS: [&str; 6] = [FIRST[0], FIRST[1], SECOND[0], SECOND[1], LONG, FASTA];
/// Parts of the names of long-read platforms, such as ENA's `OXFORD_NANOPORE` and `PACBIO_SMRT`.
pub(super) const LONG_READ_PLATFORMS: [&str; 2] = ["NANOPORE", "PACBIO"];

/// Kinds of data that are never merged, since each has errors and lengths of its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Short,
    Long,
    Fasta,
}

impl Kind {
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Short => "short",
            Self::Long => "long",
            Self::Fasta => "fasta",
        }
    }
}

/// The sheet's name for a sample that is named after one of its kinds of data, as `gut_long` is.
pub(super) fn without_kind(sample: &str) -> Option<&str> {
    let (name, suffix) = sample.rsplit_once('_')?;
    let suffixes = [Kind::Short, Kind::Long, Kind::Fasta].map(Kind::suffix);
    suffixes.contains(&suffix).then_some(name)
}
