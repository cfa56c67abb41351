//! `lauter multigather`

use std::path::PathBuf;

use super::args::{self, Select};
use super::gather::Settings;
use super::{Outcome, manner, progress, terminal};
use crate::base::io::output::{Pending, Plan};
use crate::collection::overlaps::Overlaps;
use crate::collection::query;
use crate::gather::many::{Multigather, Query};
use crate::report::gather::{self as report, GatherFiles};
use crate::{Gathered, Result, Scaled};

/// Gather many samples against the same databases
///
/// Writes BASE.csv, BASE.matches.sig and BASE.unassigned.sig for each query, where BASE is the name
/// of the file that the query was sketched from.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter multigather --query samples/*.sig --db gtdb.lauter --output-dir results"
)]
pub(super) struct Args {
    /// Signature files or collections of queries
    #[arg(long, num_args = 0.., value_name = "FILE", required_unless_present = "query_from_file")]
    query: Vec<PathBuf>,
    /// Also take queries from the files listed here, one on each line
    #[arg(long, value_name = "FILE")]
    query_from_file: Option<PathBuf>,
    /// Databases to look in
    #[arg(long, num_args = 1.., value_name = "FILE", required = true)]
    db: Vec<PathBuf>,
    /// Write into this folder
    #[arg(long, alias = "outdir", value_name = "DIR", default_value = ".")]
    output_dir: PathBuf,
    /// Add each query's md5 to the names of its outputs
    #[arg(short = 'U', long)]
    output_add_query_md5sum: bool,
    /// The extension, and so the format, of the unassigned hashes
    #[arg(short = 'E', long, default_value = ".sig")]
    extension: String,
    /// Let a later query replace the outputs of an earlier one with the same BASE
    #[arg(long)]
    force_allow_overwrite_output: bool,
    /// Downsample the queries to this scaled first
    #[arg(long, value_name = "N", value_parser = args::scaled)]
    scaled: Option<Scaled>,
    /// Skip unreadable members of a database, with a warning
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    select: Select,
}

impl Args {
    pub fn run(self) -> Outcome {
        if self.settings.estimate_ani_ci && manner::is_sourmash() {
            log::warn!(
                "sourmash's multigather writes no intervals, so --estimate-ani-ci is not used"
            );
        }
        let plan = Plan::new();
        let folder = plan.folder(&self.output_dir)?;
        let mut databases = self.select.open(self.db.clone(), self.force, &plan)?;
        if manner::is_sourmash() {
            databases.collection.search_in_sourmash_order();
        }
        let paths = args::with_listed(&self.query, self.query_from_file.as_ref(), &plan)?;
        let queries = query::open(paths, false, &plan)?;
        let multigather = Multigather {
            gather: self.settings.gather(),
            databases: &databases.collection,
            request: self.settings.request(&databases),
            scaled: self.scaled,
            md5_in_base: self.output_add_query_md5sum,
            allow_same_base: self.force_allow_overwrite_output,
            skip_unfit: manner::is_sourmash(),
        };
        let stage = |query: &Query, overlaps: &Overlaps, found: Gathered| {
            let mut files = GatherFiles::within(&folder, &query.base, &self.extension)?;
            let mut report = self.settings.report(&query.signature);
            if manner::is_sourmash() {
                files.omits_lone_header = true;
                files
                    .unassigned
                    .take_if(|to| found.matches.is_empty() && manner::omits_empty(to.path()));
                report.intervals = false;
            }
            let pending = files.stage(report, overlaps, &found, &databases.collection)?;
            Ok(Staged {
                found,
                files,
                pending,
            })
        };
        let finish = |query: &Query, staged: Staged| staged.finish(query, &plan);
        progress::reading(&queries, || {
            multigather.run(&queries, &self.select.kind.selection(), stage, finish)
        })?;
        Ok(())
    }
}

/// The result of one query, with its files written but not yet in place.
struct Staged {
    found: Gathered,
    files: GatherFiles,
    pending: Pending,
}

impl Staged {
    fn finish(self, query: &Query, plan: &Plan) -> Result<()> {
        self.pending.commit()?;
        log::info!("{}: {} matches", query.base, self.found.matches.len());
        terminal::show(plan, self.files.csv.as_ref(), |out| {
            report::table(out, &query.signature, &self.found, None, terminal::width())
        })
    }
}
