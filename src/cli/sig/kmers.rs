//! `lauter sig kmers`

use std::path::PathBuf;

use crate::base::io::output::Plan;
use crate::cli::args::{self, Select};
use crate::cli::{Outcome, usage};
use crate::collection::edit::combine;
use crate::compat::kmers::report::Files;
use crate::compat::kmers::{Finder, OtherLetters};
use crate::report::percent;
use crate::{Error, Molecule};

/// Find the sequences and k-mers that gave the hashes of sketches
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter sig kmers --signatures core.sig --sequences genome.fa --save-kmers kmers.csv"
)]
pub(in crate::cli) struct Kmers {
    /// The sketches whose hashes to look for; all must be of one kind
    #[arg(long, num_args = 0.., value_name = "FILE", required_unless_present = "from_file")]
    signatures: Vec<PathBuf>,
    /// Also read the signature files listed here, one on each line
    #[arg(long, value_name = "FILE")]
    from_file: Option<PathBuf>,
    /// The FASTA or FASTQ files to look in
    #[arg(long, num_args = 1.., value_name = "FILE", required = true)]
    sequences: Vec<PathBuf>,
    /// Write each matching k-mer, with its sequence's name and its hash, to this CSV file
    #[arg(long, value_name = "FILE")]
    save_kmers: Option<PathBuf>,
    /// Write each sequence that has a matching k-mer to this FASTA file
    #[arg(long, value_name = "FILE")]
    save_sequences: Option<PathBuf>,
    /// The sequences are DNA, to be read in six frames for a protein, dayhoff or hp sketch
    #[arg(long)]
    translate: bool,
    /// Fail if DNA has a letter other than A, C, G or T
    #[arg(long)]
    check_sequence: bool,
    /// Skip unreadable signatures, and sequences that fail --check-sequence, with a warning
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    select: Select,
}

impl Kmers {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let sequences = args::with_listed(&self.sequences, None, &plan)?;
        let table = plan.file_if(&self.save_kmers)?;
        let fasta = plan.file_if(&self.save_sequences)?;
        let paths = args::with_listed(&self.signatures, self.from_file.as_ref(), &plan)?;
        let inputs = self.select.open(paths, self.force, &plan)?;
        let wanted = inputs.reading(|| combine::merge(&inputs.subset(), true))?;
        if self.translate && wanted.params().molecule == Molecule::Dna {
            return usage("--translate needs protein, dayhoff or hp sketches, and these are DNA");
        }

        let mut finder = Finder::new(&wanted, self.translate, self.other_letters())?;
        let mut files = Files::create(table.as_ref(), fasta.as_ref())?;
        for file in &sequences {
            finder.search(file, |matching| files.add(matching))?;
        }
        let totals = &finder.totals;
        if totals.records == 0 {
            return Err(Error::invalid("there are no sequences to look in").into());
        }
        files.finish()?.commit()?;

        let found = finder.hashes_found();
        log::info!(
            "found {found} of {} hashes ({}), as {} k-mers in {} of {} sequences",
            wanted.len(),
            percent(found as f64 / wanted.len() as f64),
            totals.matching_kmers,
            totals.matching_records,
            totals.records
        );
        if table.is_none() && fasta.is_none() {
            log::info!("--save-kmers and --save-sequences write them");
        }
        Ok(())
    }

    fn other_letters(&self) -> OtherLetters {
        match (self.check_sequence, self.force) {
            (false, _) => OtherLetters::Allow,
            (true, true) => OtherLetters::SkipRecord,
            (true, false) => OtherLetters::Refuse,
        }
    }
}
