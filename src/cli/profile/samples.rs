//! The arguments that say which files make up which sample.

use std::path::{Path, PathBuf};

use crate::base::io::output::Plan;
use crate::cli::{Outcome, usage};
use crate::inputs::samples::traits::Traits;
use crate::inputs::samples::{self, Sample, run_folder};

#[derive(clap::Args)]
#[group(id = "input", multiple = true)]
pub(in crate::cli) struct Args {
    /// Reads or signatures; each file, or folder of reads, is a sample that is named after it
    files: Vec<PathBuf>,
    /// First mates; each is a sample together with its -2
    #[arg(short = '1', value_name = "FILE", num_args = 1..)]
    first: Vec<PathBuf>,
    /// Second mates, in the same order
    #[arg(short = '2', value_name = "FILE", num_args = 1..)]
    second: Vec<PathBuf>,
    /// The folder of a sequencing run or of an earlier output; or a table with the columns sample, fastq_1 and fastq_2
    #[arg(long, value_name = "PATH")]
    samples: Option<PathBuf>,
}

impl Args {
    /// Declares the sheet and the files of the `samples` as inputs.
    pub fn declare(&self, samples: &[Sample], plan: &Plan) -> Outcome {
        plan.reads(&self.samples)?;
        Ok(plan.reads(samples.iter().flat_map(|sample| &sample.files))?)
    }

    pub fn are_given(&self) -> bool {
        self.samples.is_some()
            || [&self.files, &self.first, &self.second]
                .iter()
                .any(|files| !files.is_empty())
    }

    /// `last_taken` are the values of a `flag` that takes any number, and so takes the reads that follow it.
    pub fn require(&self, flag: &str, last_taken: &[PathBuf]) -> Outcome {
        match last_taken {
            _ if self.are_given() => Ok(()),
            [_, .., last] => usage(format!(
                "there are no samples, since {flag} takes every file after it, even {}; put reads before {flag}",
                last.display()
            )),
            _ => usage("there are no samples; give files of reads, -1 and -2, or --samples"),
        }
    }

    /// The samples, and what their sheet says of them. None is sought in the `output` folder.
    pub fn resolve(&self, output: &Path) -> Outcome<(Vec<Sample>, Traits)> {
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
        let (listed, traits) = match sheet {
            Some(run) if run.is_dir() => (run_folder::samples_in(run, output)?, Traits::default()),
            Some(sheet) => samples::read_sheet(sheet)?,
            None => Default::default(),
        };
        all.extend(listed);
        samples::check(&all).or_else(|fault| usage(fault.to_string()))?;
        Ok((all, traits))
    }
}
