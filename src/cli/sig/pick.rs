//! The commands that copy signatures unchanged.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use regex::RegexBuilder;

use super::{Containing, OutputArgs, SignatureOutput};
use crate::cli::args::{self, Inputs, Selected};
use crate::cli::{Outcome, terminal, usage};
use crate::collection::writer::manifest::ManifestWriter;
use crate::collection::writer::{Format, Target, Writer};
use crate::collection::{Found, Pattern, Selection};
use crate::io::output::{Pending, Plan};
use crate::io::text::printable;
use crate::signature::Record;
use crate::{Error, Result};

/// Copies the selected signatures. Gives back their number, and why there are none if that is so.
fn copy(
    inputs: &Selected,
    selection: &Selection,
    to: &SignatureOutput,
    unique: bool,
) -> Result<(Pending, usize, Option<Error>)> {
    let (mut writer, mut seen, mut count) = (to.writer()?, HashSet::new(), 0);
    let format = writer.format();
    let encode = |Found { signature, .. }| Ok((signature.md5(), format.encode_one(signature)));
    let none = inputs.scan_some(selection, encode, |(md5, encoded)| {
        match !unique || seen.insert(md5) {
            true => writer.put(encoded).map(|()| count += 1),
            false => Ok(()),
        }
    })?;
    Ok((writer.finish()?, count, none))
}

/// Join signatures into one file, or convert between containers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig cat signatures/ more.zip -k 31 -o all.zip")]
pub(in crate::cli) struct Cat {
    /// Keep only the first sketch with each md5
    #[arg(short, long)]
    unique: bool,
    #[command(flatten)]
    to: OutputArgs,
    #[command(flatten)]
    inputs: Inputs,
}

impl Cat {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let to = self.to.declare(&plan)?;
        let inputs = self.inputs.open(&plan)?;
        let (pending, count, none) = copy(&inputs, &inputs.selection(), &to, self.unique)?;
        none.inspect(|none| log::warn!("{none}"));
        Ok(pending.commit().map(|()| to.report(count))?)
    }
}

/// Take out the signatures with some name or md5, or those in a picklist
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig extract gtdb.zip --name GCF_000005845 -o ecoli.sig")]
pub(in crate::cli) struct Extract {
    #[command(flatten)]
    to: OutputArgs,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    containing: Containing,
}

impl Extract {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let to = self.to.declare(&plan)?;
        let inputs = self.inputs.open(&plan)?;
        let (pending, count, none) =
            copy(&inputs, &self.containing.selection(&inputs), &to, false)?;
        none.map_or(Ok(()), Err)?;
        Ok(pending.commit().map(|()| to.report(count))?)
    }
}

/// Take out the signatures whose name, file name or md5 matches a pattern
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig grep -i 'shewanella|vibrio' gtdb.zip -o some.zip")]
pub(in crate::cli) struct Grep {
    /// A regular expression
    pattern: String,
    /// Take those that do not match
    #[arg(short = 'v', long)]
    invert_match: bool,
    /// Match in any case
    #[arg(short, long)]
    ignore_case: bool,
    /// Write the manifest rows of the matches
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write no signatures
    #[arg(long, alias = "no-signatures-output", conflicts_with_all = ["output", "append"])]
    silent: bool,
    /// Print the number of matches in each input, and write no signatures
    #[arg(short, long, conflicts_with_all = ["output", "append"])]
    count: bool,
    /// lauter never needs a manifest
    #[arg(long, hide = true)]
    no_require_manifest: bool,
    #[command(flatten)]
    to: OutputArgs,
    #[command(flatten)]
    inputs: Inputs,
}

impl Grep {
    pub fn run(self) -> Outcome {
        let pattern = match RegexBuilder::new(&self.pattern)
            .case_insensitive(self.ignore_case)
            .build()
        {
            Ok(pattern) => pattern,
            Err(error) => return usage(format!("the pattern is not valid: {error}")),
        };
        let plan = Plan::new();
        let output = (!self.silent && !self.count)
            .then(|| self.to.declare(&plan))
            .transpose()?;
        let csv = plan.file_if(&self.csv)?;
        let inputs = self.inputs.open(&plan)?;
        let (mut selection, collection) = (inputs.selection(), &inputs.collection);
        selection.patterns.push(if self.invert_match {
            Pattern::Exclude(pattern)
        } else {
            Pattern::Include(pattern)
        });

        let (mut pending, mut counts) = (Pending::default(), vec![0; collection.arguments().len()]);
        if output.is_none() || self.csv.is_some() {
            let mut manifest = csv
                .as_ref()
                .map(|csv| ManifestWriter::create(csv, false))
                .transpose()?;
            collection.records(&selection, false, |source, record| {
                counts[source.argument] += 1;
                manifest.as_mut().map_or(Ok(()), |manifest| {
                    manifest.add(&collection.located(source, record))
                })
            })?;
            pending.add(
                manifest
                    .map(ManifestWriter::finish)
                    .transpose()?
                    .unwrap_or_default(),
            );
        }
        if let Some(to) = &output {
            let (signatures, count, none) = copy(&inputs, &selection, to, false)?;
            none.map_or(Ok(()), Err)?;
            pending.add(signatures);
            return Ok(pending.commit().map(|()| to.report(count))?);
        }
        pending.commit()?;
        let line = |(count, path): (_, &PathBuf)| {
            format!("{count} matches: {}\n", printable(&path.to_string_lossy()))
        };
        let lines = counts
            .iter()
            .zip(collection.arguments())
            .filter(|_| self.count)
            .map(line);
        Ok(terminal::print_text(&lines.collect::<String>())?)
    }
}

/// Write each sketch to a file of its own
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig split genomes.zip --output-dir sketches")]
pub(in crate::cli) struct Split {
    /// The folder to write into
    #[arg(long, alias = "outdir", value_name = "DIR", default_value = ".")]
    output_dir: PathBuf,
    /// How the files' names end, which decides their format
    #[arg(short = 'E', long, default_value = ".sig")]
    extension: String,
    #[command(flatten)]
    inputs: Inputs,
}

impl Split {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let folder = plan.folder(&self.output_dir)?;
        let inputs = self.inputs.open(&plan)?;
        let format = Format::of(Path::new(&self.extension));
        let mut pending = Pending::default();
        let mut twins = HashMap::new();
        let mut count = 0;
        let encode =
            |Found { signature, .. }| Ok((signature.record(), format.encode_one(signature)));
        inputs.scan(
            encode,
            |(
                Record {
                    md5,
                    params,
                    filename,
                    ..
                },
                encoded,
            )| {
                let base = filename
                    .rsplit(['/', '\\'])
                    .next()
                    .filter(|base| !["", "-"].contains(base))
                    .unwrap_or("none");
                let start = format!(
                    "{}.k={}.{}.{}",
                    md5.short(),
                    params.ksize,
                    params.sampling,
                    params.molecule
                );
                let earlier = twins
                    .entry((start.clone(), base.to_owned()))
                    .and_modify(|count| *count += 1)
                    .or_insert(0);
                let name = format!(
                    "{start}.dup={earlier}.{}{}",
                    printable(base),
                    self.extension
                );
                let mut writer = Writer::create(&Target::within(&folder, &name)?)?;
                writer.put(encoded)?;
                count += 1;
                writer.finish().map(|file| pending.add(file))
            },
        )?;
        Ok(pending
            .commit()
            .map(|()| args::report_written(count, &self.output_dir))?)
    }
}
