//! Sums by taxon in the formats of `sourmash tax`, and the parts that those formats share.

pub(crate) mod census;
pub(crate) mod genome;
pub(crate) mod metagenome;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use super::percent;
use crate::base::io::table_writer::{Cell, Style, TableWriter, cells};
use crate::base::io::text::printable;
use crate::taxonomy::results::SampleResult;
use crate::taxonomy::{Lineage, Taxon};

/// Kraken's letters for the standard ranks down to species.
const RANK_CODES: [&str; 7] = ["D", "P", "C", "O", "F", "G", "S"];
/// The header over [`summary_cells`].
const SUMMARY_COLUMNS: &str = "rank fraction lineage query_md5 query_filename f_weighted_at_rank bp_match_at_rank query_ani_at_rank";

/// How a CSV gives fractions.
#[derive(Clone, Copy)]
pub(crate) enum Precision {
    Exact,
    /// Three decimals, as sourmash prints them to standard output.
    Rounded,
}

impl Precision {
    fn cell(self, value: f64) -> Cell<'static> {
        match self {
            Self::Exact => value.into(),
            Self::Rounded => Cell::fixed(value, 3),
        }
    }
}

/// A taxon's part of a sample, in the CSVs of both genomes and metagenomes.
fn summary_cells<'a>(
    sample: &'a SampleResult,
    rank: &'a str,
    taxon: &Taxon,
    precision: Precision,
) -> Vec<Cell<'a>> {
    cells![
        rank,
        precision.cell(taxon.fraction),
        taxon.label(),
        &sample.md5,
        &sample.filename,
        precision.cell(taxon.weighted),
        taxon.bp,
        taxon.ani().map(|ani| precision.cell(ani))
    ]
}

/// The last columns of the tables for people: proportion, ANI and lineage.
fn human_columns(taxon: &Taxon, weighted: bool) -> String {
    let share = percent(taxon.share(weighted));
    let ani = taxon.ani().map_or("-    ".into(), percent);
    format!("{share:>5}     {ani}  {}", printable(&taxon.label()))
}

/// A slice of a Krona chart.
struct Slice<'a> {
    share: f64,
    /// Empty for the unclassified part.
    lineage: &'a Lineage,
}

/// The table that Krona's `ktImportText` reads, with a column for each of `ranks`.
fn krona<'a>(
    sink: impl Write,
    ranks: &[String],
    slices: impl IntoIterator<Item = Slice<'a>>,
) -> io::Result<()> {
    let header = format!("fraction {}", ranks.join(" "));
    let mut table = TableWriter::with_header(sink, Style::Tsv, &header)?;
    for Slice { share, lineage } in slices {
        let mut row = cells![share];
        for rank in 0..ranks.len() {
            let name = if lineage.names().is_empty() {
                "unclassified"
            } else {
                lineage.name_at(rank)
            };
            row.push(name.into());
        }
        table.row(row)?;
    }
    table.finish().map(drop)
}
