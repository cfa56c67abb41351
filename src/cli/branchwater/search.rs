//! `lauter scripts manysearch`, `multisearch` and `pairwise`

use std::path::PathBuf;

use super::Select;
use crate::base::io::output::{Pending, Plan};
use crate::cli::{Outcome, args, progress, terminal};
use crate::compat::branchwater::Input;
use crate::compat::branchwater::manysearch::Manysearch;
use crate::compat::branchwater::similarities::{Cutoff, Pairwise, Similarities};

#[derive(clap::Args)]
pub(super) struct Common {
    /// Write the pairs here, as CSV
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The containment that a pair must exceed
    #[arg(short, long, value_name = "X", default_value = "0.01", value_parser = args::finite)]
    threshold: f64,
    /// Write every pair, whatever it shares
    #[arg(short = 'A', long)]
    output_all_comparisons: bool,
    #[command(flatten)]
    pub select: Select,
}

impl Common {
    fn cutoff(&self) -> Cutoff {
        Cutoff {
            threshold: self.threshold,
            all: self.output_all_comparisons,
        }
    }

    fn similarities(&self, measures: &Measures) -> Similarities {
        Similarities {
            wanted: self.select.wanted(),
            cutoff: self.cutoff(),
            ani: measures.ani,
            angular: measures.calc_abund_stats,
        }
    }
}

#[derive(clap::Args)]
struct Sides {
    /// The queries, which are held in memory: a signature file, a zip, a manifest or a list of paths
    query_paths: PathBuf,
    /// The sketches to look in: any of those, or an index
    against_paths: PathBuf,
}

#[derive(clap::Args)]
struct Measures {
    /// Add columns with the average nucleotide identity
    #[arg(short, long)]
    ani: bool,
    /// Fill the column `cosine` with the angular similarity of sketches that have abundances
    #[arg(long)]
    calc_abund_stats: bool,
}

/// Find genomes in many metagenomes, with their abundances
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter scripts manysearch genomes.zip metagenomes.zip -o found.csv"
)]
pub(super) struct ManysearchArgs {
    #[command(flatten)]
    sides: Sides,
    #[command(flatten)]
    pub common: Common,
    /// Print a table of the matches, which is the default
    #[arg(short = 'P', long, overrides_with = "no_pretty_print")]
    pretty_print: bool,
    /// Print no table
    #[arg(short = 'N', long)]
    no_pretty_print: bool,
    /// Leave out the columns of abundances
    #[arg(long)]
    ignore_abundance: bool,
}

impl ManysearchArgs {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let output = plan.file(&self.common.output)?;
        let queries = Input::open(&self.sides.query_paths, &plan)?;
        let targets = Input::open(&self.sides.against_paths, &plan)?;
        let search = Manysearch {
            wanted: self.common.select.wanted(),
            cutoff: self.common.cutoff(),
            ignore_abundance: self.ignore_abundance,
        };
        let mut found = progress::reading(&targets.collection, || search.run(&queries, &targets))?;
        let mut pending = Pending::default();
        pending.write(&output, |out| found.write_csv(out))?;
        pending.commit()?;
        if !self.no_pretty_print {
            terminal::show(&plan, Some(&output), |out| found.write_summary(out))?;
        }
        Ok(())
    }
}

/// Find the similar pairs between two sets of sketches
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter scripts multisearch bins.zip gtdb.zip --ani -o pairs.csv"
)]
pub(super) struct MultisearchArgs {
    #[command(flatten)]
    sides: Sides,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    measures: Measures,
    /// Add columns that weigh each overlap by how rare its hashes are
    #[arg(short, long)]
    prob_significant_overlap: bool,
}

impl MultisearchArgs {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let output = plan.file(&self.common.output)?;
        let queries = Input::open(&self.sides.query_paths, &plan)?;
        let targets = Input::open(&self.sides.against_paths, &plan)?;
        let search = self.common.similarities(&self.measures);
        let pending = progress::reading(&targets.collection, || {
            search.multisearch(&queries, &targets, self.prob_significant_overlap, &output)
        })?;
        Ok(pending.commit()?)
    }
}

/// Find the similar pairs within one set of sketches
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter scripts pairwise genomes.zip --ani -o pairs.csv")]
pub(super) struct PairwiseArgs {
    /// A signature file, a zip, a manifest, a list of paths or an index
    sig_paths: PathBuf,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    measures: Measures,
    /// Also pair each sketch with itself
    #[arg(long, alias = "write-self-comparisons")]
    write_all: bool,
}

impl PairwiseArgs {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let output = plan.file(&self.common.output)?;
        let input = Input::open(&self.sig_paths, &plan)?;
        let search = self.common.similarities(&self.measures);
        let set = progress::reading(&input.collection, || Pairwise::load(&input, search.wanted))?;
        let pending = progress::follow(
            "comparing [{wide_bar}] {human_pos}/{human_len}, {eta} left",
            || set.pairs.progress(),
            || search.pairwise(&set, self.write_all, &output),
        )?;
        Ok(pending.commit()?)
    }
}
