//! Which samples of a study deserve a second look, and why.

use crate::profile::caveats::{Limit, SampleKind};
use crate::profile::study::{Finding, Sample, Study};

/// A reason to doubt a sample's figures.
#[derive(Clone, Copy)]
pub(super) enum Doubt {
    Limit(Limit),
    NoGenomes,
    Shallow,
    FewReads,
    MuchUnknown,
}

/// The medians that samples are compared with.
pub(super) struct Typical {
    /// Counts of short and of long reads do not compare, and a count of contigs says nothing of depth.
    reads: [(SampleKind, f64); 3],
    known: f64,
}

impl Typical {
    pub fn of(study: &Study) -> Self {
        let reads = |kind| {
            let alike = study.subjects().filter(|sample| sample.kind == kind);
            (kind, median(alike.map(|sample| sample.reads as f64)))
        };
        let kinds = [
            SampleKind::ShortReads,
            SampleKind::LongReads,
            SampleKind::Signature,
        ];
        Self {
            reads: kinds.map(reads),
            known: median(study.subjects().map(|sample| 1.0 - sample.unknown)),
        }
    }

    /// A bit for each of [`Doubt::all`] that applies. A control is meant to be nearly empty, and has none.
    pub fn doubts_of(&self, sample: &Sample) -> u32 {
        let doubts = Doubt::all().enumerate();
        doubts
            .filter(|&(_, doubt)| !sample.is_control && self.applies(doubt, sample))
            .fold(0, |bits, (bit, _)| bits | 1 << bit)
    }

    fn applies(&self, doubt: Doubt, sample: &Sample) -> bool {
        let most_cells = |is_so: &dyn Fn(&&Finding) -> bool| {
            let found = sample.findings.iter().filter(is_so);
            found.map(|found| found.cells).sum::<f64>() > 0.5
        };
        match doubt {
            Doubt::Limit(limit) => {
                sample.limits.contains(&limit)
                    || most_cells(&|found| found.limits().any(|own| own == limit))
            }
            Doubt::NoGenomes => sample.findings.is_empty(),
            Doubt::Shallow => most_cells(&|found| found.few_hashes),
            Doubt::FewReads => (self.reads.iter())
                .any(|&(kind, reads)| kind == sample.kind && (sample.reads as f64) < reads / 10.0),
            Doubt::MuchUnknown => {
                !sample.findings.is_empty() && 1.0 - sample.unknown < self.known / 3.0
            }
        }
    }
}

impl Doubt {
    pub fn all() -> impl Iterator<Item = Self> {
        let met = Limit::ALL.into_iter().filter(|limit| limit.was_met());
        let own = [
            Self::NoGenomes,
            Self::Shallow,
            Self::FewReads,
            Self::MuchUnknown,
        ];
        own.into_iter().chain(met.map(Self::Limit))
    }

    /// Its name, and what it means.
    pub fn words(self) -> [&'static str; 2] {
        match self {
            Self::Limit(limit) => [limit.name(), limit.explanation()],
            Self::NoGenomes => ["no_genomes", "no genome of the database was found"],
            Self::Shallow => [
                "shallow",
                "most cells are of genomes with few hashes, so the shares are rough",
            ],
            Self::FewReads => [
                "few_reads",
                "it has under a tenth of the median sample's reads, so rare taxa are missed",
            ],
            Self::MuchUnknown => [
                "much_unknown",
                "its identified share is under a third of the median sample's, as with much host or another habitat",
            ],
        }
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
