//! The arguments that say what samples are compared with.

use std::path::PathBuf;

use crate::base::io::output::Plan;
use crate::cli::{Outcome, args, sketch, usage};
use crate::inputs::references::{Given, References};

use crate::inputs::sampling::Asked;
use crate::{Ksize, Scaled};

#[derive(clap::Args)]
#[group(skip)]
pub(in crate::cli) struct Args {
    /// Databases of any kind or the names of downloaded ones, or genomes as FASTA files, folders of them or lists of their paths
    #[arg(short, long, alias = "db", num_args = 1.., value_name = "FILE", required = true)]
    pub database: Vec<PathBuf>,
    /// Take each record of the FASTA references as a genome, instead of each file
    #[arg(long)]
    each_record: bool,
    /// Lineage tables; not needed if an index holds a taxonomy
    #[arg(short, long, num_args = 1.., value_name = "FILE")]
    pub taxonomy: Vec<PathBuf>,
    /// The k-mer size [default: 31, and for genomes that lack it their own]
    #[arg(short, long, value_name = "K")]
    ksize: Option<Ksize>,
    /// The sampling rate; use 10 or so for viruses [default: the finest of the databases, or 1000]
    #[arg(long, value_name = "N", value_parser = args::scaled)]
    scaled: Option<Scaled>,
    #[command(flatten)]
    letters: sketch::Letters,
}

impl Args {
    pub fn declare(&self, plan: &Plan) -> Outcome {
        Ok(plan.reads(self.database.iter().chain(&self.taxonomy))?)
    }

    pub fn given(&self) -> Given {
        Given {
            paths: self.database.clone(),
            each_record: self.each_record,
            lineage_tables: self.taxonomy.clone(),
            id: None,
            hosts: Vec::new(),
            releases: Vec::new(),
            sketcher: self.letters.sketcher(),
            sampling: Asked {
                ksize: self.ksize,
                scaled: self.scaled,
            },
        }
    }
}

/// Refuses `--each-record` where it would change nothing.
pub(in crate::cli) fn check_each_record(references: &References) -> Outcome {
    if references.given.each_record && references.position_of_genomes().is_none() {
        return usage("--each-record applies to genomes in FASTA, and none are given");
    }
    Ok(())
}
