//! `lauter profile --plan`: what a run would do, for a workflow that spreads it over machines.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::references::References;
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
    database_id: &'a str,
    taxonomies: Vec<&'a Path>,
    samples: &'a [Sample],
}

#[derive(Serialize)]
struct Database<'a> {
    path: &'a Path,
    /// The database as gather's `filename` column shows it.
    label: String,
}

pub(super) fn print(samples: &[Sample], references: &References, tables: &[PathBuf], threshold_bp: f64) -> Result<()> {
    let collection = &references.collection;
    let databases = collection.arguments().iter().enumerate();
    let indexes = collection.indexes().filter(|(_, index)| matches!(index.taxonomy(), Ok(Some(_))));
    let plan = Plan {
        ksize: references.params.ksize.get(),
        scaled: references.rates.finest().get(),
        threshold_bp,
        databases: databases.map(|(number, path)| Database { path, label: collection.label(number) }).collect(),
        database_id: &references.id,
        taxonomies: indexes.map(|(path, _)| path).chain(tables.iter().map(PathBuf::as_path)).collect(),
        samples,
    };
    let json = serde_json::to_string_pretty(&plan).map_err(crate::Error::invalid)?;
    terminal::print(|out| writeln!(out, "{json}"))
}
