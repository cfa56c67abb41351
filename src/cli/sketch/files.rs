//! `lauter sketch dna`, `protein` and `translate`

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

use super::Recipe;
use crate::base::error::InFile;
use crate::base::io::input;
use crate::base::io::output::Plan;
use crate::cli::{Outcome, args, manner, progress, usage};
use crate::collection::ingest::files::{Job, Unit};
use crate::collection::ingest::own_outputs;
use crate::collection::writer::Target;
use crate::formats::sequence::is_sequence_file;
use crate::{Molecule, Params, Sketcher};

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    /// FASTA or FASTQ files, plain or compressed with gzip, bzip2, xz or zstd; - is standard input
    filenames: Vec<PathBuf>,
    /// Also sketch the files listed here, one on each line
    #[arg(long, value_name = "FILE")]
    from_file: Option<PathBuf>,
    #[command(flatten)]
    pub(super) recipe: Recipe,
    #[command(flatten)]
    files: Files,
}

/// How sequence files become signature files, whatever the parameters.
#[derive(clap::Args)]
pub(in crate::cli) struct Files {
    /// Write all signatures here: .sig, .sig.gz, .zip, .sqldb, .lauter or DIR/ [default: INPUT.sig for each input]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write each INPUT.sig into this folder
    #[arg(long, alias = "outdir", value_name = "DIR", conflicts_with = "output")]
    output_dir: Option<PathBuf>,
    /// Keep the signatures that the output holds now
    #[arg(long, requires = "output")]
    append: bool,
    /// Replace an INPUT.sig that exists, instead of skipping that input
    #[arg(short, long)]
    force: bool,
    /// Merge all inputs into one signature with this name
    #[arg(long, visible_alias = "merge", alias = "set-name")]
    name: Option<String>,
    /// Name each signature after the first record of its file
    #[arg(long)]
    name_from_first: bool,
    /// Make a signature for each record
    #[arg(long)]
    singleton: bool,
    /// Take the inputs in random order
    #[arg(long)]
    randomize: bool,
}

impl Args {
    /// `molecule` is the default for each `-p`. With `protein`, the files hold amino acids.
    pub fn run(self, molecule: Molecule, protein: bool) -> Outcome {
        let groups = self.groups(molecule)?;
        if protein {
            self.recipe.check_for_protein()?;
        }
        let inputs = Inputs {
            named: &self.filenames,
            list: self.from_file.as_ref(),
            protein,
        };
        self.files.sketch(inputs, groups, &self.recipe.sketcher())
    }

    /// The parameters of each `-p`, whose molecules must suit the subcommand.
    fn groups(&self, molecule: Molecule) -> Outcome<Vec<Vec<Params>>> {
        let groups = self.recipe.groups(molecule)?;
        for params in groups.iter().flatten() {
            let command = match (molecule.is_amino_acid(), params.molecule.is_amino_acid()) {
                (true, false) => "`sketch dna`",
                (false, true) => "`sketch protein` or `sketch translate`",
                _ => continue,
            };
            return usage(format!(
                "{} sketches are made by {command}",
                params.molecule
            ));
        }
        Ok(groups)
    }
}

/// The sequence files that a command was given.
#[derive(Clone, Copy)]
pub(in crate::cli) struct Inputs<'a> {
    pub named: &'a [PathBuf],
    /// A file that lists more of them.
    pub list: Option<&'a PathBuf>,
    /// Whether they hold amino acids.
    pub protein: bool,
}

impl Files {
    /// The sketches of each of `groups` are stored as one record.
    pub fn sketch(&self, inputs: Inputs, groups: Vec<Vec<Params>>, sketcher: &Sketcher) -> Outcome {
        let plan = Plan::new();
        let output = Target::declare_if(&plan, &self.output)?;
        let mut files = self.files(inputs, &plan)?;

        if let Some(output) = output {
            let job = Job::new(files, groups, inputs.protein, self.unit())
                .skip_empty(manner::is_sourmash());
            let mut writer = args::signature_writer(&output, self.append)?;
            let count = progress::sketching(sketcher, job.files(), || {
                job.write_together(sketcher, &mut writer)
            })?;
            if count > 0 || !manner::omits_empty(output.path()) {
                writer.finish()?.commit()?;
                args::report_written(count, output.path());
            }
        } else {
            let folder = self.output_dir.clone().unwrap_or_default();
            let outputs = own_outputs::declare(&mut files, &folder, self.force, &plan)?;
            let job = Job::new(files, groups, inputs.protein, self.unit())
                .skip_empty(manner::is_sourmash());
            let count = progress::sketching(sketcher, job.files(), || {
                job.write_apart(sketcher, &outputs)
            })?;
            match &outputs[..] {
                [only] => args::report_written(count, only.path()),
                _ => log::info!("wrote {count} sketches to {} files", outputs.len()),
            }
        }
        Ok(())
    }

    fn unit(&self) -> Unit {
        match &self.name {
            Some(name) => Unit::Merged(name.clone()),
            None if self.singleton => Unit::Record,
            None if self.name_from_first => Unit::FileNamedFromFirst,
            None => Unit::File,
        }
    }

    /// The inputs, in the order in which they are to be sketched.
    fn files(&self, inputs: Inputs, plan: &Plan) -> Outcome<Vec<PathBuf>> {
        let mut files = args::with_listed(inputs.named, inputs.list, plan)?;
        if let Some(name) = &self.name {
            self.check_name(name, &files)?;
        }
        if files.is_empty() {
            return usage("there are no files to sketch; name them, or give - for standard input");
        }
        // A mistyped name should not come to light only after hours of work.
        for file in files.iter().filter(|file| !input::is_standard(file)) {
            file.metadata().in_file(file)?;
        }
        if self.randomize {
            let random = RandomState::new();
            files.sort_by_cached_key(|file| random.hash_one(file));
        }
        Ok(files)
    }

    fn check_name(&self, name: &str, files: &[PathBuf]) -> Outcome {
        // sourmash lets the name win, and a pipeline that it ran has its arguments in order.
        if !manner::is_sourmash() {
            self.check_name_is_meant(name, files)?;
        }
        if self.output.is_none() {
            return usage("--name merges the inputs into one signature, so it needs -o");
        }
        Ok(())
    }

    fn check_name_is_meant(&self, name: &str, files: &[PathBuf]) -> Outcome {
        if self.singleton || self.name_from_first {
            return usage("--name cannot be used with --singleton or --name-from-first");
        }
        // In `--merge R1.fq R2.fq`, the first file is taken for the name.
        let swallows_input =
            !self.force && !files.contains(&name.into()) && is_sequence_file(Path::new(name));
        if swallows_input {
            return usage(format!(
                "--name and --merge take a name, so the file {name} would not be read; put a name before it, or add --force"
            ));
        }
        Ok(())
    }
}
