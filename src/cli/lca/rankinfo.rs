//! `lauter lca rankinfo`

use std::path::PathBuf;

use super::Reading;
use crate::base::io::output::Plan;
use crate::cli::{Outcome, terminal};
use crate::compat::lca::report;

/// Count the hashes of LCA databases by the rank of their taxon
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter lca rankinfo gtdb.lca.json.gz")]
pub(in crate::cli) struct Args {
    /// LCA databases, in JSON or SQLite
    #[arg(required = true)]
    db: Vec<PathBuf>,
    /// Count only hashes that at least this many genomes of one database hold
    #[arg(long, value_name = "N", default_value = "0")]
    minimum_num: usize,
    #[command(flatten)]
    reading: Reading,
}

impl Args {
    pub fn run(self) -> Outcome {
        let databases = self.reading.databases(&self.db, &Plan::new())?;
        let counts = databases.hashes_by_rank(self.minimum_num);
        if counts.iter().all(|&count| count == 0) {
            log::warn!("no hash has a lineage");
            return Ok(());
        }
        Ok(terminal::print(|out| report::ranks(out, &counts))?)
    }
}
