//! What kind of sample this is. Each kind leaves different traces of its errors.

use super::candidates::Layer;
use crate::inputs::genomes::headers::is_assembled;
use crate::profile::caveats::SampleKind;
use crate::profile::sketched::SketchedSample;
use crate::sketcher::evidence::{Census, Evidence};
use crate::stats::coverage::SPECIES_BOUNDARY;
use crate::stats::depth::seen;
use crate::stats::share;
use crate::{Error, Result};

/// A run of long reads has at least this share of its bases in long ones, even if it is degraded.
const LONG_READ_SHARE: f64 = 0.3;
/// Ultra-long nanopore runs have an N50 of about 100 kb, so less than this is in reads of 200 kb.
const LONG_CONTIG_SHARE: f64 = 0.5;
/// With this many repeats expected, chance does not give a quarter of them (Poisson, p < 0.0001).
const TELLING_REPEATS: f64 = 20.0;

/// A sample as the model takes it.
#[derive(Clone, Copy)]
pub(super) enum Observed<'a> {
    ShortReads(&'a Evidence),
    LongReads(&'a Evidence),
    Assembly(Option<&'a Evidence>),
    Counts,
}

impl<'a> Observed<'a> {
    /// The kind is recognised unless it is `given`.
    pub fn of(
        sample: &'a SketchedSample,
        given: Option<SampleKind>,
        layers: &[Layer],
    ) -> Result<Self> {
        let evidence = sample.evidence.as_ref();
        let kind = given.unwrap_or_else(|| recognised(evidence, layers));
        Ok(match (kind, evidence) {
            (SampleKind::Assembly, _) => Self::Assembly(evidence),
            (SampleKind::ShortReads, Some(evidence)) => Self::ShortReads(evidence),
            (SampleKind::LongReads, Some(evidence)) => Self::LongReads(evidence),
            (SampleKind::Signature, None) => Self::Counts,
            (SampleKind::Signature, Some(_)) => {
                return Err(Error::invalid(
                    "a sample that has reads cannot be taken for a signature",
                ));
            }
            (_, None) => {
                log::warn!(
                    "{}: a signature without evidence can only be taken for counts or for an assembly",
                    sample.name
                );
                Self::Counts
            }
        })
    }

    pub fn kind(self) -> SampleKind {
        match self {
            Self::ShortReads(_) => SampleKind::ShortReads,
            Self::LongReads(_) => SampleKind::LongReads,
            Self::Assembly(_) => SampleKind::Assembly,
            Self::Counts => SampleKind::Signature,
        }
    }

    /// Among long reads and contigs, the few that are short enough for it do not stand for the rest.
    pub fn census(self) -> Census {
        match self {
            Self::ShortReads(evidence) => evidence.census,
            _ => Census::default(),
        }
    }

    pub fn evidence(self) -> Option<&'a Evidence> {
        match self {
            Self::ShortReads(evidence) | Self::LongReads(evidence) => Some(evidence),
            Self::Assembly(evidence) => evidence,
            Self::Counts => None,
        }
    }
}

fn recognised(evidence: Option<&Evidence>, layers: &[Layer]) -> SampleKind {
    let Some(evidence) = evidence else {
        return if has_each_kmer_once(layers) == Some(true) {
            SampleKind::Assembly
        } else {
            SampleKind::Signature
        };
    };
    let of_bases = |bases: u64| share(bases as f64, evidence.totals.bases as f64);
    let is_long = of_bases(evidence.totals.in_long_reads) >= LONG_READ_SHARE;
    let is_fasta = evidence.files.iter().all(|file| !file.has_qualities);
    // Simulated reads are often named after their contig, so names count only if counts cannot tell.
    let named_so = || {
        is_long
            && evidence
                .files
                .iter()
                .any(|file| is_assembled(&file.first_name))
    };
    let has_long_contigs = of_bases(evidence.totals.in_long_contigs) >= LONG_CONTIG_SHARE;
    if is_fasta && (has_long_contigs || has_each_kmer_once(layers).unwrap_or_else(named_so)) {
        SampleKind::Assembly
    } else if is_long {
        SampleKind::LongReads
    } else {
        SampleKind::ShortReads
    }
}

/// Reads that find much of a genome must find some of it twice, and an assembly does not.
/// `None` if too little of any genome is found to tell.
fn has_each_kmer_once(layers: &[Layer]) -> Option<bool> {
    let (mut repeated, mut expected) = (0.0, 0.0);
    for layer in layers {
        for candidate in &layer.candidates {
            let found = candidate.claimed.len() as f64;
            if found >= SPECIES_BOUNDARY.powf(layer.k()) * candidate.size() {
                expected += found * fewest_repeats(found / candidate.size());
                repeated += layer.counts(&candidate.claimed).within(2..).hashes();
            }
        }
    }
    (expected >= TELLING_REPEATS).then_some(repeated < expected / 4.0)
}

/// The share of found k-mers that random reads show again, at the least depth that finds `containment`.
fn fewest_repeats(containment: f64) -> f64 {
    let depth = -(-containment.min(0.95)).ln_1p();
    1.0 - depth * (-depth).exp() / seen(depth)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn at_a_depth_of_one_42_percent_of_the_found_kmers_repeat() {
        // Poisson(1): 0.632 are found, and 0.264 more than once.
        assert!((fewest_repeats(0.632) - 0.264 / 0.632).abs() < 0.001);
    }
}
