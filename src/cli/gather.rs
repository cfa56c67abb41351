//! `lauter gather`

use std::path::PathBuf;

use super::args::{EmptyDatabases, Selected, Thresholds, Tuning};
use super::query::{self, QueryArgs};
use super::{Outcome, terminal};
use crate::collection::overlaps::{Overlaps, Request};
use crate::collection::writer::{self, Target};
use crate::io::output::{Pending, Plan};
use crate::report::gather::{self as report, QueryReport};
use crate::{Collection, Gather, Gathered, Result, Signature};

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
    /// Write the CSV even if nothing matches (lauter always does)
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
        let allow_unusable = self.empty.no_fail_on_empty_database;
        Request {
            selection: databases.selection(),
            threshold: self.thresholds.get(),
            allow_unusable,
        }
    }
}

impl Args {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let output = &plan.file_if(&self.output)?;
        let save_ties = &plan.file_if(&self.save_ties)?;
        let save_prefetch_csv = &plan.file_if(&self.save_prefetch_csv)?;
        let save_prefetch = &Target::declare_if(&plan, &self.save_prefetch)?;
        let save_matches = &Target::declare_if(&plan, &self.save_matches)?;
        let output_unassigned = &Target::declare_if(&plan, &self.output_unassigned)?;
        let limit = self.num_results.filter(|&count| count > 0);
        let gather = Gather {
            limit,
            keep_ties: save_ties.is_some(),
            ties_by_md5: self.no_prefetch,
            ..self.settings.gather()
        };
        self.query.with(&plan, |query, databases, check_md5| {
            let collection = &databases.collection;
            let overlaps = collection.overlaps(&[query.sketch()], &self.settings.request(databases))?.swap_remove(0);
            let found = rayon::join(|| gather.cover(&overlaps, collection), check_md5).0?;
            let (report, mut pending) = (QueryReport { query, intervals: self.settings.estimate_ani_ci }, Pending::default());
            pending.write_if(output, |out| report.gather_csv(out, &found))?;
            pending.write_if(save_ties, |out| report::ties_csv(out, &found))?;
            pending.write_if(save_prefetch_csv, |out| report.prefetch_csv(out, &overlaps))?;
            pending.add_if(save_prefetch, |to| query::copy_out(collection, overlaps.hits.iter().map(|hit| hit.locator), to))?;
            pending.add_if(save_matches, |to| stage_matches(collection, &found, to))?;
            pending.add_if(output_unassigned, |to| writer::stage(to, [unassigned(query, &overlaps, &found)]))?;
            pending.commit()?;
            if found.matches.is_empty() {
                log::info!("no genome reaches the threshold; for small genomes, try --threshold-fraction or a lower --threshold-bp");
            }
            terminal::show(&plan, output.as_ref(), |out| report::table(out, query, &found, limit, terminal::width()))
        })
    }
}

pub(super) fn stage_matches(
    collection: &Collection,
    found: &Gathered,
    to: &Target,
) -> Result<Pending> {
    writer::stage(
        to,
        collection.load(
            &found
                .matches
                .iter()
                .map(|genome| genome.hit.locator)
                .collect::<Vec<_>>(),
        )?,
    )
}

/// The rest of the query. As in sourmash, it keeps its name only if nothing was taken from it.
pub(super) fn unassigned(query: &Signature, overlaps: &Overlaps, found: &Gathered) -> Signature {
    let rest = overlaps.query.filtered(|position| !found.taken[position]);
    let rest = if found.weighted {
        rest
    } else {
        rest.flattened()
    };
    if found.matches.is_empty() {
        query.with_sketch(rest)
    } else {
        Signature::new("", rest)
    }
}
