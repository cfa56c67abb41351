//! `lauter search`

use std::path::PathBuf;

use super::args::{self, EmptyDatabases};
use super::query::QueryArgs;
use super::{Outcome, terminal};
use crate::Error;
use crate::collection::overlaps::Request;
use crate::collection::writer::{self, Target};
use crate::io::output::{Pending, Plan};
use crate::report::search as report;
use crate::search::{Score, Search};

/// Rank the sketches in databases by their similarity to a query
///
/// The score is the Jaccard index, or the angular similarity if the query has abundances.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter search genome.sig gtdb.zip --containment -o similar.csv"
)]
pub(super) struct Args {
    /// Write all matches to this CSV file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Report scores of at least this
    #[arg(short, long, default_value = "0.08", value_parser = args::fraction)]
    threshold: f64,
    /// Print this many matches; 0 prints all
    #[arg(short, long, value_name = "N", default_value = "3")]
    num_results: usize,
    /// Print only the best match
    #[arg(long)]
    best_only: bool,
    /// Score by the share of the query that is in a match
    #[arg(long, group = "contained")]
    containment: bool,
    /// Score by the share of the smaller sketch that is in the other
    #[arg(long, group = "contained")]
    max_containment: bool,
    /// Leave abundances aside
    #[arg(long)]
    ignore_abundance: bool,
    /// Add a 95% interval for the ANI of a containment search
    #[arg(long)]
    estimate_ani_ci: bool,
    /// Save the signatures of the matches
    #[arg(long, value_name = "FILE")]
    save_matches: Option<PathBuf>,
    #[command(flatten)]
    empty: EmptyDatabases,
    #[command(flatten)]
    query: QueryArgs,
}

impl Args {
    pub fn run(self) -> Outcome {
        let contained = self.containment || self.max_containment;
        if self.estimate_ani_ci && !contained {
            log::warn!(
                "--estimate-ani-ci gives intervals only with --containment or --max-containment"
            );
        }
        let plan = Plan::new();
        let output = plan.file_if(&self.output)?;
        let save_matches = Target::declare_if(&plan, &self.save_matches)?;
        self.query.with(&plan, |query, databases, check_md5| {
            check_md5();
            let score = match query.sketch().params().abundance && !self.ignore_abundance {
                true if contained => {
                    return Err(Error::invalid(
                        "containment does not use abundances; add --ignore-abundance",
                    ));
                }
                true => Score::Angular,
                false if self.containment => Score::Containment,
                false if self.max_containment => Score::MaxContainment,
                false => Score::Jaccard,
            };
            let (collection, intervals) =
                (&databases.collection, self.estimate_ani_ci && contained);
            let allow_unusable = self.empty.no_fail_on_empty_database;
            let request = Request {
                selection: databases.selection(),
                allow_unusable,
                ..Request::default()
            };
            let search = Search {
                score,
                threshold: self.threshold,
                best_only: self.best_only,
                intervals,
            };
            let found = search.run(query.sketch(), collection, &request)?;

            let mut pending = Pending::default();
            pending.write_if(&output, |out| {
                report::csv(out, query, &found, collection, intervals)
            })?;
            pending.add_if(&save_matches, |to| {
                writer::stage(
                    to,
                    collection.load(
                        &found
                            .iter()
                            .map(|similar| similar.locator)
                            .collect::<Vec<_>>(),
                    )?,
                )
            })?;
            pending.commit()?;
            let shown = match self.num_results {
                _ if self.best_only => 1,
                0 => usize::MAX,
                count => count,
            };
            terminal::show(&plan, output.as_ref(), |out| {
                report::table(out, &found, self.threshold, shown)
            })
        })
    }
}
