//! The commands that make one signature of many.

use std::path::PathBuf;

use super::edit::load_abundances;
use super::{OutputArgs, SignatureOutput};
use crate::base::io::output::Plan;
use crate::cli::Outcome;
use crate::cli::args::Inputs;
use crate::collection::edit::{Abundances, combine};
use crate::collection::query;
use crate::{Result, Signature, Sketch};

#[derive(clap::Args)]
struct Common {
    /// The name of the result
    #[arg(
        long,
        alias = "name",
        value_name = "NAME",
        default_value = "",
        hide_default_value = true
    )]
    set_name: String,
    #[command(flatten)]
    to: OutputArgs,
    #[command(flatten)]
    inputs: Inputs,
}

impl Common {
    fn abundances(&self, path: &Option<PathBuf>, plan: &Plan) -> Result<Option<Abundances>> {
        path.as_ref()
            .map(|path| load_abundances(path, &self.inputs, plan))
            .transpose()
    }

    fn write(
        &self,
        to: SignatureOutput,
        sketch: Sketch,
        abundances: Option<Abundances>,
    ) -> Outcome {
        let mut signature = Signature::new(&self.set_name, sketch);
        if let Some(abundances) = abundances {
            signature = abundances.inflate(&signature)?;
        }
        to.write(|writer| writer.add(signature).map(|()| 1))
    }
}

/// Take the union of sketches, adding their abundances
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter sig merge lane1.sig lane2.sig --set-name sample -o sample.sig"
)]
pub(in crate::cli) struct Merge {
    /// Remove abundances
    #[arg(long)]
    flatten: bool,
    #[command(flatten)]
    common: Common,
}

impl Merge {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let to = self.common.to.declare(&plan)?;
        let inputs = self.common.inputs.open(&plan)?;
        let union = inputs.reading(|| combine::merge(&inputs.subset(), self.flatten))?;
        self.common.write(to, union, None)
    }
}

/// Keep the hashes that all sketches have
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig intersect strain1.sig strain2.sig -o core.sig")]
pub(in crate::cli) struct Intersect {
    /// Give the result the abundances of this signature
    #[arg(short = 'A', long, value_name = "FILE")]
    abundances_from: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

impl Intersect {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let to = self.common.to.declare(&plan)?;
        let abundances = self.common.abundances(&self.abundances_from, &plan)?;
        let inputs = self.common.inputs.open(&plan)?;
        let shared = inputs.reading(|| combine::intersect(&inputs.subset()))?;
        self.common.write(to, shared, abundances)
    }
}

/// Remove from one sketch the hashes that others have
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter sig subtract sample.sig host.sig -A sample.sig -o microbes.sig"
)]
pub(in crate::cli) struct Subtract {
    /// The signature to subtract from
    from: PathBuf,
    /// Allow sketches with abundances; the result has none
    #[arg(long)]
    flatten: bool,
    /// Give the result the abundances of this signature; implies --flatten
    #[arg(short = 'A', long, value_name = "FILE")]
    abundances_from: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

impl Subtract {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let to = self.common.to.declare(&plan)?;
        let abundances = self.common.abundances(&self.abundances_from, &plan)?;
        let flatten = self.flatten || abundances.is_some();
        let kind = self.common.inputs.select.kind.selection();
        let from = query::load_one(&self.from, &kind, None, &plan)?;
        let others = self.common.inputs.open(&plan)?;
        let rest = others.reading(|| combine::subtract(&from, &others.subset(), flatten))?;
        self.common.write(to, rest, abundances)
    }
}
