//! `lauter dist`

use std::path::PathBuf;

use super::Options;
use crate::base::io::output::Plan;
use crate::base::io::text;
use crate::cli::{Outcome, args, terminal};
use crate::compat::mash::report;
use crate::compat::mash::{Dist, Reading};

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
        let inputs = self.options.open(&self.paths()?)?;
        let reading = Reading {
            individual: self.individual,
            min_copies: self.min_copies.or(self.reads.then_some(1)),
        };
        if reading != Reading::default() && inputs.sequence_files().next().is_none() {
            log::warn!(
                "-i, -r and -m apply to sequence files, and every input is sketched already"
            );
        }
        let mut genomes = super::load(&inputs, reading, &self.options)?;
        let references = genomes.remove(0);
        let queries: Vec<_> = genomes.into_iter().flatten().collect();

        let dist = Dist {
            sketch_size: self.options.sketch_size,
            max_distance: self.max_distance,
            max_p_value: self.options.max_p_value,
        };
        if self.table {
            terminal::print_text(&report::table_header(&references))?;
        }
        dist.run(
            &references,
            &queries,
            |query, found| match self.table {
                true => report::table_row(query, found),
                false => report::distances(&references, query, found),
            },
            |lines| terminal::print_text(&lines.concat()),
        )?;
        Ok(())
    }

    /// The reference, and then the queries.
    fn paths(&self) -> Outcome<Vec<PathBuf>> {
        let mut paths = vec![self.reference.clone()];
        for query in &self.queries {
            if self.list {
                paths.extend(text::read_path_list(query)?);
            } else {
                paths.push(query.clone());
            }
        }
        args::with_listed(&paths, None, &Plan::new())
    }
}
