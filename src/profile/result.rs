//! A sample's profile. It is also stored as JSON, from which reports are made across samples.

use std::path::Path;

use serde::{Deserialize, Serialize};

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
}

/// `docs/outputs.md` describes the fields.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Profile {
    pub format: u32,
    pub version: String,
    pub sample: String,
    pub params: String,
    pub min_ani: f64,
    pub reads: u64,
    pub error_rate: f64,
    pub duplicates: f64,
    pub unknown: f64,
    /// By falling share of cells.
    pub genomes: Vec<Genome>,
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
}

impl Profile {
    pub fn read(path: &Path) -> Result<Self> {
        let fault = |error| format!("this is not a SAMPLE.result.json from `lauter profile`: {error}");
        let value: serde_json::Value = serde_json::from_str(&text::read(path)?).map_err(fault).in_file(path)?;
        match value["format"].as_u64() {
            Some(format) if format > FORMAT.into() => {
                Err(Error::malformed(path, format_args!("result format {format} needs a newer lauter")))
            }
            _ => serde_json::from_value(value).map_err(fault).in_file(path),
        }
    }
}
