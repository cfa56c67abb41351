//! `lauter compute`

use std::num::NonZeroU32;
use std::path::PathBuf;

use crate::cli::sketch::{self, files::Files};
use crate::cli::{Outcome, args, usage};
use crate::{Ksize, Molecule, Params, Result, Sampling, Scaled};

/// Make signatures with sourmash's older flags; `sketch` has taken its place
///
/// Here k counts bases even for amino acids, so -k 21 --protein is `sketch translate -p k=7`.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter compute -k 21,31 --scaled 1000 --track-abundance reads.fq.gz -o reads.sig"
)]
pub(in crate::cli) struct Args {
    /// FASTA or FASTQ files, plain or compressed; - is standard input
    #[arg(required = true)]
    filenames: Vec<PathBuf>,
    #[command(flatten)]
    letters: sketch::Letters,
    /// The k-mer sizes, with commas between them
    #[arg(short, long, value_name = "K,K", default_value = "21,31,51", value_parser = ksizes)]
    ksizes: Box<[Ksize]>,
    /// Keep this many hashes, unless --scaled is given
    #[arg(short, long, alias = "num", value_name = "N", default_value = "500")]
    num_hashes: u32,
    /// Keep one hash in this many
    #[arg(long, value_name = "N", default_value = "0", value_parser = args::not_negative)]
    scaled: f64,
    /// Count how often each hash occurs
    #[arg(long)]
    track_abundance: bool,
    /// The seed of the hash function
    #[arg(long, value_name = "N", default_value = "42")]
    seed: u64,
    /// The files hold amino acids; this implies --no-dna --protein, unless --no-dna is given
    #[arg(long)]
    input_is_protein: bool,
    /// Fail on a letter other than A, C, G or T instead of skipping its k-mers
    #[arg(long)]
    check_sequence: bool,
    #[arg(long, value_parser = ["CC0"], hide = true)]
    license: Option<String>,
    #[command(flatten)]
    molecules: Molecules,
    #[command(flatten)]
    files: Files,
}

/// Unlike in a selection, these add up. Of a flag and its negation, the later wins.
#[derive(clap::Args)]
struct Molecules {
    /// Make no DNA sketches
    #[arg(long, aliases = ["no-rna", "no-nucleotide"])]
    no_dna: bool,
    /// Make protein sketches
    #[arg(long)]
    protein: bool,
    /// Make Dayhoff-encoded sketches
    #[arg(long)]
    dayhoff: bool,
    /// Make hydrophobic-polar sketches
    #[arg(long, alias = "hydrophobic-polar")]
    hp: bool,
    #[arg(long, hide = true, aliases = ["rna", "nucleotide"], overrides_with = "no_dna")]
    dna: bool,
    #[arg(long, hide = true, overrides_with = "protein")]
    no_protein: bool,
    #[arg(long, hide = true, overrides_with = "dayhoff")]
    no_dayhoff: bool,
    #[arg(
        long,
        hide = true,
        alias = "no-hydrophobic-polar",
        overrides_with = "hp"
    )]
    no_hp: bool,
    // sourmash takes the flags for skipmers here, and makes none.
    #[arg(long = "skipm1n3", hide = true, aliases = ["skipm2n3", "skipmer-m1n3", "skipmer-m2n3"])]
    skipmers: bool,
    #[arg(long = "no-skipm1n3", hide = true, overrides_with = "skipmers")]
    #[arg(aliases = ["no-skipm2n3", "no-skipmer-m1n3", "no-skipmer-m2n3"])]
    no_skipmers: bool,
}

impl Molecules {
    /// In the order in which sourmash stores them.
    fn chosen(&self, input_is_protein: bool) -> Vec<Molecule> {
        if self.skipmers {
            log::warn!("`compute` makes no skipmer sketches; use `sketch dna -p skipm1n3`");
        }
        let dna = !self.no_dna;
        let flags = [
            (self.protein || (dna && input_is_protein), Molecule::Protein),
            (self.dayhoff, Molecule::Dayhoff),
            (self.hp, Molecule::Hp),
            (dna && !input_is_protein, Molecule::Dna),
        ];
        flags
            .into_iter()
            .filter_map(|(is_set, molecule)| is_set.then_some(molecule))
            .collect()
    }
}

fn ksizes(text: &str) -> Result<Box<[Ksize]>> {
    text.split(',').map(|k| k.trim().parse()).collect()
}

impl Args {
    pub fn run(self) -> Outcome {
        let groups = vec![self.params()?];
        let mut sketcher = self.letters.sketcher();
        sketcher.check_sequence = self.check_sequence && !self.input_is_protein;
        let inputs = sketch::files::Inputs {
            named: &self.filenames,
            list: None,
            protein: self.input_is_protein,
        };
        self.files.sketch(inputs, groups, &sketcher)
    }

    fn params(&self) -> Outcome<Vec<Params>> {
        let molecules = self.molecules.chosen(self.input_is_protein);
        if molecules.is_empty() {
            return usage("--no-dna leaves nothing to sketch; add --protein, --dayhoff or --hp");
        }
        let sampling = self.sampling()?;
        let mut all = Vec::new();
        for bases in &self.ksizes {
            for &molecule in &molecules {
                if molecule.is_amino_acid() && !bases.get().is_multiple_of(3) {
                    return usage(format!(
                        "-k counts three bases for each amino acid, so it cannot be {bases}"
                    ));
                }
                all.push(Params {
                    molecule,
                    ksize: Params::ksize_from_stored(bases.get(), molecule)?,
                    seed: self.seed,
                    sampling,
                    abundance: self.track_abundance,
                });
            }
        }
        Ok(all)
    }

    fn sampling(&self) -> Outcome<Sampling> {
        if self.scaled.fract() != 0.0 || self.scaled > f64::from(u32::MAX) {
            return usage(format!(
                "--scaled must be a whole number, at most {}",
                u32::MAX
            ));
        }
        match (
            Scaled::new(self.scaled as u32),
            NonZeroU32::new(self.num_hashes),
        ) {
            (Ok(scaled), _) => Ok(Sampling::Scaled(scaled)),
            (_, Some(num)) => Ok(Sampling::Num(num)),
            _ => usage("-n 0 keeps no hashes; give another number, or --scaled"),
        }
    }
}
