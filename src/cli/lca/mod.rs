//! `lauter lca`

mod compare_csv;
mod index;
mod queries;
mod rankinfo;

use std::path::PathBuf;

use super::{Outcome, args, progress};
use crate::base::io::output::Plan;
use crate::compat::lca::Databases;
use crate::compat::lca::sheet::{Cut, Layout};
use crate::{Collection, Scaled};

/// Build and use sourmash's lowest-common-ancestor databases
///
/// These commands are for existing pipelines. `gather` with `tax`, or `profile`, is more accurate.
#[derive(clap::Subcommand)]
#[command(after_help = "Example:\n  lauter lca classify --db gtdb.lca.json.gz --query bin.sig")]
pub(super) enum Command {
    Index(index::Args),
    Classify(queries::Classify),
    Summarize(queries::Summarize),
    Rankinfo(rankinfo::Args),
    #[command(name = "compare_csv", alias = "compare")]
    CompareCsv(compare_csv::Args),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Index(args) => args.run(),
            Self::Classify(args) => args.run(),
            Self::Summarize(args) => args.run(),
            Self::Rankinfo(args) => args.run(),
            Self::CompareCsv(args) => args.run(),
        }
    }
}

/// How databases are read.
#[derive(clap::Args)]
struct Reading {
    /// Downsample the databases to this scaled, if they are finer
    #[arg(long, value_name = "N", value_parser = args::scaled)]
    scaled: Option<Scaled>,
    /// Say which files are read
    #[arg(short, long, help_heading = "General")]
    debug: bool,
}

impl Reading {
    fn open(&self, paths: &[PathBuf], plan: &Plan) -> Outcome<Collection> {
        plan.reads(paths)?;
        let collection = Collection::open(paths)?;
        plan.reads(collection.files())?;
        if self.debug {
            for source in collection.sources() {
                log::info!("reading {}", source.path.display());
            }
        }
        Ok(collection)
    }

    fn databases(&self, paths: &[PathBuf], plan: &Plan) -> Outcome<Databases> {
        let collection = self.open(paths, plan)?;
        Ok(progress::reading(&collection, || {
            Databases::read(&collection, self.scaled)
        })?)
    }
}

/// How a table of lineages is laid out.
#[derive(clap::Args)]
struct Columns {
    /// The column of the superkingdom, which the lower ranks follow
    #[arg(short = 'C', long, value_name = "N", default_value = "2", value_parser = clap::value_parser!(u16).range(2..))]
    start_column: u16,
    /// The table has tabs between its cells
    #[arg(long)]
    tabs: bool,
    /// The table has no header
    #[arg(long)]
    no_headers: bool,
}

impl Columns {
    fn layout(&self, cut: Cut, force: bool) -> Layout {
        Layout {
            first_rank: usize::from(self.start_column) - 1,
            has_tabs: self.tabs,
            has_header: !self.no_headers,
            cut,
            force,
        }
    }
}
