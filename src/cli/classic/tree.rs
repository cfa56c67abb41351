//! What `lauter index` does for sourmash's Sequence Bloom trees, and `lauter sbt_combine`

use std::path::{Path, PathBuf};

use clap::value_parser;

use crate::base::io::output::Plan;
use crate::cli::{Outcome, args, manner, progress, usage};
use crate::collection::Subset;
use crate::compat::sbt::{self, TreeWriter, Tuning};
use crate::{Collection, Result, Scaled};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Sequence Bloom trees, for sourmash")]
pub(in crate::cli) struct TuningFlags {
    /// The most children of a node; also -d N [default: 2]
    #[arg(long = "n_children", short = d_takes_number().then_some('d'), value_name = "N")]
    #[arg(value_parser = value_parser!(u64).range(Tuning::CHILDREN))]
    children: Option<u64>,
    /// The bits in each table of a node's Bloom filter [default: 1e5]
    #[arg(short = 'x', long, value_name = "N", value_parser = filter_size)]
    bf_size: Option<u64>,
    /// Leave out this share of the Bloom filters, which sourmash then rebuilds [default: 0]
    #[arg(short, long, value_name = "FRACTION", value_parser = args::fraction)]
    sparseness: Option<f64>,
}

/// In sourmash's `index`, `-d` is `--n_children`. In ours it has always been `--debug`, which takes
/// no value, so what follows it tells the two apart.
pub(in crate::cli) fn d_takes_number() -> bool {
    let words: Vec<_> = crate::cli::invocation::arguments()
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    let is_number = |text: &str| text.parse::<u64>().is_ok();
    let is_joined = |word: &String| word.strip_prefix("-d").is_some_and(is_number);
    let is_apart = |pair: &[String]| pair[0] == "-d" && is_number(&pair[1]);
    manner::is_sourmash() || words.iter().any(is_joined) || words.windows(2).any(is_apart)
}

fn filter_size(text: &str) -> Result<u64, String> {
    let (least, most) = Tuning::FILTER_SIZES.into_inner();
    let size = args::not_negative(text)? as u64;
    let is_valid = Tuning::FILTER_SIZES.contains(&size);
    is_valid
        .then_some(size)
        .ok_or_else(|| format!("it must be from {least} to {most}"))
}

impl TuningFlags {
    pub fn any(&self) -> bool {
        self.children.is_some() || self.bf_size.is_some() || self.sparseness.is_some()
    }

    fn over(&self, base: Tuning) -> Tuning {
        Tuning {
            children: self
                .children
                .map_or(base.children, |children| children as usize),
            filter_size: self.bf_size.unwrap_or(base.filter_size),
            sparseness: self.sparseness.unwrap_or(base.sparseness),
        }
    }
}

/// A tree that a command writes.
pub(in crate::cli) struct Tree {
    path: PathBuf,
    writer: TreeWriter,
    /// The settings, unless flags say otherwise.
    tuning: Tuning,
    /// How many leaves it has from an earlier tree.
    kept: usize,
}

impl Tree {
    /// With `append`, it starts with the leaves and settings of the tree that has this name now.
    pub fn create(plan: &Plan, name: &Path, append: bool) -> Outcome<Self> {
        let path = sbt::complete(name);
        let mut tree = Self {
            writer: TreeWriter::create(plan, &path)?,
            path,
            tuning: Tuning::default(),
            kept: 0,
        };
        if append {
            let Some(earlier) = sbt::existing(name) else {
                return usage(format!("there is no {} to append to", tree.path.display()));
            };
            let earlier = Collection::open([earlier])?;
            tree.tuning = Tuning::of(&earlier)?;
            tree.kept =
                progress::reading(&earlier, || tree.writer.add(&Subset::all(&earlier), None))?;
        }
        Ok(tree)
    }

    pub fn write(
        mut self,
        inputs: &Subset,
        scaled: Option<Scaled>,
        flags: &TuningFlags,
    ) -> Outcome {
        let added = progress::reading(inputs.collection, || self.writer.add(inputs, scaled))?;
        let finish = || self.writer.finish(flags.over(self.tuning), self.kept);
        progress::follow("writing {spinner} {elapsed}", || (0, 0), finish)?.commit()?;
        args::report_written(added, &self.path);
        Ok(())
    }
}

/// Join Sequence Bloom trees into one, with the settings of the first
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter sbt_combine all.sbt.zip bacteria.sbt.zip archaea.sbt.zip"
)]
pub(in crate::cli) struct Combine {
    /// The tree to write; .sbt.zip is added if need be
    output: PathBuf,
    /// The trees to join
    #[arg(required = true)]
    trees: Vec<PathBuf>,
    /// The bits in each table of a node's Bloom filter
    #[arg(short = 'x', long, value_name = "N", value_parser = filter_size)]
    bf_size: Option<u64>,
}

impl Combine {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let mut tree = Tree::create(&plan, &self.output, false)?;
        let paths = self
            .trees
            .into_iter()
            .map(|name| sbt::existing(&name).unwrap_or(name));
        let inputs = Collection::open(paths)?;
        plan.reads(inputs.files())?;
        tree.tuning = Tuning::of(&inputs)?;
        let flags = TuningFlags {
            bf_size: self.bf_size,
            ..TuningFlags::default()
        };
        tree.write(&Subset::all(&inputs), None, &flags)
    }
}
