//! The arguments that say which files make up which sample.

use std::path::PathBuf;

use crate::base::io::output::Plan;
use crate::cli::{Outcome, usage};
use crate::inputs::samples::traits::Traits;
use crate::inputs::samples::{self, Sample};

#[derive(clap::Args)]
#[group(id = "input", required = true, multiple = true)]
pub(in crate::cli) struct Args {
    /// Reads or signatures; each file, or folder of reads, is a sample that is named after it
    files: Vec<PathBuf>,
    /// First mates; each is a sample together with its -2
    #[arg(short = '1', value_name = "FILE", num_args = 1..)]
    first: Vec<PathBuf>,
    /// Second mates, in the same order
    #[arg(short = '2', value_name = "FILE", num_args = 1..)]
    second: Vec<PathBuf>,
    /// A table with the columns sample, fastq_1 and fastq_2, or a sheet of nf-core/taxprofiler or mag
    #[arg(long, value_name = "FILE")]
    samples: Option<PathBuf>,
}

impl Args {
    /// Declares the sheet and the files of the `samples` as inputs.
    pub fn declare(&self, samples: &[Sample], plan: &Plan) -> Outcome {
        plan.reads(&self.samples)?;
        Ok(plan.reads(samples.iter().flat_map(|sample| &sample.files))?)
    }

    /// The samples, and what their sheet says of them.
    pub fn resolve(&self) -> Outcome<(Vec<Sample>, Traits)> {
        let Self {
            files,
            first,
            second,
            samples: sheet,
        } = self;
        if first.len() != second.len() {
            return usage(format!(
                "-1 has {} files and -2 has {}; they go in pairs",
                first.len(),
                second.len()
            ));
        }
        samples::warn_of_mates(files);
        let mut all: Vec<_> = files
            .iter()
            .map(|path| Sample::of_path(path))
            .collect::<Result<_, _>>()?;
        all.extend(
            first
                .iter()
                .zip(second)
                .map(|(first, second)| Sample::of_mates(first, second)),
        );
        let sheet = sheet.as_deref().map(samples::read_sheet).transpose()?;
        let (listed, traits) = sheet.unwrap_or_default();
        all.extend(listed);
        samples::check(&all).or_else(|fault| usage(fault.to_string()))?;
        Ok((all, traits))
    }
}
