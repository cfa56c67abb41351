//! `lauter sketch`

pub(super) mod files;
mod fromfile;

use super::{Outcome, manner, usage};
use crate::sketch::ParamString;
use crate::{Ksize, Molecule, Params, Result, Sketcher};

/// Make signatures from FASTA or FASTQ files
#[derive(clap::Subcommand)]
#[command(
    after_help = "Example:\n  lauter sketch dna -p k=31,scaled=1000,abund reads.fq.gz --name sample -o sample.sig"
)]
pub(super) enum Command {
    /// Sketch nucleotide sequences
    #[command(visible_alias = "rna", aliases = ["nucleotide", "nt"])]
    #[command(
        after_help = "Examples:\n  lauter sketch dna -p k=31,abund R1.fq.gz R2.fq.gz --name sample -o sample.sig\n  \
                            lauter sketch dna --name-from-first genomes/*.fa.gz -o genomes.zip"
    )]
    Dna(files::Args),
    /// Sketch amino-acid sequences
    #[command(aliases = ["aa", "prot"], after_help = "Example:\n  lauter sketch protein -p k=10,scaled=200 proteins.faa -o proteins.sig")]
    Protein(AminoAcids),
    /// Translate nucleotide sequences in six frames, and sketch the amino acids
    #[command(
        after_help = "Example:\n  lauter sketch translate -p dayhoff,k=16,abund reads.fq.gz -o reads.sig"
    )]
    Translate(AminoAcids),
    Fromfile(fromfile::Args),
}

#[derive(clap::Args)]
pub(super) struct AminoAcids {
    /// Use Dayhoff's six classes, unless -p names a molecule
    #[arg(long, conflicts_with = "hp")]
    dayhoff: bool,
    /// Use the hydrophobic-polar classes, unless -p names a molecule
    #[arg(long)]
    hp: bool,
    #[command(flatten)]
    files: files::Args,
}

impl AminoAcids {
    fn run(self, protein: bool) -> Outcome {
        let molecule = if self.dayhoff {
            Molecule::Dayhoff
        } else if self.hp {
            Molecule::Hp
        } else {
            Molecule::Protein
        };
        self.files.run(molecule, protein)
    }
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Dna(args) => args.run(Molecule::Dna, false),
            Self::Protein(args) => args.run(true),
            Self::Translate(mut args) => {
                args.files.recipe.translate_unchecked();
                args.run(false)
            }
            Self::Fromfile(args) => args.run(),
        }
    }
}

/// What every way of sketching takes.
#[derive(clap::Args)]
struct Recipe {
    /// Sketch parameters, such as k=21,k=31,scaled=1000,abund; repeat for more sketches
    ///
    /// Items: k=N (repeatable), scaled=N or num=N, seed=N, abund or noabund, and a molecule: dna,
    /// protein, dayhoff, hp, skipm1n3 or skipm2n3. Defaults: k=31,scaled=1000 for DNA; k=21 for
    /// skipmers; scaled=200 with k=10 for protein, k=16 for dayhoff and k=42 for hp.
    #[arg(short = 'p', long = "param-string", value_name = "PARAMS")]
    params: Vec<ParamString>,
    /// Keep only k-mers seen at least this often, which drops most sequencing errors
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u64).range(1..))]
    min_abundance: u64,
    /// Fail on a letter other than A, C, G or T instead of skipping its k-mers
    #[arg(long)]
    check_sequence: bool,
    #[command(flatten)]
    letters: Letters,
    /// The licence of the signatures; the format allows only CC0
    #[arg(long, default_value = "CC0", value_parser = ["CC0"], hide = true)]
    license: String,
}

impl Recipe {
    fn sketcher(&self) -> Sketcher {
        let mut sketcher = self.letters.sketcher().min_abundance(self.min_abundance);
        sketcher.check_sequence = self.check_sequence;

        sketcher
    }

    /// The parameters of each `-p`.
    fn groups(&self, molecule: Molecule) -> Result<Vec<Vec<Params>>> {
        let default = [ParamString::default()];
        let strings = if self.params.is_empty() {
            &default[..]
        } else {
            &self.params
        };
        strings
            .iter()
            .map(|string| string.resolve(molecule).into_iter().map(as_meant).collect())
            .collect()
    }

    /// sourmash's `translate` takes `--check-sequence` and checks nothing.
    fn translate_unchecked(&mut self) {
        if self.check_sequence && manner::is_sourmash() {
            log::warn!("as in sourmash, translate does not use --check-sequence");
            self.check_sequence = false;
        }
    }

    fn check_for_protein(&self) -> Outcome {
        if self.check_sequence || self.letters.u_as_t {
            usage("--check-sequence and --u-as-t apply only to nucleotides")
        } else {
            Ok(())
        }
    }
}

/// sourmash triples the k of a skipmer when it sketches, as if it counted amino acids.
fn as_meant(params: Params) -> Result<Params> {
    let is_skipmer = matches!(params.molecule, Molecule::Skipm1n3 | Molecule::Skipm2n3);
    if !is_skipmer || !manner::is_sourmash() {
        return Ok(params);
    }
    let ksize = Ksize::new(3 * params.ksize.get())?;
    Ok(Params { ksize, ..params })
}

/// The way to a sketcher, so that every command that can warn of RNA has the flag that the warning advises.
#[derive(clap::Args)]
pub(super) struct Letters {
    /// Read U as T, for RNA
    #[arg(long)]
    pub u_as_t: bool,
}

impl Letters {
    /// A sketcher with the threads that were asked for.
    pub fn sketcher(&self) -> Sketcher {
        let mut sketcher = Sketcher::new().threads(rayon::current_num_threads());
        sketcher.u_as_t = self.u_as_t;
        sketcher
    }
}
