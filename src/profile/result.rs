//! A sample's profile. It is also stored as JSON, from which reports are made across samples.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::caveats::{Limit, SampleKind, Sources};
use crate::base::error::InFile;
use crate::base::io::text;
use crate::taxonomy::Identifiers;
use crate::{Error, Lineage, Result};

pub(super) const FORMAT: u32 = 1;

/// The genomes in one sample, from a [`Profiler`](crate::Profiler) or a stored result. Shares are
/// fractions from 0 to 1.
// The order of the fields is that of the JSON. Those with a default are missing from the results of
// lauter 0.1, which inferred everything from counts.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Profile {
    pub(crate) format: u32,
    pub(crate) version: String,
    /// The sample's name.
    pub sample: String,
    pub(crate) params: String,
    /// Tells results from different databases apart.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) database_id: Option<String>,
    pub(crate) min_ani: f64,
    /// The number of reads, which for a signature is an estimate.
    pub reads: u64,
    /// The rate of independent errors per base that would spoil as many k-mers as were spoilt.
    pub error_rate: f64,
    /// The share of fragments that were read more than once, through PCR or overlapping mates.
    pub duplicates: f64,
    /// The share of the sequence that belongs to no genome found.
    pub unknown: f64,
    /// The genomes that are present, by falling share of cells.
    pub genomes: Vec<Genome>,
    /// What the sample was taken for.
    #[serde(default)]
    pub kind: SampleKind,
    pub(crate) read_length: Option<f64>,
    #[serde(default)]
    pub(crate) sources: Sources,
    /// Reasons to doubt the figures of the sample, and so of all its genomes.
    #[serde(default = "no_evidence")]
    pub limits: Vec<Limit>,
    /// The organisms that have only relatives among the references, each under its nearest. Their
    /// lineage ends above the species, their sequence is a part of the unknown, and their share of
    /// cells is among them and the genomes together.
    #[serde(default)]
    pub novel: Vec<Genome>,
    /// The share of the bases from which a genome of 4 Mbp would have been found. Results of lauter 0.1
    /// lack it, and for those no novel organisms were sought.
    pub detection_limit: Option<f64>,
    /// The name and release of each database that was downloaded.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) databases: Vec<String>,
    /// The share of the sequence that is the host's, if one was given. It is neither among the genomes
    /// nor a part of the unknown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub host: Option<f64>,
}

fn no_evidence() -> Vec<Limit> {
    vec![Limit::NoEvidence]
}

/// An organism in a sample, known by its nearest reference genome.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Genome {
    /// The name of the reference's signature.
    pub name: String,
    /// The md5 of its sketch, in hexadecimal.
    pub md5: String,
    /// Empty if the taxonomy lacks the genome.
    #[serde(with = "super::stored_lineage")]
    pub lineage: Lineage,
    /// How many reads cover a base of the genome. For an assembly, the share of the genome that it has.
    pub coverage: f64,
    pub(crate) kmer_coverage: f64,
    /// The average nucleotide identity between organism and reference, if the sample can tell.
    pub ani: Option<f64>,
    /// The lower end of the 95% interval of that identity.
    pub ani_low: f64,
    /// Its upper end.
    pub ani_high: f64,
    /// Its share of the cells of the genomes found.
    pub share_of_cells: f64,
    /// Its share of all sequenced bases.
    pub share_of_sequence: f64,
    pub(crate) hashes_found: usize,
    pub(crate) hashes: usize,
    /// Whether it is so rare that its coverage may be off by a third or more.
    pub few_hashes: bool,
    pub(crate) scaled: Option<u32>,
    pub(crate) reads_with_hashes: Option<u64>,
    /// Reasons to doubt its figures, beside those of the whole sample.
    #[serde(default)]
    pub limits: Vec<Limit>,
    /// The lower end of the 95% interval of its coverage. Results of lauter 0.1 have none.
    pub coverage_low: Option<f64>,
    /// Its upper end.
    pub coverage_high: Option<f64>,
    /// The shortest name that tells the reference from all others: an accession, or a bin's file
    /// without its extensions. For results of lauter 0.1 it is the first word of the name.
    #[serde(default)]
    pub ident: String,
}

impl Profile {
    /// The share of the sequence that the novel organisms explain.
    pub(crate) fn novel_sequence(&self) -> f64 {
        self.novel
            .iter()
            .fold(0.0, |sum, organism| sum + organism.share_of_sequence)
    }

    /// The same sample with its novel organisms among the genomes, for tables that list both.
    pub(crate) fn with_novel(&self) -> Self {
        let novel_cells: f64 = self.novel.iter().map(|one| one.share_of_cells).sum();
        let known = self.genomes.iter().map(|genome| Genome {
            share_of_cells: genome.share_of_cells * (1.0 - novel_cells),
            ..genome.clone()
        });
        // Another sample may have the reference's own species, which must be another row.
        let novel = self.novel.iter().enumerate().map(|(number, organism)| {
            let twins = self.novel[..number]
                .iter()
                .filter(|other| other.md5 == organism.md5);
            let prefix = match twins.count() {
                0 => "novel".into(),
                earlier => format!("novel {}", earlier + 1),
            };
            Genome {
                name: format!("{prefix}, near {}", organism.name),
                ident: format!("{prefix}, near {}", organism.ident),
                ..organism.clone()
            }
        });
        let mut genomes: Vec<_> = known.chain(novel).collect();
        genomes.sort_by(|a, b| b.share_of_cells.total_cmp(&a.share_of_cells));
        Self {
            genomes,
            novel: Vec::new(),
            unknown: (self.unknown - self.novel_sequence()).max(0.0),
            ..self.clone()
        }
    }

    /// The sample's limits and the genome's own.
    pub(crate) fn limits_of<'a>(&'a self, genome: &'a Genome) -> impl Iterator<Item = Limit> + 'a {
        self.limits.iter().chain(&genome.limits).copied()
    }

    /// Reads a `SAMPLE.result.json` of this or an earlier version.
    ///
    /// ```
    /// let profile = lauter::Profile::read("testdata/formats/v1.result.json")?;
    /// let known: f64 = profile.genomes.iter().map(|genome| genome.share_of_sequence).sum();
    /// assert!((known + profile.unknown - 1.0).abs() < 1e-9);
    /// # Ok::<(), lauter::Error>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = text::read(path)?;
        let parsed = serde_json::from_str::<Self>(&text);
        let format = match &parsed {
            Ok(profile) => Some(profile.format.into()),
            // A newer format may be the reason.
            Err(_) => serde_json::from_str::<serde_json::Value>(&text)
                .ok()
                .and_then(|value| value["format"].as_u64()),
        };
        match format {
            Some(format) if format > FORMAT.into() => Err(Error::malformed(
                path,
                format_args!("result format {format} needs a newer lauter"),
            )),
            _ => parsed
                .map_err(|error| format!("this is not a profile's SAMPLE.result.json: {error}"))
                .in_file(path)
                .map(Self::with_idents),
        }
    }

    fn with_idents(mut self) -> Self {
        let all = self.genomes.iter_mut().chain(&mut self.novel);
        for genome in all.filter(|genome| genome.ident.is_empty()) {
            genome.ident = Identifiers::Versioned.of(&genome.name).into();
        }
        self
    }
}
