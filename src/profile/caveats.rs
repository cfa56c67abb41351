//! What a profile says about its own figures: what the sample was taken for, where each figure is
//! from, and which limits of the model it met.

use serde::{Deserialize, Serialize};

/// What a sample was taken for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SampleKind {
    /// Reads of up to a few hundred bases, such as Illumina's.
    ShortReads,
    /// Reads such as those of nanopore and PacBio.
    LongReads,
    /// Contigs, which have each base once.
    Assembly,
    /// Only counts were at hand, which are taken for those of accurate short reads.
    #[default]
    Signature,
}

impl SampleKind {
    /// As the tables have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::ShortReads => "short_reads",
            Self::LongReads => "long_reads",
            Self::Assembly => "assembly",
            Self::Signature => "signature",
        }
    }
}

/// Where a figure is from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    /// From the reads themselves.
    Measured,
    /// From the user.
    Given,
    /// From counts alone.
    #[default]
    Inferred,
    /// A usual value, since the sample could not tell.
    Assumed,
}

impl Source {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Measured => "measured",
            Self::Given => "given",
            Self::Inferred => "inferred",
            Self::Assumed => "assumed",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sources {
    pub error_rate: Source,
    pub duplicates: Source,
    pub read_length: Source,
}

/// A reason to doubt the figures of a sample or a genome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Limit {
    /// Only a signature was at hand, so errors and host cannot be told apart.
    NoEvidence,
    /// The error rate does not fit the counts.
    ErrorRate,
    /// Most fragments were read many times over.
    Duplicates,
    /// Too few long reads match repeatedly to show how they differ in quality.
    FewMatches,
    /// Short and long reads are mixed.
    MixedReads,
    /// Most bases are in reads that have no k-mer.
    ShorterThanK,
    /// The genomes added up to more than the sample, and were scaled down.
    Overfull,
    /// The reads are not spread over a genome as shotgun reads are.
    UnevenCoverage,
    /// Many bases are runs of one letter, such as poly-G.
    LowComplexity,
    /// Many reads lack C or G, as after treatment with bisulfite.
    Bisulfite,
    /// The sample is a few short sequences that are read many times.
    Amplicons,
    /// A signature's hashes that were seen once have been removed.
    Filtered,
    /// One mate, or one end of the reads, hardly matches.
    PoorReads,
}

impl std::fmt::Display for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.explanation())
    }
}

impl Limit {
    pub(crate) const ALL: [Self; 13] = [
        Self::NoEvidence,
        Self::ErrorRate,
        Self::Duplicates,
        Self::FewMatches,
        Self::MixedReads,
        Self::ShorterThanK,
        Self::Overfull,
        Self::UnevenCoverage,
        Self::LowComplexity,
        Self::Bisulfite,
        Self::Amplicons,
        Self::Filtered,
        Self::PoorReads,
    ];

    /// As the tables have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoEvidence => "no_evidence",
            Self::ErrorRate => "error_rate",
            Self::Duplicates => "duplicates",
            Self::FewMatches => "few_matches",
            Self::MixedReads => "mixed_reads",
            Self::ShorterThanK => "shorter_than_k",
            Self::Overfull => "overfull",
            Self::UnevenCoverage => "uneven_coverage",
            Self::LowComplexity => "low_complexity",
            Self::Bisulfite => "bisulfite",
            Self::Amplicons => "amplicons",
            Self::Filtered => "filtered",
            Self::PoorReads => "poor_reads",
        }
    }

    pub(crate) fn explanation(self) -> &'static str {
        match self {
            Self::NoEvidence => {
                "only a signature was given, so errors and host cannot be told apart; profile the reads"
            }
            Self::ErrorRate => {
                "the error rate does not fit the counts, so coverage and the unknown share may be far off"
            }
            Self::Duplicates => {
                "most fragments are read many times over, so depths and identities are rough"
            }
            Self::FewMatches => {
                "too few long reads match repeatedly to show how they differ, so coverage and the unknown share are rough"
            }
            Self::MixedReads => {
                "short and long reads are mixed, and one model cannot fit both; profile them apart"
            }
            Self::ShorterThanK => {
                "most bases are in reads that are shorter than k or broken up by N, which are taken to be like the others"
            }
            Self::Overfull => {
                "the genomes add up to more than the sample, so their shares were scaled down"
            }
            Self::UnevenCoverage => {
                "coverage is uneven, as with a plasmid, RNA or amplified DNA, so a typical depth is below the mean"
            }
            Self::LowComplexity => {
                "many bases are runs of one letter, such as poly-G; they count as unknown"
            }
            Self::Bisulfite => {
                "many reads lack C or G, as after bisulfite conversion, so they match no reference"
            }
            Self::Amplicons => {
                "a few short sequences are read many times, as with amplicons, adapters, rRNA or a small virus; few of their k-mers are sampled, so the shares are rough"
            }
            Self::PoorReads => {
                "one mate or one end of the reads hardly matches, so coverage is too low and the unknown too high; trim by quality"
            }
            Self::Filtered => {
                "no hash was seen once, so the signature was filtered by abundance; rare genomes are lost and depths are too high"
            }
        }
    }

    /// Whether this is known to affect the figures, rather than only not ruled out.
    pub(crate) fn was_met(self) -> bool {
        self != Self::NoEvidence
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_and_stored_results_use_the_same_names() {
        for limit in Limit::ALL {
            assert_eq!(serde_json::to_value(limit).unwrap(), limit.name());
        }
        for kind in [
            SampleKind::ShortReads,
            SampleKind::LongReads,
            SampleKind::Assembly,
            SampleKind::Signature,
        ] {
            assert_eq!(serde_json::to_value(kind).unwrap(), kind.name());
        }
    }
}
