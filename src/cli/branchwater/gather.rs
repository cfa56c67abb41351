//! `lauter scripts fastgather` and `fastmultigather`

use std::path::PathBuf;

use super::Select;
use crate::Result;
use crate::base::io::output::{Pending, Plan};
use crate::cli::{Outcome, args, progress};
use crate::compat::branchwater::Input;
use crate::compat::branchwater::gather::{Job, SideFiles};

#[derive(clap::Args)]
pub(super) struct Common {
    /// The sketches of the samples: a signature file, a zip, a manifest or a list of paths
    query_paths: PathBuf,
    /// The genomes: any of those, or an index
    against_paths: PathBuf,
    /// The base pairs that a match must explain
    #[arg(short, long, value_name = "BP", default_value = "50000", value_parser = args::not_negative)]
    threshold_bp: f64,
    #[command(flatten)]
    pub select: Select,
}

impl Common {
    fn run(&self, plan: &Plan, stage: impl FnOnce(&Job) -> Result<Pending>) -> Outcome {
        let job = Job {
            queries: &Input::open(&self.query_paths, plan)?,
            against: &Input::open(&self.against_paths, plan)?,
            wanted: self.select.wanted(),
            threshold_bp: self.threshold_bp as u64,
        };
        Ok(progress::reading(&job.against.collection, || stage(&job))?.commit()?)
    }
}

/// Find the genomes in one sample
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter scripts fastgather sample.sig gtdb.zip -o sample.csv")]
pub(super) struct One {
    #[command(flatten)]
    pub common: Common,
    /// Write the matches here, as CSV
    #[arg(short, long, value_name = "FILE")]
    output_gather: PathBuf,
    /// Write every genome that shares enough here, as CSV
    #[arg(long, value_name = "FILE")]
    output_prefetch: Option<PathBuf>,
}

impl One {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        // The plugin makes the folder of this file, and the other output may count on that.
        if let Some(file) = &self.output_prefetch {
            plan.make_folder_for(file)?;
        }
        let output = plan.file(&self.output_gather)?;
        let prefetch = plan.file_if(&self.output_prefetch)?;
        self.common
            .run(&plan, |job| job.one(&output, prefetch.as_ref()))
    }
}

/// Find the genomes in many samples
///
/// Unless the genomes are in an index, each sample with a match also gets WORD.prefetch.csv in the
/// working folder, where WORD is the first word of its name.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter scripts fastmultigather samples.zip gtdb.zip -o samples.csv"
)]
pub(super) struct Many {
    #[command(flatten)]
    pub common: Common,
    /// Write the matches of all samples here, as CSV
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Write a prefetch file for every sample, even one without a match
    #[arg(long, alias = "create-empty-prefetch-results")]
    create_empty_results: bool,
    /// Write the hashes that were found in each sample to NAME.matches.sig
    #[arg(long)]
    save_matches: bool,
}

impl Many {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let output = plan.file(&self.output)?;
        let side_files = SideFiles {
            plan: plan.clone(),
            even_if_empty: self.create_empty_results,
            save_matches: self.save_matches,
        };
        self.common.run(&plan, |job| job.many(&output, &side_files))
    }
}
