//! `lauter multigather`

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::args::{self, Select, Selected};
use super::gather::{Settings, stage_matches, unassigned};
use super::{Outcome, progress, query, terminal};
use crate::collection::describe_kinds;
use crate::collection::writer::{self, Target};
use crate::io::output::{Folder, Pending, Plan};
use crate::report::gather::{self as report, QueryReport};
use crate::{Error, Result, Scaled, Signature};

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
    #[arg(long, num_args = 1.., value_name = "FILE", required_unless_present = "query_from_file")]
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

/// Queries share one pass over the databases until they fill a batch, so memory stays bounded.
pub(super) fn batch_is_full(queries: usize, hashes: usize) -> bool {
    let threads = rayon::current_num_threads();
    queries >= threads.max(8) || (queries >= threads && hashes >= 8 << 20)
}

impl Args {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let folder = plan.folder(&self.output_dir)?;
        let databases = self.select.open(self.db.clone(), self.force, &plan)?;
        let queries = query::open(
            args::with_listed(&self.query, self.query_from_file.as_ref(), &plan)?,
            false,
            &plan,
        )?;
        let (mut batch, mut bases) = (Vec::<(String, Signature)>::new(), HashSet::new());
        let census = progress::reading(&queries, || {
            let census = queries.for_each(&self.select.kind.selection(), |found| {
                let path = &queries.source(found.locator).path;
                query::check_md5(&found.signature, path);
                let query = match self.scaled {
                    Some(scaled) => query::at_scaled(&found.signature, scaled, path)?,
                    None => found.signature,
                };
                let base = self.base(&query);
                if !bases.insert(base.clone()) && !self.force_allow_overwrite_output {
                    return Err(Error::invalid(format_args!(
                        "two queries would both write {base}.csv; add -U, or select one k"
                    )));
                }
                let differs = |(_, first): &(_, Signature)| {
                    first
                        .sketch()
                        .params()
                        .common_sampling(query.sketch().params())
                        .is_none()
                };
                let hashes = batch.iter().map(|(_, query)| query.sketch().len()).sum();
                if batch.first().is_some_and(differs) || batch_is_full(batch.len(), hashes) {
                    self.gather(&std::mem::take(&mut batch), &databases, &folder)?;
                }
                batch.push((base, query));
                Ok(())
            })?;
            self.gather(&batch, &databases, &folder).map(|()| census)
        })?;
        if bases.is_empty() {
            return Err(Error::invalid(format_args!(
                "no query is as asked for; the files have {}",
                describe_kinds(&census.kinds())
            ))
            .into());
        }
        Ok(())
    }

    fn base(&self, query: &Signature) -> String {
        match Path::new(query.filename())
            .file_name()
            .filter(|&name| name != "-")
        {
            None => query.md5().to_string(),
            Some(name) if self.output_add_query_md5sum => {
                format!("{}.{}", name.display(), query.md5())
            }
            Some(name) => name.display().to_string(),
        }
    }

    fn gather(
        &self,
        batch: &[(String, Signature)],
        databases: &Selected,
        folder: &Folder,
    ) -> Result<()> {
        let sketches: Vec<_> = batch.iter().map(|(_, query)| query.sketch()).collect();
        let (collection, gather) = (&databases.collection, self.settings.gather());
        let overlaps = collection.overlaps(&sketches, &self.settings.request(databases))?;
        let results = batch
            .par_iter()
            .zip(overlaps)
            .map(|((base, query), overlaps)| {
                let found = gather.cover(&overlaps, collection)?;
                let csv = folder.file(format!("{base}.csv"))?;
                let matches = Target::within(folder, &format!("{base}.matches.sig"))?;
                let rest = Target::within(folder, &format!("{base}.unassigned{}", self.extension))?;
                let (report, mut pending) = (
                    QueryReport {
                        query,
                        intervals: self.settings.estimate_ani_ci,
                    },
                    Pending::default(),
                );
                pending.write(&csv, |out| report.gather_csv(out, &found))?;
                pending.add(stage_matches(collection, &found, &matches)?);
                pending.add(writer::stage(
                    &rest,
                    [unassigned(query, &overlaps, &found)],
                )?);
                Ok((found, csv, pending))
            });
        for ((base, query), result) in batch.iter().zip(results.collect::<Vec<Result<_>>>()) {
            let (found, csv, pending) = result?;
            pending.commit()?;
            log::info!("{base}: {} matches", found.matches.len());
            terminal::show(folder.plan(), Some(&csv), |out| {
                report::table(out, query, &found, None, terminal::width())
            })?;
        }
        Ok(())
    }
}
