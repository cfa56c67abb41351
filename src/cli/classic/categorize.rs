//! `lauter categorize`

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::base::error::InFile;
use crate::base::hint::Hint;
use crate::base::io::output::{Pending, Plan};
use crate::base::io::text;
use crate::cli::args::{self, Kind};
use crate::cli::{Outcome, terminal};
use crate::collection::{Found, IfNone, Subset};
use crate::report::search::{self as report, Category};
use crate::{Collection, Error, Result, Search};

/// Find the most similar other sketch in a database for each of many queries
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter categorize gtdb.zip bins/*.sig --csv closest.csv")]
pub(in crate::cli) struct Args {
    /// The sketches to choose from
    database: PathBuf,
    /// Signature files, zips, directories or other collections
    #[arg(required = true)]
    queries: Vec<PathBuf>,
    /// Report a Jaccard index of at least this
    #[arg(long, default_value_t = Search::DEFAULT_THRESHOLD, value_parser = args::fraction)]
    threshold: f64,
    /// Accept queries with abundances
    #[arg(long)]
    ignore_abundance: bool,
    /// Write each query's file and name, its match and their similarity, without a header
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Skip the query files that an earlier --csv lists
    #[arg(long, value_name = "FILE")]
    load_csv: Option<PathBuf>,
    #[command(flatten)]
    kind: Kind,
}

impl Args {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let csv = plan.file_if(&self.csv)?;
        plan.reads(&self.load_csv)?;
        let done = self
            .load_csv
            .as_deref()
            .map(first_column)
            .transpose()?
            .unwrap_or_default();
        let database = Collection::open([&self.database])?;
        let queries = Collection::open(&self.queries)?;
        plan.reads(database.files().union(&queries.files()))?;

        let search = Search::new().threshold(self.threshold);
        let mut rows = Vec::new();
        let subset = Subset::new(&queries, self.kind.selection());
        subset.scan(IfNone::Warn, Ok, |Found { signature, locator }| {
            let location = queries.source(locator).label();
            if done.contains(&location) {
                return Ok(());
            }
            let query = signature.record();
            if query.params.abundance && !self.ignore_abundance {
                let hint = Hint::IgnoreAbundance;
                return Err(Error::invalid(format_args!(
                    "`{}` has abundances{hint}",
                    query.label()
                )));
            }
            let closest = search.closest_other(&signature, &database)?;
            rows.push(Category {
                location,
                query,
                closest,
            });
            Ok(())
        })?;

        let mut pending = Pending::default();
        pending.write_if(&csv, |out| report::categories_csv(out, &rows))?;
        pending.commit()?;
        Ok(terminal::show(&plan, csv.as_ref(), |out| {
            report::categories(out, &rows)
        })?)
    }
}

fn first_column(path: &Path) -> Result<HashSet<String>> {
    let text = text::read(path)?;
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    reader
        .into_records()
        .map(|row| Ok(row.in_file(path)?[0].to_owned()))
        .collect()
}
