//! A sample's profile. It is also stored as JSON, from which reports are made across samples.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::caveats::{Kind, Limit, Source, Sources};
use crate::error::InFile;
use crate::io::text;
use crate::{Error, Lineage, Result};

pub(super) const FORMAT: u32 = 1;

/// What is known of the reads behind a sketch.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Reads {
    pub count: Option<u64>,
    /// The mean length.
    pub length: f64,
    /// Where that is from. Only measured lengths are stored.
    #[serde(skip, default = "measured")]
    pub source: Source,
}

fn measured() -> Source {
    Source::Measured
}

/// `docs/outputs.md` describes the fields. Those with a default are missing from the results of
/// lauter 0.1, which inferred everything from counts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Profile {
    pub format: u32,
    pub version: String,
    pub sample: String,
    pub params: String,
    /// Tells results from different databases apart.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub database_id: Option<String>,
    pub min_ani: f64,
    pub reads: u64,
    pub error_rate: f64,
    pub duplicates: f64,
    pub unknown: f64,
    /// By falling share of cells.
    pub genomes: Vec<Genome>,
    #[serde(default)]
    pub kind: Kind,
    pub read_length: Option<f64>,
    #[serde(default)]
    pub sources: Sources,
    /// These apply to each of the genomes too.
    #[serde(default = "no_evidence")]
    pub limits: Vec<Limit>,
}

fn no_evidence() -> Vec<Limit> {
    vec![Limit::NoEvidence]
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Genome {
    pub name: String,
    pub md5: String,
    /// Empty if the taxonomy lacks the genome.
    #[serde(with = "super::stored_lineage")]
    pub lineage: Lineage,
    pub coverage: f64,
    pub kmer_coverage: f64,
    pub ani: Option<f64>,
    pub ani_low: f64,
    pub ani_high: f64,
    pub share_of_cells: f64,
    pub share_of_sequence: f64,
    pub hashes_found: usize,
    pub hashes: usize,
    pub few_hashes: bool,
    pub scaled: Option<u32>,
    pub reads_with_hashes: Option<u64>,
    #[serde(default)]
    pub limits: Vec<Limit>,
}

impl Profile {
    /// The sample's limits and the genome's own.
    pub fn limits_of<'a>(&'a self, genome: &'a Genome) -> impl Iterator<Item = Limit> + 'a {
        self.limits.iter().chain(&genome.limits).copied()
    }

    pub fn read(path: &Path) -> Result<Self> {
        let fault =
            |error| format!("this is not a SAMPLE.result.json from `lauter profile`: {error}");
        let value: serde_json::Value = serde_json::from_str(&text::read(path)?)
            .map_err(fault)
            .in_file(path)?;
        match value["format"].as_u64() {
            Some(format) if format > FORMAT.into() => Err(Error::malformed(
                path,
                format_args!("result format {format} needs a newer lauter"),
            )),
            _ => serde_json::from_value(value).map_err(fault).in_file(path),
        }
    }
}
