//! The commands that change each signature on its own.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use super::{Containing, OutputArgs};
use crate::base::io::output::{Plan, is_same_file};
use crate::cli::args::{self, Inputs};
use crate::cli::{Outcome, manner, usage};
use crate::collection::IfNone;
use crate::collection::edit::{Abundances, Change};
use crate::collection::query;
use crate::collection::writer::in_place;
use crate::{Result, Sampling, Scaled};

/// Give signatures a new name
#[derive(clap::Args)]
#[command(override_usage = "lauter sig rename [OPTIONS] <SIGNATURES>... <NAME>")]
#[command(after_help = "Example:\n  lauter sig rename sample.sig \"gut, day 3\" -o renamed.sig")]
pub(in crate::cli) struct Rename {
    #[command(flatten)]
    to: OutputArgs,
    #[command(flatten)]
    inputs: Inputs,
}

impl Rename {
    pub fn run(mut self) -> Outcome {
        // clap cannot put a required argument after a list that may be empty.
        let name = self.inputs.signatures.pop();
        let has_files = !self.inputs.signatures.is_empty() || self.inputs.from_file.is_some();
        let Some(name) = name.filter(|_| has_files) else {
            return usage("give the signatures, and then their new name");
        };
        let plan = Plan::new();
        let is_in_place = self.is_in_place();
        if is_in_place {
            plan.edits_in_place(&self.to.output);
        }
        let to = self.to.declare(&plan)?;
        let inputs = self.inputs.open(&plan)?;
        let subset = inputs.subset();
        if is_in_place {
            in_place::check_lossless(&subset, &self.to.output)?;
        }
        to.copy(
            &subset,
            Change::Rename(&name.to_string_lossy()),
            IfNone::Warn,
        )
    }

    /// Whether the one input is the output. `--force` could drop what it cannot read, and
    /// `--append` would double the rest.
    fn is_in_place(&self) -> bool {
        if self.inputs.from_file.is_some() || self.inputs.force || self.to.append {
            return false;
        }
        matches!(&self.inputs.signatures[..], [only] if is_same_file(only, &self.to.output))
    }
}

/// Make sketches coarser, or turn scaled sketches into num sketches and back
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig downsample gtdb.zip --scaled 10000 -o small.zip")]
pub(in crate::cli) struct Downsample {
    /// The new scaled
    #[arg(long, value_name = "N", value_parser = args::scaled, required_unless_present = "num")]
    scaled: Option<Scaled>,
    /// The new number of hashes
    #[arg(
        short,
        long,
        alias = "num-hashes",
        value_name = "N",
        conflicts_with = "scaled"
    )]
    num: Option<NonZeroU32>,
    #[command(flatten)]
    to: OutputArgs,
    #[command(flatten)]
    inputs: Inputs,
}

impl Downsample {
    pub fn run(self) -> Outcome {
        let sampling = match self.scaled {
            Some(scaled) => Sampling::Scaled(scaled),
            None => Sampling::Num(self.num.expect("clap requires one of the two")),
        };
        let plan = Plan::new();
        let to = self.to.declare(&plan)?;
        let inputs = self.inputs.open(&plan)?;
        to.copy(&inputs.subset(), Change::Downsample(sampling), IfNone::Warn)
    }
}

/// Remove abundances
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig flatten sample.sig -o flat.sig")]
pub(in crate::cli) struct Flatten {
    #[command(flatten)]
    to: OutputArgs,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    containing: Containing,
}

impl Flatten {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let to = self.to.declare(&plan)?;
        let inputs = self.inputs.open(&plan)?;
        let subset = self.containing.narrow(&inputs);
        to.copy(&subset, Change::Flatten, IfNone::Warn)
    }
}

/// Keep the hashes whose abundance is within bounds
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig filter sample.sig -m 2 -o solid.sig")]
pub(in crate::cli) struct Filter {
    /// Keep hashes seen at least this often
    #[arg(short, long, value_name = "N", default_value = "1")]
    min_abundance: u64,
    /// Keep hashes seen at most this often
    #[arg(short = 'M', long, value_name = "N")]
    max_abundance: Option<u64>,
    #[command(flatten)]
    to: OutputArgs,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    containing: Containing,
}

impl Filter {
    pub fn run(self) -> Outcome {
        let bounds = self.min_abundance..=self.max_abundance.unwrap_or(u64::MAX);
        if bounds.is_empty() {
            return usage("--min-abundance is above --max-abundance");
        }
        let plan = Plan::new();
        let to = self.to.declare(&plan)?;
        let inputs = self.inputs.open(&plan)?;
        let subset = self.containing.narrow(&inputs);
        to.copy(&subset, Change::Filter(bounds), IfNone::Warn)
    }
}

/// Give sketches the abundances of another, dropping the hashes that it lacks
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter sig inflate sample.sig genome.sig -o genome-in-sample.sig"
)]
pub(in crate::cli) struct Inflate {
    /// The signature with the abundances
    from: PathBuf,
    #[command(flatten)]
    to: OutputArgs,
    #[command(flatten)]
    inputs: Inputs,
}

impl Inflate {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let to = self.to.declare(&plan)?;
        let abundances = load_abundances(&self.from, &self.inputs, &plan)?;
        let inputs = self.inputs.open(&plan)?;
        let mut subset = inputs.subset();
        subset.selection.like = Some(*abundances.params());
        let if_none = if manner::is_sourmash() {
            IfNone::Fail
        } else {
            IfNone::Warn
        };
        to.copy(&subset, Change::Inflate(&abundances), if_none)
    }
}

/// The one sketch at `path` that is of the kind chosen for `inputs`.
pub(super) fn load_abundances(path: &Path, inputs: &Inputs, plan: &Plan) -> Result<Abundances> {
    let signature = query::load_one(path, &inputs.select.kind.selection(), None, plan)?;
    Abundances::new(signature, path)
}
