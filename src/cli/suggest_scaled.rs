//! `lauter suggest-scaled`

use std::path::PathBuf;

use super::args::{self, Select};
use super::{Outcome, terminal};
use crate::base::io::output::Plan;
use crate::base::io::table_writer::{Cell, Style, cells, general, write_table};
use crate::collection::query;
use crate::stats::similarity::Accuracy;

/// Say how coarse sketches can be and still give an accurate cosine
///
/// Prints the fraction of k-mers to keep, and the largest scaled that keeps it, by the bound of Hera
/// and Koslicki (WABI 2024). The smallest of the sets decides.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter suggest-scaled --kmers 5e6 --error 0.05 --confidence 0.95\n  \
                        lauter suggest-scaled genomes.zip"
)]
pub(super) struct Args {
    /// Signatures, from which the numbers of k-mers are estimated
    #[arg(required_unless_present = "kmers")]
    signatures: Vec<PathBuf>,
    /// The number of distinct k-mers in each set
    #[arg(long, value_name = "N", num_args = 1.., value_parser = at_least_one)]
    kmers: Vec<f64>,
    /// The relative error to allow
    #[arg(long, value_name = "FRACTION", default_value_t = Accuracy::USUAL.error, value_parser = inside_0_and_1)]
    error: f64,
    /// How sure it must be that the error is no larger
    #[arg(long, value_name = "FRACTION", default_value_t = Accuracy::USUAL.confidence, value_parser = inside_0_and_1)]
    confidence: f64,
    /// A bound on 3(m + n - 2q)/q, for sets of m and n k-mers that share q
    #[arg(short = 'c', long, value_name = "C", default_value_t = Accuracy::USUAL.difference, value_parser = args::not_negative)]
    difference: f64,
    #[command(flatten)]
    select: Select,
}

fn at_least_one(text: &str) -> Result<f64, &'static str> {
    args::not_negative(text)
        .ok()
        .filter(|&value| value >= 1.0)
        .ok_or("it must be a number, 1 or more")
}

fn inside_0_and_1(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&value| 0.0 < value && value < 1.0)
        .ok_or("it must be more than 0 and less than 1")
}

impl Args {
    pub fn run(self) -> Outcome {
        let mut kmers = self.kmers.iter().copied().fold(f64::INFINITY, f64::min);
        if self.signatures.is_empty() {
            self.select.warn_if_given("no signatures are given");
        } else {
            let inputs = self
                .select
                .open(self.signatures.clone(), false, &Plan::new())?;
            inputs.scan(
                |found| query::distinct_kmers(&found.signature),
                |estimate| {
                    kmers = kmers.min(estimate);
                    Ok(())
                },
            )?;
            log::info!("the smallest set has about {kmers:.0} distinct k-mers");
        }
        let accuracy = Accuracy {
            error: self.error,
            confidence: self.confidence,
            difference: self.difference,
        };
        let row = cells![
            Cell::Plain(general(accuracy.fraction(kmers))),
            accuracy.scaled(kmers).get()
        ];
        Ok(terminal::print(|out| {
            write_table(out, Style::OwnTsv, "fraction scaled", [row])
        })?)
    }
}
