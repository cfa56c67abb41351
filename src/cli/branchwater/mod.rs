//! `lauter scripts`: the commands of sourmash's branchwater plugin, and the flags that they share.

mod cluster;
mod gather;
mod index;
mod search;
mod sketch;

use std::num::NonZeroUsize;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{Outcome, args};
use crate::compat::branchwater::Wanted;
use crate::{Ksize, Molecule, Scaled};

/// The commands of sourmash's branchwater plugin, for pipelines that use them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter scripts fastgather sample.sig gtdb.zip -o sample.csv")]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
    /// The plugin's flag for more messages. lauter has none to add.
    #[arg(short, long, global = true, hide = true)]
    debug: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    Singlesketch(sketch::Single),
    Manysketch(sketch::Many),
    Fastgather(gather::One),
    Fastmultigather(gather::Many),
    Manysearch(search::ManysearchArgs),
    Multisearch(search::MultisearchArgs),
    Pairwise(search::PairwiseArgs),
    Cluster(cluster::Args),
    Index(index::Build),
    Check(index::Check),
}

impl Args {
    pub fn run(self) -> Outcome {
        match self.command {
            Command::Singlesketch(args) => args.run(),
            Command::Manysketch(args) => args.run(),
            Command::Fastgather(args) => args.run(),
            Command::Fastmultigather(args) => args.run(),
            Command::Manysearch(args) => args.run(),
            Command::Multisearch(args) => args.run(),
            Command::Pairwise(args) => args.run(),
            Command::Cluster(args) => args.run(),
            Command::Index(args) => args.run(),
            Command::Check(args) => args.run(),
        }
    }

    /// The threads that `--cores` asks for. As in the plugin, there are no more than cores.
    pub fn threads(&self) -> Option<NonZeroUsize> {
        let Cores { cores } = match &self.command {
            Command::Singlesketch(_) | Command::Check(_) => return None,
            Command::Manysketch(args) => args.cores,
            Command::Fastgather(args) => args.common.select.cores,
            Command::Fastmultigather(args) => args.common.select.cores,
            Command::Manysearch(args) => args.common.select.cores,
            Command::Multisearch(args) => args.common.select.cores,
            Command::Pairwise(args) => args.common.select.cores,
            Command::Cluster(args) => args.cores,
            Command::Index(args) => args.select.cores,
        };
        let asked = NonZeroUsize::new(cores)?;
        Some(std::thread::available_parallelism().map_or(asked, |all| asked.min(all)))
    }
}

#[derive(clap::Args, Clone, Copy)]
struct Cores {
    /// Threads to use; 0 leaves it to --threads
    #[arg(short, long, value_name = "N", default_value = "0")]
    cores: usize,
}

#[derive(clap::Args)]
struct Select {
    /// Use the sketches with this k
    #[arg(short, long, value_name = "K", default_value = "31")]
    ksize: Ksize,
    /// Downsample to this scaled, and skip coarser sketches [default: that of the sketches]
    #[arg(short, long, value_name = "N", value_parser = args::scaled)]
    scaled: Option<Scaled>,
    /// Use the sketches of this molecule
    #[arg(short, long, default_value = "DNA", value_parser = molecule())]
    moltype: Molecule,
    #[command(flatten)]
    cores: Cores,
}

fn molecule() -> impl TypedValueParser<Value = Molecule> {
    PossibleValuesParser::new(Molecule::ALL.map(Molecule::name)).try_map(|name| name.parse())
}

impl Select {
    fn wanted(&self) -> Wanted {
        Wanted {
            ksize: self.ksize,
            molecule: self.moltype,
            scaled: self.scaled,
        }
    }
}
