//! `lauter scripts singlesketch` and `manysketch`

use std::path::{Path, PathBuf};

use super::Cores;
use crate::base::io::input;
use crate::base::io::output::{Plan, has_suffix};
use crate::cli::sketch::Letters;
use crate::cli::{Outcome, args, progress};
use crate::collection::writer::{Target, Writer};
use crate::compat::branchwater::sketch::{Entry, Job};
use crate::compat::branchwater::{params, sheet};
use crate::{Error, Molecule};

/// Sketch files together, as one sample
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter scripts singlesketch r1.fq.gz r2.fq.gz -p k=31,abund -n gut -o gut.zip"
)]
pub(super) struct Single {
    /// FASTA or FASTQ files, or - for standard input
    #[arg(required = true)]
    input_filenames: Vec<PathBuf>,
    #[command(flatten)]
    letters: Letters,
    /// Write the signatures here
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What to sketch; may be repeated [default: dna,k=31,scaled=1000]
    #[arg(short, long, value_name = "PARAMS")]
    param_string: Vec<String>,
    /// The name of the signatures [default: that of the first file]
    #[arg(short, long)]
    name: Option<String>,
    /// What the files hold
    #[arg(short = 'I', long, alias = "input-molecule-type", value_name = "KIND")]
    #[arg(default_value = "DNA", value_parser = ["DNA", "dna", "protein"])]
    input_moltype: String,
}

impl Single {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let target = Target::declare(&plan, &self.output)?;
        plan.reads(&self.input_filenames)?;
        let params = params::parse(&self.param_string, Some(Molecule::Dna))?;
        let name = self.name.filter(|name| !name.is_empty());
        let entry = Entry {
            name: name.unwrap_or_else(|| default_name(&self.input_filenames[0])),
            files: self.input_filenames,
            protein: self.input_moltype == "protein",
        };
        let job = Job::new(vec![entry], &params);

        let sketcher = self.letters.sketcher();
        let mut writer = Writer::create(&target)?;
        let written = progress::sketching(&sketcher, job.files(), || {
            job.write_entries(&sketcher, false, &mut writer)
        })?;
        writer.finish()?.commit()?;
        args::report_written(written, &self.output);
        Ok(())
    }
}

fn default_name(file: &Path) -> String {
    let name = file.file_name().filter(|_| !input::is_standard(file));
    name.unwrap_or_default().to_string_lossy().into()
}

/// Sketch the assemblies or samples that a table lists
///
/// The header is name,genome_filename,protein_filename or name,read1,read2 or
/// name,input_moltype,prefix,exclude. A file that cannot be read is skipped, with a warning.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter scripts manysketch genomes.csv -p dna,k=21,k=31 -p protein -o genomes.zip"
)]
pub(super) struct Many {
    /// The table
    fromfile_csv: PathBuf,
    #[command(flatten)]
    letters: Letters,
    /// Write the signatures to this zip
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What to sketch, with its molecule; may be repeated [default: dna,k=31,scaled=1000]
    #[arg(short, long, value_name = "PARAMS")]
    param_string: Vec<String>,
    /// Sketch each record by itself
    #[arg(short, long)]
    singleton: bool,
    /// Let a file match the prefixes of several rows
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    pub cores: Cores,
}

impl Many {
    pub fn run(self) -> Outcome {
        if !has_suffix(&self.output, ".zip") {
            return Err(Error::malformed(&self.output, "the output must end in .zip").into());
        }
        let plan = Plan::new();
        let target = Target::declare(&plan, &self.output)?;
        plan.reads([&self.fromfile_csv])?;
        let params = params::parse(&self.param_string, None)?;
        let entries = sheet::read(&self.fromfile_csv, self.force)?;
        plan.reads(entries.iter().flat_map(|entry| &entry.files))?;
        let job = Job::new(entries, &params);

        let sketcher = self.letters.sketcher();
        let mut writer = Writer::create(&target)?;
        let written = progress::sketching(&sketcher, job.files(), || match self.singleton {
            true => job.write_records(&sketcher, &mut writer),
            false => job.write_entries(&sketcher, true, &mut writer),
        })?;
        if written == 0 {
            let cause = "none of its files could be sketched";
            return Err(Error::malformed(&self.fromfile_csv, cause).into());
        }
        writer.finish()?.commit()?;
        args::report_written(written, &self.output);
        Ok(())
    }
}
