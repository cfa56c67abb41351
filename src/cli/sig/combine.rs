//! The commands that make one signature of many.

use std::path::PathBuf;

use super::edit::Abundances;
use super::{OutputArgs, SignatureOutput};
use crate::cli::args::Inputs;
use crate::cli::{Outcome, query};
use crate::collection::Found;
use crate::io::output::Plan;
use crate::signature::Record;
use crate::sketch;
use crate::{Error, Result, Signature, Sketch};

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
    fn start(&self) -> Result<Run<'_>> {
        let plan = Plan::new();
        Ok(Run {
            args: self,
            to: self.to.declare(&plan)?,
            plan,
        })
    }
}

/// A command whose output is declared.
struct Run<'a> {
    args: &'a Common,
    plan: Plan,
    to: SignatureOutput,
}

impl Run<'_> {
    /// Hands over each selected signature, once it is known to be of the same kind as `first`, or
    /// else as the first of them.
    fn each(
        &self,
        mut first: Option<Record>,
        mut take: impl FnMut(&Record, Signature) -> Result<()>,
    ) -> Outcome {
        Ok(self
            .args
            .inputs
            .open(&self.plan)?
            .scan(Ok, |Found { signature, .. }| {
                let (first, params) = (
                    first.get_or_insert_with(|| signature.record()),
                    signature.sketch().params(),
                );
                if first.params.common_sampling(params).is_none()
                    || first.params.sampling != params.sampling
                {
                    return Err(first.incompatible_with(&signature.record()));
                }
                take(first, signature)
            })?)
    }

    fn write(&self, sketch: Sketch, abundances: Option<Abundances>) -> Outcome {
        let flat = Signature::new(&self.args.set_name, sketch);
        self.to.write_one(match abundances {
            Some(abundances) => flat.with_sketch(abundances.inflate(&flat)?),
            None => flat,
        })
    }

    fn abundances(&self, path: &Option<PathBuf>) -> Outcome<Option<Abundances>> {
        path.as_ref()
            .map(|path| Abundances::load(path, &self.args.inputs, &self.plan))
            .transpose()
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
        let common = self.common.start()?;
        // Joining only runs of like size keeps the cost from growing with the square of their number.
        let mut runs = Vec::<Sketch>::new();
        common.each(None, |first, signature| {
            if !self.flatten && first.params.abundance != signature.sketch().params().abundance {
                let (a, b) = (first.label(), signature.record().label());
                return Err(Error::Incompatible(format!(
                    "only one of `{a}` and `{b}` has abundances; add --flatten"
                )));
            }
            let mut run = if self.flatten {
                signature.into_sketch().flattened()
            } else {
                signature.into_sketch()
            };
            while let Some(other) = runs.pop_if(|other| other.len() <= 2 * run.len()) {
                run = run.union(&other);
            }
            runs.push(run);
            Ok(())
        })?;
        let all = runs.into_iter().rev().reduce(|all, run| all.union(&run));
        common.write(all.expect("selecting nothing is an error"), None)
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
        let common = self.common.start()?;
        let (abundances, mut all) = (common.abundances(&self.abundances_from)?, None::<Sketch>);
        common.each(None, |_, signature| {
            let (sketch, earlier) = (signature.into_sketch().flattened(), all.take());
            all = Some(match earlier {
                None => sketch,
                Some(earlier) => {
                    let both = sketch::shared(earlier.hashes(), sketch.hashes());
                    Sketch::from_entries(
                        *sketch.params(),
                        both.map(|(_, at)| (sketch.hashes()[at], 1)),
                    )
                }
            });
            Ok(())
        })?;
        common.write(all.expect("selecting nothing is an error"), abundances)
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
        let common = self.common.start()?;
        let abundances = common.abundances(&self.abundances_from)?;
        let check = |signature: &Signature| {
            if signature.sketch().params().abundance && !self.flatten && abundances.is_none() {
                let name = signature.record().label();
                return Err(Error::Incompatible(format!(
                    "`{name}` has abundances; add --flatten or --abundances-from"
                )));
            }
            Ok(())
        };
        let from = query::load_one(
            &self.from,
            &self.common.inputs.select.kind.selection(),
            None,
            &common.plan,
        )?;
        check(&from)?;
        let hashes = from.sketch().hashes();
        let (lookup, mut kept) = (sketch::Lookup::new(hashes), vec![true; hashes.len()]);
        common.each(Some(from.record()), |_, signature| {
            let shared = lookup
                .positions(hashes, signature.sketch().hashes(), 0)
                .unwrap_or_default();
            shared
                .into_iter()
                .for_each(|position| kept[position as usize] = false);
            check(&signature)
        })?;
        common.write(
            from.sketch()
                .filtered(|position| kept[position])
                .flattened(),
            abundances,
        )
    }
}
