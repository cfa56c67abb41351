//! `lauter lca classify` and `summarize`

use std::path::PathBuf;

use super::Reading;
use crate::base::io::output::{Pending, Plan};
use crate::cli::{Outcome, args, progress, terminal, usage};
use crate::compat::lca::report;
use crate::compat::lca::votes::Votes;

/// What both commands take.
#[derive(clap::Args)]
struct Inputs {
    /// LCA databases, in JSON or SQLite
    #[arg(long, value_name = "FILE", num_args = 1.., required = true)]
    db: Vec<PathBuf>,
    /// Signature files, zips, directories or other collections
    #[arg(long, value_name = "FILE", num_args = 0..)]
    query: Vec<PathBuf>,
    /// Also read the queries listed here, one on each line
    #[arg(long, value_name = "FILE")]
    query_from_file: Option<PathBuf>,
    /// Ignore a taxon that fewer hashes than this stand for
    #[arg(long, value_name = "N", default_value = "5")]
    threshold: u64,
    #[command(flatten)]
    reading: Reading,
}

impl Inputs {
    /// Hands the votes of every query to `report`.
    fn vote(
        &self,
        plan: &Plan,
        weighted: bool,
        report: impl FnOnce(&[Votes]) -> crate::Result<()>,
    ) -> Outcome {
        let paths = args::with_listed(&self.query, self.query_from_file.as_ref(), plan)?;
        if paths.is_empty() {
            return usage("there is no query; give --query or --query-from-file");
        }
        let queries = self.reading.open(&paths, plan)?;
        let databases = self.reading.databases(&self.db, plan)?;
        let votes = progress::reading(&queries, || databases.votes(&queries, weighted))?;
        Ok(report(&votes)?)
    }
}

/// Give each genome the lowest taxon that its hashes agree on
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter lca classify --db gtdb.lca.json.gz --query bins.zip -o bins.csv"
)]
pub(in crate::cli) struct Classify {
    /// Write the CSV here
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Take the taxon with the most hashes, if they exceed --threshold
    #[arg(long)]
    majority: bool,
    #[command(flatten)]
    inputs: Inputs,
}

impl Classify {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let output = plan.file(&self.output)?;
        let threshold = self.inputs.threshold;
        self.inputs.vote(&plan, false, |queries| {
            let rule = if self.majority {
                Votes::majority
            } else {
                Votes::consensus
            };
            let mut pending = Pending::default();
            pending.write(&output, |out| {
                report::classifications(out, queries, |votes| rule(votes, threshold))
            })?;
            pending.commit()
        })
    }
}

/// Count each sample's hashes by taxon
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter lca summarize --db gtdb.lca.json.gz --query sample.sig -o taxa.csv"
)]
pub(in crate::cli) struct Summarize {
    /// Write the counts to this CSV file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Count each hash once
    #[arg(long)]
    ignore_abundance: bool,
    #[command(flatten)]
    inputs: Inputs,
}

impl Summarize {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let output = plan.file_if(&self.output)?;
        let threshold = self.inputs.threshold;
        self.inputs.vote(&plan, !self.ignore_abundance, |queries| {
            let mut pending = Pending::default();
            pending.write_if(&output, |out| report::summary_csv(out, queries, threshold))?;
            pending.commit()?;
            terminal::show(&plan, output.as_ref(), |out| {
                report::summary_lines(out, queries, threshold)
            })
        })
    }
}
