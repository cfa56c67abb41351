//! `lauter profile --plan`: what a run would do, for a workflow that spreads it over machines.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Args;
use super::references::{GENOME_INDEX, References};
use super::samples::Sample;
use crate::Result;
use crate::cli::terminal;

#[derive(Serialize)]
struct Plan<'a> {
    ksize: u32,
    scaled: u32,
    /// What a genome must share with a sample to matter to any output.
    threshold_bp: f64,
    databases: Vec<Database<'a>>,
    /// Unknown until the references in FASTA are indexed.
    database_id: Option<&'a str>,
    taxonomies: Vec<&'a Path>,
    samples: &'a [Sample],
    /// The database that `--index-only` makes of the references in FASTA, if there are any.
    genome_index: Option<&'a Path>,
}

#[derive(Serialize)]
struct Database<'a> {
    path: &'a Path,
    /// The database as gather's `filename` column shows it.
    label: String,
}

pub(super) fn print(args: &Args, samples: &[Sample], references: &References) -> Result<()> {
    let collection = &references.collection;
    let stored = collection.arguments().iter().enumerate();
    let mut databases: Vec<_> = stored
        .map(|(number, path)| Database {
            path,
            label: collection.label(number),
        })
        .collect();
    let index = args.output.join(GENOME_INDEX);
    if let Some(position) = references.position_of_genomes()
        && !collection.arguments().contains(&index)
    {
        databases.insert(
            position,
            Database {
                path: &index,
                label: index.to_string_lossy().into(),
            },
        );
    }
    let indexes = collection
        .indexes()
        .filter(|(_, index)| matches!(index.taxonomy(), Ok(Some(_))));
    let plan = Plan {
        ksize: references.params.ksize.get(),
        scaled: references.rates.finest().get(),
        threshold_bp: references.rates.lowest_threshold(args.thresholds.get()).bp,
        databases,
        taxonomies: indexes
            .map(|(path, _)| path)
            .chain(args.taxonomy.iter().map(PathBuf::as_path))
            .collect(),
        database_id: references.id.as_deref(),
        samples,
        genome_index: references.position_of_genomes().map(|_| index.as_path()),
    };
    let json = serde_json::to_string_pretty(&plan).map_err(crate::Error::invalid)?;
    terminal::print(|out| writeln!(out, "{json}"))
}
