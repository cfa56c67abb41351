//! `lauter sig`. Every command streams its input, so a collection may be larger than memory.

mod combine;
mod describe;
mod edit;
mod manifests;
mod pick;

use std::path::PathBuf;

use super::Outcome;
use super::args::{self, Selected};
use crate::collection::writer::{Target, Writer};
use crate::collection::{Found, Selection};
use crate::io::output::Plan;
use crate::{Result, Signature};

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
    fn selection<'a>(&self, inputs: &'a Selected) -> Selection<'a> {
        Selection {
            md5: self.md5.as_deref().map(str::to_lowercase),
            name: self.name.clone(),
            ..inputs.selection()
        }
    }
}

impl OutputArgs {
    fn declare(&self, plan: &Plan) -> Result<SignatureOutput> {
        Ok(SignatureOutput {
            target: Target::declare(plan, &self.output)?,
            append: self.append,
        })
    }
}

/// [`OutputArgs`] that the plan has accepted.
struct SignatureOutput {
    target: Target,
    append: bool,
}

impl SignatureOutput {
    fn writer(&self) -> Result<Writer> {
        args::signature_writer(&self.target, self.append)
    }

    fn report(&self, sketches: usize) {
        args::report_written(sketches, self.target.path());
    }

    /// Writes what `change` makes of each selected signature. Selecting none is only a warning.
    fn rewrite(
        &self,
        inputs: &Selected,
        selection: &Selection,
        change: impl Fn(Found) -> Result<Option<Signature>> + Sync,
    ) -> Outcome {
        let (mut writer, mut count) = (self.writer()?, 0);
        let format = writer.format();
        let encode = |found| Ok(change(found)?.map(|signature| format.encode_one(signature)));
        let write = |encoded: Option<_>| {
            encoded.map_or(Ok(()), |encoded| writer.put(encoded).map(|()| count += 1))
        };
        if let Some(none) = inputs.scan_some(selection, encode, write)? {
            log::warn!("{none}");
        }
        writer.finish()?.commit()?;
        self.report(count);
        Ok(())
    }

    fn write_one(&self, signature: Signature) -> Outcome {
        let mut writer = self.writer()?;
        writer.add(signature)?;
        writer.finish()?.commit()?;
        self.report(1);
        Ok(())
    }
}
