//! `lauter prefetch`

use std::path::PathBuf;

use super::Outcome;
use super::args::{Thresholds, Tuning};
use super::query::{self, QueryArgs};
use crate::Signature;
use crate::collection::overlaps::Request;
use crate::collection::writer::{self, Target};
use crate::io::output::{Pending, Plan};
use crate::report::gather::QueryReport;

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
        let output = &plan.file_if(&self.output)?;
        let save_matches = &Target::declare_if(&plan, &self.save_matches)?;
        let save_matching_hashes = &Target::declare_if(&plan, &self.save_matching_hashes)?;
        let save_unmatched_hashes = &Target::declare_if(&plan, &self.save_unmatched_hashes)?;
        self.query.with(&plan, |query, databases, check_md5| {
            check_md5();
            let collection = &databases.collection;
            let request = Request {
                selection: databases.selection(),
                threshold: self.thresholds.get(),
                allow_unusable: true,
            };
            let overlaps = collection
                .overlaps(&[query.sketch()], &request)?
                .swap_remove(0);
            let (report, mut pending) = (
                QueryReport {
                    query,
                    intervals: self.estimate_ani_ci,
                },
                Pending::default(),
            );
            pending.write_if(output, |out| report.prefetch_csv(out, &overlaps))?;
            pending.add_if(save_matches, |to| {
                query::copy_out(collection, overlaps.hits.iter().map(|hit| hit.locator), to)
            })?;
            if save_matching_hashes.is_some() || save_unmatched_hashes.is_some() {
                let mut matched = vec![false; overlaps.query.len()];
                for hit in &overlaps.hits {
                    overlaps
                        .positions(hit)?
                        .iter()
                        .for_each(|&position| matched[position as usize] = true);
                }
                for (to, wanted, suffix) in [
                    (save_matching_hashes, true, "known"),
                    (save_unmatched_hashes, false, "unknown"),
                ] {
                    let name = if query.name().is_empty() {
                        String::new()
                    } else {
                        format!("{}-{suffix}", query.name())
                    };
                    let part = overlaps
                        .query
                        .filtered(|position| matched[position] == wanted);
                    pending.add_if(to, |to| writer::stage(to, [Signature::new(name, part)]))?;
                }
            }
            pending
                .commit()
                .inspect(|()| log::info!("{} genomes reach the threshold", overlaps.hits.len()))
        })
    }
}
