//! `lauter sig`: the list of its commands, and the arguments that they share.

mod combine;
mod describe;
mod edit;
mod exchange;
mod kmers;
mod manifests;
mod pick;

use std::path::PathBuf;

use super::Outcome;
use super::args::{self, Selected};
use super::{manner, progress};
use crate::Result;
use crate::base::io::names::has_signature_name;
use crate::base::io::output::{Pending, Plan};
use crate::collection::edit::{Change, copy};
use crate::collection::writer::{Target, Writer};
use crate::collection::{IfNone, Subset};
pub(super) use exchange::ImportCsv;

/// Inspect, select, combine and change signatures
#[derive(clap::Subcommand)]
#[command(after_help = "Example:\n  lauter sig describe sample.sig")]
pub(super) enum Command {
    Describe(describe::Describe),
    #[command(visible_alias = "summarize")]
    Fileinfo(describe::Fileinfo),
    Overlap(describe::Overlap),
    Manifest(manifests::Manifest),
    Collect(manifests::Collect),
    Check(manifests::Check),
    Cat(pick::Cat),
    Split(pick::Split),
    Extract(pick::Extract),
    Grep(pick::Grep),
    Merge(combine::Merge),
    Intersect(combine::Intersect),
    Subtract(combine::Subtract),
    Rename(edit::Rename),
    Downsample(edit::Downsample),
    Flatten(edit::Flatten),
    Inflate(edit::Inflate),
    Filter(edit::Filter),
    Kmers(kmers::Kmers),
    #[command(visible_alias = "ingest")]
    Import(exchange::Import),
    Export(exchange::Export),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Describe(args) => args.run(),
            Self::Fileinfo(args) => args.run(),
            Self::Overlap(args) => args.run(),
            Self::Manifest(args) => args.run(),
            Self::Collect(args) => args.run(),
            Self::Check(args) => args.run(),
            Self::Cat(args) => args.run(),
            Self::Split(args) => args.run(),
            Self::Extract(args) => args.run(),
            Self::Grep(args) => args.run(),
            Self::Merge(args) => args.run(),
            Self::Intersect(args) => args.run(),
            Self::Subtract(args) => args.run(),
            Self::Rename(args) => args.run(),
            Self::Downsample(args) => args.run(),
            Self::Flatten(args) => args.run(),
            Self::Inflate(args) => args.run(),
            Self::Filter(args) => args.run(),
            Self::Kmers(args) => args.run(),
            Self::Import(args) => args.run(),
            Self::Export(args) => args.run(),
        }
    }
}

/// Where signatures go.
#[derive(clap::Args)]
struct OutputArgs {
    /// Write here: .sig, .sig.gz, .zip, .sqldb, .lauter or DIR/; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Keep the signatures that the output holds now
    #[arg(long)]
    append: bool,
}

#[derive(clap::Args)]
struct ManifestNeed {
    /// Only in sourmash's manner is a database without a manifest refused
    #[arg(long, hide = true)]
    no_require_manifest: bool,
}

impl ManifestNeed {
    fn check(&self, inputs: &Selected) -> Result<()> {
        if self.no_require_manifest {
            return Ok(());
        }
        manner::require_manifests(&inputs.collection, "add --no-require-manifest")
    }
}

/// A choice of sketches by a part of their md5 or name.
#[derive(clap::Args)]
#[command(next_help_heading = "Selection")]
struct Containing {
    /// Use sketches whose md5 contains this
    #[arg(long, value_name = "TEXT")]
    md5: Option<String>,
    /// Use sketches whose name contains this
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,
}

impl Containing {
    fn narrow<'a>(self, inputs: &'a Selected) -> Subset<'a> {
        let mut subset = inputs.subset();
        subset.selection.md5 = self.md5.as_deref().map(str::to_lowercase);
        subset.selection.name = self.name;
        subset
    }
}

impl OutputArgs {
    fn declare(&self, plan: &Plan) -> Result<SignatureOutput> {
        // sourmash writes a plain signature file last, so scripts change one in place.
        if manner::is_sourmash() && has_signature_name(&self.output) {
            plan.edits_in_place(&self.output);
        }
        Ok(SignatureOutput {
            target: Target::declare(plan, &self.output)?,
            append: self.append,
            companions: Pending::default(),
        })
    }
}

/// [`OutputArgs`] that the plan has accepted.
struct SignatureOutput {
    target: Target,
    append: bool,
    /// Other files of the run, which appear together with the signatures or not at all.
    companions: Pending,
}

impl SignatureOutput {
    /// Writes the sketches that `fill` adds and counts, and says so.
    fn write(mut self, fill: impl FnOnce(&mut Writer) -> Result<usize>) -> Outcome {
        let mut writer = args::signature_writer(&self.target, self.append)?;
        let sketches = fill(&mut writer)?;
        self.companions.add(writer.finish()?);
        self.companions.commit()?;
        args::report_written(sketches, self.target.path());
        Ok(())
    }

    /// Writes what `change` makes of each signature.
    fn copy(self, inputs: &Subset, change: Change, if_none: IfNone) -> Outcome {
        self.write(|writer| {
            progress::reading(inputs.collection, || {
                copy::changed(inputs, &change, if_none, writer)
            })
        })
    }
}
