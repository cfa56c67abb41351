//! `lauter scripts cluster`

use std::path::PathBuf;

use super::Cores;
use crate::base::io::output::{Pending, Plan};
use crate::cli::{Outcome, args};
use crate::compat::branchwater::cluster::Clusters;

const MEASURES: [&str; 5] = [
    "containment",
    "max_containment",
    "jaccard",
    "average_containment_ani",
    "max_containment_ani",
];

/// Group the sketches that a chain of similar pairs connects
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter scripts cluster pairs.csv -t 0.95 -o clusters.csv")]
pub(super) struct Args {
    /// The output of `pairwise` or `multisearch`
    pairwise_csv: PathBuf,
    /// Write the clusters here, as CSV
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write the number of clusters of each size here, as CSV
    #[arg(long, value_name = "FILE")]
    cluster_sizes: Option<PathBuf>,
    /// The measure of similarity
    #[arg(long, value_name = "NAME", default_value = "average_containment_ani", value_parser = MEASURES)]
    similarity_column: String,
    /// The similarity that connects a pair
    #[arg(short, long, value_name = "X", default_value = "0.95", value_parser = args::finite)]
    threshold: f64,
    #[command(flatten)]
    pub cores: Cores,
}

impl Args {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let output = plan.file(&self.output)?;
        let sizes = plan.file_if(&self.cluster_sizes)?;
        plan.reads([&self.pairwise_csv])?;
        let clusters = Clusters::read(&self.pairwise_csv, &self.similarity_column, self.threshold)?;
        let mut pending = Pending::default();
        pending.write(&output, |out| clusters.write(out))?;
        pending.write_if(&sizes, |out| clusters.write_sizes(out))?;
        pending.commit()?;
        log::info!("clusters: {}", clusters.len());
        Ok(())
    }
}
