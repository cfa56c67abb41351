//! `lauter sketch dna`, `protein` and `translate`

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Recipe, signatures};
use crate::cli::{Outcome, args, progress, usage};
use crate::collection::writer::{Encoded, Format, Target, Writer};
use crate::error::InFile;
use crate::io::input;
use crate::io::output::{Pending, Plan};
use crate::sequence::is_sequence_file;
use crate::sketcher::{Sample, Sketched};
use crate::{Molecule, Params, Result};

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    /// FASTA or FASTQ files, plain or compressed with gzip, bzip2, xz or zstd; - is standard input
    filenames: Vec<PathBuf>,
    /// Also sketch the files listed here, one on each line
    #[arg(long, value_name = "FILE")]
    from_file: Option<PathBuf>,
    #[command(flatten)]
    recipe: Recipe,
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
    #[arg(long, visible_alias = "merge", alias = "set-name", conflicts_with_all = ["singleton", "name_from_first"])]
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
    pub fn run(self, molecule: Molecule, protein: bool) -> Outcome {
        let groups = self.recipe.groups(molecule);
        if let Some(other) = groups
            .iter()
            .flatten()
            .find(|params| params.molecule.is_amino_acid() != molecule.is_amino_acid())
        {
            let command = if molecule.is_amino_acid() {
                "`sketch dna`"
            } else {
                "`sketch protein` or `sketch translate`"
            };
            return usage(format!("{} sketches are made by {command}", other.molecule));
        }
        if protein {
            self.recipe.check_for_protein()?;
        }
        let plan = Plan::new();
        let output = Target::declare_if(&plan, &self.output)?;
        let (files, own_outputs) = self.resolve(&plan)?;
        let params: Arc<[Params]> = groups.concat().into();
        let sample = |files| Sample {
            files,
            params: Arc::clone(&params),
            protein,
        };
        let samples: Vec<_> = if self.name.is_some() {
            vec![sample(files)]
        } else {
            files.into_iter().map(|file| sample(vec![file])).collect()
        };

        let mut writer = output
            .as_ref()
            .map(|to| args::signature_writer(to, self.append))
            .transpose()?;
        let format = writer.as_ref().map_or(Format::Json, Writer::format);
        let encode = |sample: usize, mut done: Sketched| {
            let header = done
                .name
                .take()
                .filter(|_| self.singleton || self.name_from_first);
            let (name, files) = (
                self.name.as_ref().or(header.as_ref()),
                &samples[sample].files,
            );
            let mut all = signatures(
                done,
                name.map_or("", String::as_str),
                &files[files.len() - 1],
            )
            .into_iter();
            format.encode(
                groups
                    .iter()
                    .map(|group| all.by_ref().take(group.len()).collect()),
            )
        };
        let mut count = 0;
        let mut finished = Finished::new();
        // `None` ends a sample. A sample with an output of its own is complete at that point.
        let mut deliver = |sample: usize, encoded: Option<Encoded>| -> Result<()> {
            let current = match &mut writer {
                Some(current) => current,
                None => writer.insert(Writer::create(&own_outputs[sample])?),
            };
            match encoded {
                Some(encoded) => current.put(encoded).map(|()| count += params.len()),
                None => writer
                    .take_if(|_| self.output.is_none())
                    .map_or(Ok(()), |own| finished.add(own.finish()?)),
            }
        };
        let sketcher = self.recipe.sketcher();
        let sketched = progress::sketching(
            &sketcher,
            samples.iter().flat_map(|sample| &sample.files),
            || {
                if self.singleton {
                    return sketcher.records(&samples, encode, deliver);
                }
                sketcher.samples(&samples, encode, |sample, encoded| {
                    deliver(sample, Some(encoded?)).and_then(|()| deliver(sample, None))
                })
            },
        );
        let committed = finished.pending.commit();
        sketched.and(committed)?;
        writer.map_or(Ok(()), |writer| writer.finish()?.commit())?;
        match (&output, &own_outputs[..]) {
            (Some(only), _) | (None, [only]) => args::report_written(count, only.path()),
            (None, paths) => log::info!("wrote {count} sketches to {} files", paths.len()),
        }
        Ok(())
    }

    /// The inputs to sketch, and an output for each if there is no `-o`.
    fn resolve(&self, plan: &Plan) -> Outcome<(Vec<PathBuf>, Vec<Target>)> {
        let mut files = args::with_listed(&self.filenames, self.from_file.as_ref(), plan)?;
        if let Some(name) = &self.name {
            let swallowed =
                !self.force && !files.contains(&name.into()) && is_sequence_file(Path::new(name));
            if swallowed {
                return usage(format!(
                    "--name and --merge take a name, so the file {name} would not be read; put a name before it, or add --force"
                ));
            } else if self.output.is_none() {
                return usage("--name merges the inputs into one signature, so it needs -o");
            }
        }
        if files.is_empty() {
            return usage("there are no files to sketch; name them, or give - for standard input");
        }
        // A mistyped name should not come to light only after hours of work.
        files
            .iter()
            .filter(|file| !input::is_standard(file))
            .try_for_each(|file| file.metadata().in_file(file).map(drop))?;
        if self.randomize {
            let random = RandomState::new();
            files.sort_by_cached_key(|file| random.hash_one(file));
        }
        if self.output.is_some() {
            Ok((files, Vec::new()))
        } else {
            self.default_outputs(files, plan)
        }
    }

    fn default_outputs(
        &self,
        files: Vec<PathBuf>,
        plan: &Plan,
    ) -> Outcome<(Vec<PathBuf>, Vec<Target>)> {
        let (mut to_do, mut taken) = ((Vec::new(), Vec::new()), HashMap::new());
        for file in &files {
            let mut name = file.file_name().unwrap_or_default().to_owned();
            name.push(".sig");
            let output = self.output_dir.clone().unwrap_or_default().join(name);
            if let Some(other) = taken.insert(output.clone(), file) {
                return usage(format!(
                    "{} and {} would both be written to {}; use -o",
                    other.display(),
                    file.display(),
                    output.display()
                ));
            } else if output.exists() && !self.force {
                log::warn!(
                    "{} exists, so {} is skipped; --force replaces it",
                    output.display(),
                    file.display()
                );
            } else {
                to_do.extend([(file.clone(), Target::declare(plan, &output)?)]);
            }
        }
        Ok(to_do)
    }
}

/// The outputs of single inputs. They are committed in batches, since a sync takes longer than
/// sketching a small genome.
struct Finished {
    pending: Pending,
    last_commit: Instant,
}

impl Finished {
    /// About this much finished work is lost to a signal.
    const COMMIT_INTERVAL: Duration = Duration::from_secs(1);

    fn new() -> Self {
        Self {
            pending: Pending::default(),
            last_commit: Instant::now(),
        }
    }

    fn add(&mut self, output: Pending) -> Result<()> {
        self.pending.add(output);
        if self.last_commit.elapsed() >= Self::COMMIT_INTERVAL {
            std::mem::take(&mut self.pending).commit()?;
            self.last_commit = Instant::now();
        }
        Ok(())
    }
}
