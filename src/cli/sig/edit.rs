//! The commands that change each signature on its own.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use super::{Containing, OutputArgs};
use crate::cli::args::{self, Inputs};
use crate::cli::{Outcome, query, usage};
use crate::collection::Found;
use crate::collection::writer::in_place;
use crate::io::output::{Plan, is_same_file};
use crate::signature::Record;
use crate::sketch::{self, Params};
use crate::{Error, Result, Sampling, Scaled, Signature, Sketch};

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
        let has_files =
            |inputs: &Inputs| !inputs.signatures.is_empty() || inputs.from_file.is_some();
        let Some(name) = self
            .inputs
            .signatures
            .pop()
            .filter(|_| has_files(&self.inputs))
        else {
            return usage("give the signatures, and then their new name");
        };
        let plan = Plan::new();
        let is_in_place = self.is_in_place();
        if is_in_place {
            plan.edits_in_place(&self.to.output);
        }
        let to = self.to.declare(&plan)?;
        let inputs = self.inputs.open(&plan)?;
        if is_in_place {
            in_place::check_lossless(&inputs.collection, &inputs.selection(), &self.to.output)?;
        }
        to.rewrite(
            &inputs,
            &inputs.selection(),
            |Found { mut signature, .. }| {
                signature.name = name.to_string_lossy().into();
                Ok(Some(signature))
            },
        )
    }

    /// Whether the one input is the output. `--force` could drop what it cannot read, and `--append` would double the rest.
    fn is_in_place(&self) -> bool {
        let Inputs {
            signatures,
            from_file: None,
            force: false,
            ..
        } = &self.inputs
        else {
            return false;
        };
        !self.to.append && matches!(&signatures[..], [only] if is_same_file(only, &self.to.output))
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
        let sampling = self
            .scaled
            .map(Sampling::Scaled)
            .or(self.num.map(Sampling::Num))
            .expect("clap requires one");
        let plan = Plan::new();
        let to = self.to.declare(&plan)?;
        let inputs = self.inputs.open(&plan)?;
        to.rewrite(
            &inputs,
            &inputs.selection(),
            |Found { signature, locator }| {
                query::downsampled(
                    &signature,
                    sampling,
                    &inputs.collection.source(locator).path,
                )
                .map(Some)
            },
        )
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
        to.rewrite(
            &inputs,
            &self.containing.selection(&inputs),
            |Found { signature, .. }| {
                Ok(Some(
                    signature.with_sketch(signature.sketch().clone().flattened()),
                ))
            },
        )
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
        to.rewrite(
            &inputs,
            &self.containing.selection(&inputs),
            |Found { signature, .. }| {
                let sketch = signature.sketch();
                if !sketch.params().abundance {
                    log::warn!(
                        "`{}` has no abundances, so it is left out",
                        signature.record().label()
                    );
                    return Ok(None);
                }
                Ok(Some(signature.with_sketch(sketch.filtered(|position| {
                    bounds.contains(&sketch.count(position))
                }))))
            },
        )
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
        let from = Abundances::load(&self.from, &self.inputs, &plan)?;
        let inputs = self.inputs.open(&plan)?;
        to.rewrite(
            &inputs,
            &inputs.selection().like(&from.record.params),
            |Found { signature, .. }| {
                Ok(Some(Signature::new(
                    signature.name(),
                    from.inflate(&signature)?,
                )))
            },
        )
    }
}

/// A sketch that lends its abundances to others.
pub(super) struct Abundances {
    record: Record,
    sketch: Sketch,
}

impl Abundances {
    pub fn load(path: &Path, inputs: &Inputs, plan: &Plan) -> Outcome<Self> {
        let signature = query::load_one(path, &inputs.select.kind.selection(), None, plan)?;
        if !signature.sketch().params().abundance {
            return Err(Error::malformed(path, "the sketch has no abundances to give").into());
        }
        Ok(Self {
            record: signature.record(),
            sketch: signature.into_sketch(),
        })
    }

    pub fn inflate(&self, other: &Signature) -> Result<Sketch> {
        let (params, hashes) = (self.record.params, self.sketch.hashes());
        let sampling = params.common_sampling(other.sketch().params());
        let sampling = sampling.ok_or_else(|| self.record.incompatible_with(&other.record()))?;
        let shared = sketch::shared(hashes, other.sketch().hashes())
            .map(|(at, _)| (hashes[at], self.sketch.count(at)));
        Ok(Sketch::from_entries(Params { sampling, ..params }, shared))
    }
}
