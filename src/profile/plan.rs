//! What a run would do, as JSON for a workflow that spreads it over machines.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::rates::Rates;
use crate::collection::overlaps::Threshold;
use crate::inputs::origin::Origin;
use crate::inputs::references::{GENOME_INDEX, References};
use crate::inputs::samples::Sample;
use crate::{Error, Result};

#[derive(Serialize)]
struct Plan<'a> {
    ksize: u32,
    scaled: u32,
    /// What a genome must share with a sample to matter to any output.
    threshold_bp: f64,
    databases: Vec<Database<'a>>,
    /// Unknown until the references in FASTA are indexed.
    database_id: Option<&'a str>,
    database_releases: Vec<String>,
    taxonomies: &'a [PathBuf],
    taxonomies_stamp: Stamp,
    samples: Vec<StampedSample<'a>>,
    /// The database that is made of the references in FASTA, if there are any.
    genome_index: Option<&'a Path>,
}

#[derive(Serialize)]
struct Database<'a> {
    path: &'a Path,
    /// The database as gather's `filename` column shows it.
    label: String,
    stamp: Stamp,
}

#[derive(Serialize)]
struct StampedSample<'a> {
    #[serde(flatten)]
    sample: &'a Sample,
    stamp: Stamp,
}

/// Changes whenever some files do. There is none if one is a pipe or cannot be read.
type Stamp = Option<String>;

fn stamp<'a>(files: impl IntoIterator<Item = &'a PathBuf>) -> Stamp {
    Origin::of("", files).as_ref().map(Origin::stamp)
}

/// The plan of a run that writes into `output`, and gathers with this `threshold`.
pub(crate) fn to_json(
    samples: &[Sample],
    references: &References,
    output: &Path,
    threshold: Threshold,
) -> Result<String> {
    let References {
        collection,
        sampling,
        ..
    } = references;
    if let Some(further) = references.further.first() {
        return Err(Error::invalid(format_args!(
            "a plan is for one k, and the databases need k={} and k={}; plan a run for each",
            sampling.params.ksize, further.sampling.params.ksize
        )));
    }
    let stored = collection.arguments().iter().enumerate();
    let mut databases: Vec<_> = stored
        .map(|(number, path)| Database {
            path,
            label: collection.label(number),
            stamp: stamp(&collection.files_of(number)),
        })
        .collect();
    let genome_index = output.join(GENOME_INDEX);
    if let Some(position) = references.position_of_genomes() {
        // It is the same entry before and after it is made.
        databases.retain(|database| database.path != genome_index);
        let database = Database {
            path: &genome_index,
            label: genome_index.to_string_lossy().into(),
            stamp: references.indexer().origin().as_ref().map(Origin::stamp),
        };
        databases.insert(position.min(databases.len()), database);
    }
    let taxonomies = references.taxonomy_files();
    let stamped = |sample| StampedSample {
        sample,
        stamp: stamp(&sample.files),
    };
    let plan = Plan {
        ksize: sampling.params.ksize.get(),
        scaled: Rates(&sampling.rates).finest().get(),
        threshold_bp: Rates(&sampling.rates).lowest_threshold(threshold).bp,
        databases,
        database_id: references.id.as_deref(),
        database_releases: references.releases(),
        taxonomies: &taxonomies,
        taxonomies_stamp: stamp(&taxonomies),
        samples: samples.iter().map(stamped).collect(),
        genome_index: references
            .position_of_genomes()
            .map(|_| genome_index.as_path()),
    };
    serde_json::to_string_pretty(&plan).map_err(Error::invalid)
}
