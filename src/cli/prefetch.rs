//! `lauter prefetch`

use std::path::PathBuf;

use super::args::{Thresholds, Tuning};
use super::query::QueryArgs;
use super::{Outcome, manner};
use crate::base::io::output::Plan;
use crate::collection::overlaps::Request;
use crate::collection::writer::Target;
use crate::report::gather::{PrefetchFiles, QueryReport};

/// List every genome that shares enough with a sample
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter prefetch sample.sig gtdb.zip -o candidates.csv --save-matches candidates.zip"
)]
pub(super) struct Args {
    /// Write the matches to this CSV file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    thresholds: Thresholds,
    /// Save the signatures of the matches
    #[arg(long, value_name = "FILE")]
    save_matches: Option<PathBuf>,
    /// Save the hashes of the query that some match has
    #[arg(long, value_name = "FILE")]
    save_matching_hashes: Option<PathBuf>,
    /// Save the hashes of the query that no match has
    #[arg(long, value_name = "FILE")]
    save_unmatched_hashes: Option<PathBuf>,
    /// Add 95% intervals for the ANI columns
    #[arg(long)]
    estimate_ani_ci: bool,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    query: QueryArgs,
}

impl Args {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let files = PrefetchFiles {
            csv: plan.file_if(&self.output)?,
            matches: Target::declare_if(&plan, &self.save_matches)?,
            known: Target::declare_if(&plan, &self.save_matching_hashes)?,
            unknown: Target::declare_if(&plan, &self.save_unmatched_hashes)?,
            as_sourmash: manner::is_sourmash(),
        };
        self.query.with(
            &plan,
            self.tuning.is_linear(),
            |query, databases, check_md5| {
                check_md5();
                manner::require_hashes(query)?;
                let collection = &databases.collection;
                let request = Request {
                    selection: databases.selection(),
                    threshold: self.thresholds.get(),
                    allow_unusable: true,
                    allow_all_unusable: false,
                };
                let overlaps = collection.overlaps_of(query.sketch(), &request)?;
                if overlaps.hits.is_empty() && manner::is_sourmash() {
                    let selected = databases.subset().count()?;
                    manner::refuse_if(selected == 0, "no sketch of the databases is selected")?;
                }
                let report = QueryReport {
                    query,
                    intervals: self.estimate_ani_ci,
                };
                files.stage(report, &overlaps, collection)?.commit()?;
                log::info!("{} genomes reach the threshold", overlaps.hits.len());
                Ok(())
            },
        )
    }
}
