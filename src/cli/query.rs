//! The arguments of commands that look for one query in databases.

use std::path::PathBuf;

use super::args::{self, Select, Selected};
use super::{Outcome, manner, progress};
use crate::base::error::shown;
use crate::base::io::output::Plan;
use crate::collection::query::{at_scaled, check_md5, load_one};
use crate::{Result, Scaled, Signature};

#[derive(clap::Args)]
pub(super) struct QueryArgs {
    /// The signature to look for
    query: PathBuf,
    /// Signature files, zips, directories, indexes or other collections to look in
    #[arg(required_unless_present = "db_from_file")]
    databases: Vec<PathBuf>,
    /// Also look in the databases listed here, one on each line
    #[arg(long, value_name = "FILE")]
    db_from_file: Option<PathBuf>,
    /// Of several sketches in the query file, take the one whose md5 starts with this
    #[arg(long, value_name = "PREFIX")]
    md5: Option<String>,
    /// Downsample the query to this scaled first
    #[arg(long, value_name = "N", value_parser = args::scaled)]
    scaled: Option<Scaled>,
    /// Skip unreadable members of a database, with a warning
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    select: Select,
}

impl QueryArgs {
    /// Loads the query, opens the databases, and runs `work` on them. It also gets a check of the
    /// query's md5, to run when a core is free: for a large query that takes as long as an index lookup.
    pub fn with(
        &self,
        plan: &Plan,
        is_linear: bool,
        work: impl FnOnce(&Signature, &Selected, &(dyn Fn() + Sync)) -> Result<()>,
    ) -> Outcome {
        let stored = load_one(
            &self.query,
            &self.select.kind.selection(),
            self.md5.as_deref(),
            plan,
        )?;
        let paths = args::with_listed(&self.databases, self.db_from_file.as_ref(), plan)?;
        let mut databases = self.select.open(paths, self.force, plan)?;
        if manner::is_sourmash() && !is_linear {
            databases.collection.search_in_sourmash_order();
        }
        let coarser = self
            .scaled
            .map(|scaled| at_scaled(&stored, scaled, &self.query))
            .transpose()?;
        let query = coarser.as_ref().unwrap_or(&stored);
        if query.sketch().is_empty() {
            log::warn!(
                "{}: the query has no hashes, so nothing can match",
                shown(&self.query)
            );
        }
        let check = || check_md5(&stored, &self.query);
        Ok(progress::reading(&databases.collection, || {
            work(query, &databases, &check)
        })?)
    }
}
