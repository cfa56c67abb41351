//! `lauter gather`

use std::path::PathBuf;

use super::args::{EmptyDatabases, Selected, Thresholds, Tuning};
use super::query::QueryArgs;
use super::{Outcome, manner, terminal};
use crate::base::io::output::Plan;
use crate::collection::overlaps::Request;
use crate::collection::writer::Target;
use crate::report::gather::{self as report, GatherFiles, PrefetchFiles, QueryReport};
use crate::{Gather, Gathered, Result, Signature};

/// Decompose a sample into the reference genomes that it contains
///
/// Takes the genome that shares the most hashes with the sample, removes those hashes, and repeats.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter gather sample.sig genomes.zip -o gather.csv")]
pub(super) struct Args {
    /// Write the matches to this CSV file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Stop after this many matches
    #[arg(short, long, value_name = "N")]
    num_results: Option<usize>,
    #[command(flatten)]
    settings: Settings,
    /// Save the signatures of the matches
    #[arg(long, value_name = "FILE")]
    save_matches: Option<PathBuf>,
    /// Save the hashes that no match explains, as a signature
    #[arg(long, value_name = "FILE")]
    output_unassigned: Option<PathBuf>,
    /// Write a CSV of the genomes that were exactly as good as each match
    #[arg(long, value_name = "FILE")]
    save_ties: Option<PathBuf>,
    /// Save the signatures of all genomes that reach the threshold
    #[arg(long, value_name = "FILE")]
    save_prefetch: Option<PathBuf>,
    /// Write a CSV of all genomes that reach the threshold
    #[arg(long, value_name = "FILE")]
    save_prefetch_csv: Option<PathBuf>,
    /// Break ties by md5 instead of by order in the database, as sourmash does with this flag
    #[arg(long, overrides_with = "prefetch")]
    no_prefetch: bool,
    #[arg(long, hide = true)]
    prefetch: bool,
    /// Write the CSV even if nothing matches (only needed under the name sourmash)
    #[arg(long)]
    create_empty_results: bool,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    query: QueryArgs,
}

/// What gather and multigather have in common.
#[derive(clap::Args)]
pub(super) struct Settings {
    #[command(flatten)]
    thresholds: Thresholds,
    /// Count each hash of the query once
    #[arg(long)]
    ignore_abundance: bool,
    /// Add 95% intervals for the ANI columns
    #[arg(long)]
    pub estimate_ani_ci: bool,
    #[command(flatten)]
    empty: EmptyDatabases,
}

impl Settings {
    pub fn gather(&self) -> Gather {
        Gather {
            threshold: self.thresholds.get(),
            ignore_abundance: self.ignore_abundance,
            ..Gather::new()
        }
    }

    pub fn request<'a>(&self, databases: &'a Selected) -> Request<'a> {
        Request {
            selection: databases.selection(),
            threshold: self.thresholds.get(),
            allow_unusable: false,
            allow_all_unusable: self.empty.no_fail_on_empty_database,
        }
    }

    pub fn report<'a>(&self, query: &'a Signature) -> QueryReport<'a> {
        QueryReport {
            query,
            intervals: self.estimate_ani_ci,
        }
    }
}

impl Args {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let files = self.files(&plan)?;
        let gather = Gather {
            limit: self.num_results.filter(|&count| count > 0),
            keep_ties: files.ties.is_some(),
            ties_by_md5: self.no_prefetch,
            ..self.settings.gather()
        };
        self.query.with(
            &plan,
            self.tuning.is_linear(),
            |query, databases, check_md5| {
                manner::require_hashes(query)?;
                let collection = &databases.collection;
                let request = self.settings.request(databases);
                let overlaps = collection.overlaps_of(query.sketch(), &request)?;
                let (found, ()) = rayon::join(|| gather.cover(&overlaps, collection), check_md5);
                let found = found?;

                let report = self.settings.report(query);
                self.without_empty(files.clone(), &found)
                    .stage(report, &overlaps, &found, collection)?
                    .commit()?;
                if found.matches.is_empty() {
                    log::info!(
                        "no genome reaches the threshold; for small genomes, try \
                     --threshold-fraction or a lower --threshold-bp"
                    );
                }
                terminal::show(&plan, files.csv.as_ref(), |out| {
                    report::table(out, query, &found, gather.limit, terminal::width())
                })?;
                // The process ends here, and the system takes memory back faster than it can be freed.
                std::mem::forget(overlaps);
                Ok(())
            },
        )
    }

    fn files(&self, plan: &Plan) -> Result<GatherFiles> {
        Ok(GatherFiles {
            csv: plan.file_if(&self.output)?,
            ties: plan.file_if(&self.save_ties)?,
            prefetch: PrefetchFiles {
                csv: plan.file_if(&self.save_prefetch_csv)?,
                matches: Target::declare_if(plan, &self.save_prefetch)?,
                as_sourmash: manner::is_sourmash(),
                ..PrefetchFiles::default()
            },
            matches: Target::declare_if(plan, &self.save_matches)?,
            unassigned: Target::declare_if(plan, &self.output_unassigned)?,
            omits_lone_header: manner::is_sourmash(),
        })
    }

    /// Drops the outputs that sourmash does not write when they would be empty.
    fn without_empty(&self, mut files: GatherFiles, found: &Gathered) -> GatherFiles {
        let is_omitted = |target: &mut Target| manner::omits_empty(target.path());
        if found.matches.is_empty() {
            files.matches.take_if(is_omitted);
            files
                .csv
                .take_if(|csv| !self.create_empty_results && manner::omits_empty(csv.path()));
        }
        if found.taken.iter().all(|&is_taken| is_taken) {
            files.unassigned.take_if(is_omitted);
        }
        files
    }
}
