//! `lauter dist`

use std::path::PathBuf;

use rayon::prelude::*;

use super::{Options, Reading};
use crate::cli::{Outcome, args, terminal};
use crate::io::output::Plan;
use crate::io::text;
use crate::mash::{self, Distance, Genome};
use crate::report::mash as report;

/// About how many pairs are compared before they are printed.
const PAIRS_AT_ONCE: usize = 1 << 16;

/// Estimate distances between genomes, as `mash dist` does
///
/// Prints reference, query, distance, p-value and shared hashes. A signature does not hold a genome's
/// length, so its p-value uses the number of k-mers that the sketch implies.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter dist reference.fa query1.fa query2.fa.gz")]
pub(in crate::cli) struct Args {
    /// A sequence file, or signatures in any container
    reference: PathBuf,
    /// The same; each is compared with each reference
    #[arg(required = true)]
    queries: Vec<PathBuf>,
    /// Report only distances up to this
    #[arg(short = 'd', long, value_name = "D", default_value = "1", value_parser = args::fraction)]
    max_distance: f64,
    /// Print a table of distances, with a row for each query
    #[arg(short, long)]
    table: bool,
    /// The queries are lists of files, one on each line
    #[arg(short, long)]
    list: bool,
    /// Treat each record of a sequence file as a genome
    #[arg(short, long)]
    individual: bool,
    /// The sequence files are reads, so the genome's length is estimated
    #[arg(short, long)]
    reads: bool,
    /// Keep only k-mers seen at least this often; implies -r
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    min_copies: Option<u64>,
    #[command(flatten)]
    pub options: Options,
}

impl Args {
    pub fn run(self) -> Outcome {
        let mut paths = vec![self.reference.clone()];
        for query in &self.queries {
            paths.extend(if self.list {
                text::read_path_list(query)?
            } else {
                vec![query.clone()]
            });
        }
        let reading = Reading {
            individual: self.individual,
            min_copies: self.min_copies.or(self.reads.then_some(1)),
        };
        let (mut genomes, _) = self
            .options
            .load(&args::with_listed(&paths, None, &Plan::new())?, reading)?;
        let (references, queries) = (
            genomes.remove(0),
            genomes.into_iter().flatten().collect::<Vec<_>>(),
        );

        let size = self
            .options
            .sketch_size
            .map_or(usize::MAX, |size| size.get() as usize);
        let wanted = |found: &Distance| {
            found.distance <= self.max_distance && found.p_value <= self.options.max_p_value
        };
        let lines = |query: &Genome| {
            let each = references
                .par_iter()
                .map(|reference| Some(mash::distance(reference, query, size)).filter(wanted));
            let found: Vec<_> = each.collect();
            if self.table {
                report::table_row(query, &found)
            } else {
                report::distances(&references, query, &found)
            }
        };
        if self.table {
            terminal::print_text(&report::table_header(&references))?;
        }
        for queries in queries.chunks(PAIRS_AT_ONCE.div_ceil(references.len().max(1))) {
            terminal::print_text(&queries.par_iter().map(lines).collect::<String>())?;
        }
        Ok(())
    }
}
