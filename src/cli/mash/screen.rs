//! `lauter screen`

use std::path::PathBuf;

use rayon::prelude::*;

use super::{DEFAULT_SIZE, Options, Reading};
use crate::cli::{Outcome, args, progress, sketch, terminal};
use crate::io::output::Plan;
use crate::report::mash as report;
use crate::sketcher::Sample;
use crate::{Params, Sampling, Scaled, mash};

/// Say how well each reference is contained in reads, as `mash screen` does
///
/// Prints identity, shared hashes, their median count, p-value, name and comment. The reads are
/// streamed, and memory follows the references.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter screen -w genomes.zip reads.fq.gz | sort -gr")]
pub(in crate::cli) struct Args {
    /// Num or scaled signatures in any container, or a sequence file
    references: PathBuf,
    /// FASTA or FASTQ files, which are taken together; - is standard input
    #[arg(required = true)]
    reads: Vec<PathBuf>,
    /// Count a hash that several references have only for the one with the highest identity
    #[arg(short, long)]
    winner_takes_all: bool,
    /// Report only identities of at least this; -1 also lists references that share nothing
    #[arg(short = 'i', long, value_name = "IDENTITY", default_value = "0", allow_negative_numbers = true, value_parser = identity)]
    min_identity: f64,
    #[command(flatten)]
    pub options: Options,
}

fn identity(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value| (-1.0..=1.0).contains(value))
        .ok_or("it must be a number from -1 to 1")
}

impl Args {
    pub fn run(self) -> Outcome {
        let paths = args::with_listed(
            &[&[self.references][..], &self.reads].concat(),
            None,
            &Plan::new(),
        )?;
        let (mut genomes, params) = self.options.load(&paths[..1], Reading::default())?;
        let genomes = genomes.swap_remove(0);
        let mut hashes: Vec<_> = genomes
            .iter()
            .flat_map(|genome| genome.sketch.hashes())
            .copied()
            .collect();
        hashes.par_sort_unstable();
        hashes.dedup();

        let counted = Params {
            sampling: Sampling::Scaled(Scaled::ONE),
            abundance: true,
            ..params
        };
        // A small sketch of all the reads tells how many distinct k-mers they have.
        let whole = Params {
            sampling: params
                .sampling
                .num()
                .map_or(Sampling::Num(DEFAULT_SIZE), |_| params.sampling),
            ..params
        };
        let (sample, sketcher) = (
            Sample {
                files: self.reads,
                params: [counted, whole].into(),
                protein: false,
            },
            sketch::sketcher(),
        );
        let sketches = progress::sketching(&sketcher, paths[1..].iter(), || {
            sketcher.sample(sample, Some(&hashes))
        })?;

        let screened = mash::screen(
            &genomes,
            &sketches[0],
            sketches[1].distinct_kmers().floor(),
            self.winner_takes_all,
        );
        let wanted = genomes.iter().zip(&screened).filter(|(_, found)| {
            (found.shared > 0 || self.min_identity < 0.0)
                && found.identity >= self.min_identity
                && found.p_value <= self.options.max_p_value
        });
        Ok(terminal::print_text(
            &wanted
                .map(|(genome, found)| report::screened(genome, found))
                .collect::<String>(),
        )?)
    }
}
