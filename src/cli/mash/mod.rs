//! The commands for people who come from Mash. They take sequence files and signatures alike.

pub(super) mod dist;
pub(super) mod screen;

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;

use super::{args, progress, sketch};
use crate::compat::mash::{Choices, Inputs, MashSketch, Reading};
use crate::{Ksize, Result};

#[derive(clap::Args)]
pub(super) struct Options {
    /// The k-mer size [default: that of the signatures, or 21]
    #[arg(short, long, value_name = "K")]
    ksize: Option<Ksize>,
    /// The number of hashes in a sketch [default: that of the signatures, or 1000]
    #[arg(short = 's', long, value_name = "N")]
    sketch_size: Option<NonZeroU32>,
    /// The seed of the hash function [default: that of the signatures, or 42]
    #[arg(short = 'S', long, value_name = "N")]
    seed: Option<u64>,
    /// Report only p-values up to this
    #[arg(short = 'v', long, value_name = "P", default_value = "1", value_parser = args::fraction)]
    max_p_value: f64,
    #[command(flatten)]
    letters: sketch::Letters,
    /// The same as --threads
    #[arg(short = 'p', value_name = "N")]
    pub processes: Option<NonZeroUsize>,
}

impl Options {
    fn open(&self, paths: &[PathBuf]) -> Result<Inputs> {
        let choices = Choices {
            ksize: self.ksize,
            sketch_size: self.sketch_size,
            seed: self.seed,
        };
        Inputs::open(paths, choices)
    }
}

/// The genomes of each input, sketched or read under a progress bar.
fn load(inputs: &Inputs, reading: Reading, options: &Options) -> Result<Vec<Vec<MashSketch>>> {
    let sketcher = options.letters.sketcher();
    let sketched = progress::sketching(&sketcher, inputs.sequence_files(), || {
        inputs.sketch(&sketcher, reading)
    })?;
    inputs.with_stored(sketched, |collection| {
        progress::reading(collection, || inputs.read(collection))
    })
}
