//! `lauter screen`

use std::path::PathBuf;

use super::Options;
use crate::base::io::output::Plan;
use crate::cli::{Outcome, args, progress, terminal};
use crate::compat::mash::report;
use crate::compat::mash::{Mixture, Reading, Screen};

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
        let reference_file = [self.references];
        let all_files = [&reference_file[..], &self.reads].concat();
        args::with_listed(&all_files, None, &Plan::new())?;
        let inputs = self.options.open(&reference_file)?;
        let references = super::load(&inputs, Reading::default(), &self.options)?.swap_remove(0);

        let sketcher = self.options.letters.sketcher();
        let mixture = progress::sketching(&sketcher, self.reads.iter(), || {
            Mixture::read(self.reads.clone(), &references, inputs.params, &sketcher)
        })?;
        let screen = Screen {
            winner_takes_all: self.winner_takes_all,
            min_identity: self.min_identity,
            max_p_value: self.options.max_p_value,
        };
        let found = screen.run(&references, &mixture);
        terminal::print_text(&found.iter().map(report::screened).collect::<String>())?;
        Ok(())
    }
}
