//! `lauter deplete`

use std::path::PathBuf;

use super::profile::samples;
use super::progress::{self, Bars};
use super::sketch::Letters;
use super::{Outcome, picked, usage};
use crate::base::io::output::{Pending, Plan};
use crate::deplete::{Depletion, Host, HostFiles};
use crate::inputs::samples::Sample;
use crate::report::deplete::{self, Files};

/// Remove a host's reads
///
/// A read goes if any short stretch of it could be the host's, and a pair if either mate does. The reads
/// are read once, so they may come through a pipe. With several samples, put {sample} in the name of each
/// file of reads.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter deplete reads.fq.gz --host human.fa.gz phix.fa -o clean.fq.gz\n  \
                  lauter deplete --host human.fa.gz phix.fa --save-host human.host\n  \
                  lauter deplete --samples run_folder --host human.host -o {sample}_1.fq.gz -O {sample}_2.fq.gz --summary host.tsv"
)]
#[command(mut_arg("files", |files| files.help("Reads; each file, or folder of reads, is a sample that is named after it")))]
pub(super) struct Args {
    #[command(flatten)]
    samples: samples::Args,
    /// What to remove: FASTA files, folders or lists of them, or files of --save-host
    #[arg(long, num_args = 1.., value_name = "FILE", required = true)]
    host: Vec<PathBuf>,
    /// Store the hosts in one file, which --host reads much faster than their FASTA
    #[arg(long, value_name = "FILE")]
    save_host: Option<PathBuf>,
    /// Write the reads that are kept here
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write their second mates here, instead of after each first mate in -o
    #[arg(short = 'O', long, value_name = "FILE", requires = "output")]
    output_2: Option<PathBuf>,
    /// Write the reads that are removed here
    #[arg(long, value_name = "FILE", requires = "input")]
    removed: Option<PathBuf>,
    /// Write their second mates here, instead of after each first mate in --removed
    #[arg(long, value_name = "FILE", requires = "removed")]
    removed_2: Option<PathBuf>,
    /// Write a table with a row for each sample
    #[arg(long, value_name = "FILE", requires = "input")]
    summary: Option<PathBuf>,
    /// Also remove the reads that are too short or too plain to judge
    #[arg(long, requires = "input")]
    remove_unjudged: bool,
}

impl Args {
    pub fn run(self) -> Outcome {
        let samples = self.samples()?;
        let plan = Plan::new();
        self.samples.declare(&samples, &plan)?;

        let saved = plan.file_if(&self.save_host)?;
        if let Some(file) = &saved {
            file.require_plain_file()?;
            Host::check_replaceable(file.path())?;
        }
        let summary = plan.file_if(&self.summary)?;
        let files = samples.iter().map(|sample| self.files(sample, &plan));
        let files = files.collect::<Outcome<Vec<_>>>()?;

        let hosts = HostFiles::find(&self.host, &samples, &plan)?;
        // No flag should stand between a host's RNA and its removal.
        let sketcher = &Letters { u_as_t: true }.sketcher();
        let host = &hosts.load(sketcher, &Bars)?;
        let depletion = Depletion {
            host,
            sketcher,
            removes_unjudged: self.remove_unjudged,
        };
        let (mut pending, mut tallies) = (Pending::default(), Vec::new());
        pending.write_if(&saved, |out| host.save(out))?;
        for (sample, files) in samples.iter().zip(files) {
            let write = || files.write(&depletion, sample, &mut pending);
            let tally = progress::through_files("depleting", sketcher, sample.files.iter(), write)?;
            std::mem::take(&mut pending).commit()?;
            tallies.push((sample.name.as_str(), tally));
            log::info!("{}", deplete::outcome(&sample.name, tally));
            if !self.remove_unjudged && tally.unjudged > tally.total / 100 {
                log::warn!(
                    "{}: {} reads were too short to judge, and are kept; --remove-unjudged removes them",
                    sample.name,
                    tally.unjudged
                );
            }
        }
        pending.write_if(&summary, |out| deplete::summary(out, &tallies))?;
        Ok(pending.commit()?)
    }

    fn samples(&self) -> Outcome<Vec<Sample>> {
        if self.save_host.is_none() || self.output.is_some() {
            self.samples.require("--host", &self.host)?;
        }
        if self.samples.are_given()
            && self.output.is_none()
            && self.removed.is_none()
            && self.summary.is_none()
        {
            return usage("there is nowhere to write to; give -o, --removed or --summary");
        }
        if self.output.is_some()
            && self.output == self.removed
            && self.output.as_deref() != Some("/dev/null".as_ref())
        {
            return usage(
                "-o and --removed are the same, which would mix the host's reads with the others",
            );
        }
        let folder = self.output.as_deref().and_then(|file| file.parent());
        let (samples, _) = self.samples.resolve(folder.unwrap_or("-".as_ref()))?;
        let outputs = [&self.output, &self.output_2, &self.removed, &self.removed_2];
        picked::require_own_names(&samples, outputs.into_iter().flatten())?;
        Ok(samples)
    }

    fn files(&self, sample: &Sample, plan: &Plan) -> Outcome<Files> {
        let declare = |reads: &Option<PathBuf>, mates: &Option<PathBuf>| {
            reads
                .as_ref()
                .map(|reads| picked::read_files(sample, reads, mates.as_ref(), plan))
                .transpose()
        };
        Ok(Files([
            declare(&self.output, &self.output_2)?,
            declare(&self.removed, &self.removed_2)?,
        ]))
    }
}
