//! `lauter lca compare_csv`

use std::path::PathBuf;

use super::Columns;
use crate::cli::{Outcome, terminal};
use crate::compat::lca::report;
use crate::compat::lca::sheet::{Cut, Layout, Sheet};

/// List the genomes whose classification differs from a table of lineages
///
/// Two lineages are compatible if one continues the other.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter lca compare_csv classified.csv lineages.csv")]
pub(in crate::cli) struct Args {
    /// What `lca classify` wrote
    classified: PathBuf,
    /// A table of identifiers, each followed by its names from superkingdom to strain
    lineages: PathBuf,
    #[command(flatten)]
    columns: Columns,
    /// Accept tables that look mistaken
    #[arg(short, long)]
    force: bool,
    /// Say how many lineages each table has
    #[arg(short, long, help_heading = "General")]
    debug: bool,
}

impl Args {
    pub fn run(self) -> Outcome {
        let force = self.force;
        let classified = Sheet::read(
            &self.classified,
            Layout {
                force,
                ..Layout::CLASSIFICATIONS
            },
        )?;
        let lineages = Sheet::read(&self.lineages, self.columns.layout(Cut::Nowhere, force))?;
        if self.debug {
            log::info!(
                "the tables have {} and {} lineages",
                classified.len(),
                lineages.len()
            );
        }
        let comparison = classified.compare(&lineages);
        terminal::print(|out| report::differences(out, &comparison))?;
        log::info!(
            "of {} genomes in both tables, {} differ; {} are in only one",
            comparison.shared,
            comparison.differences.len(),
            classified.len() + lineages.len() - 2 * comparison.shared
        );
        Ok(())
    }
}
