//! `lauter search`

use std::path::PathBuf;

use super::args::{self, EmptyDatabases};
use super::query::QueryArgs;
use super::{Outcome, manner, terminal};
use crate::base::io::output::{Pending, Plan};
use crate::collection::overlaps::Request;
use crate::collection::query::copy_in_order;
use crate::collection::writer::Target;
use crate::report::search as report;
use crate::{Error, Metric, Params, Result, Search};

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
    #[arg(short, long, default_value_t = Search::DEFAULT_THRESHOLD, value_parser = least_score)]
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

/// sourmash takes a negative one too, and reports all that share anything.
fn least_score(text: &str) -> Result<f64, &'static str> {
    match args::finite(text) {
        Ok(..0.0) => Ok(0.0),
        _ => args::fraction(text),
    }
}

impl Args {
    pub fn run(self) -> Outcome {
        if self.estimate_ani_ci && !self.by_containment() {
            log::warn!(
                "--estimate-ani-ci gives intervals only with --containment or --max-containment"
            );
        }
        let plan = Plan::new();
        let output = plan.file_if(&self.output)?;
        let save_matches = Target::declare_if(&plan, &self.save_matches)?;
        self.query
            .with(&plan, false, |query, databases, check_md5| {
                check_md5();
                let search = self.search(query.sketch().params())?;
                let collection = &databases.collection;
                let request = Request {
                    selection: databases.selection(),
                    allow_all_unusable: self.empty.no_fail_on_empty_database,
                    ..Request::default()
                };
                let found = search.run_with(query.sketch(), collection, &request)?;

                let mut pending = Pending::default();
                pending.write_if(&output, |out| {
                    if found.is_empty() && manner::is_sourmash() {
                        return Ok(());
                    }
                    report::csv(out, query, &found, collection, search.intervals)
                })?;
                pending.add_if(&save_matches, |to| {
                    copy_in_order(collection, found.iter().map(|similar| similar.locator), to)
                })?;
                pending.commit()?;
                terminal::show(&plan, output.as_ref(), |out| {
                    report::table(out, &found, self.threshold, self.matches_to_print())
                })
            })
    }

    fn by_containment(&self) -> bool {
        self.containment || self.max_containment
    }

    fn search(&self, query: &Params) -> Result<Search> {
        let weighted = query.abundance && !self.ignore_abundance;
        let metric = match weighted {
            true if self.by_containment() => {
                return Err(Error::invalid(
                    "containment does not use abundances; add --ignore-abundance",
                ));
            }
            true => Metric::Angular,
            false if self.containment => Metric::Containment,
            false if self.max_containment => Metric::MaxContainment,
            false => Metric::Jaccard,
        };
        Ok(Search {
            metric,
            threshold: self.threshold,
            // As in sourmash, an angular search keeps the other matches for the CSV.
            best_only: self.best_only && !weighted,
            intervals: self.estimate_ani_ci && self.by_containment(),
        })
    }

    fn matches_to_print(&self) -> usize {
        match self.num_results {
            _ if self.best_only => 1,
            0 => usize::MAX,
            count => count,
        }
    }
}
