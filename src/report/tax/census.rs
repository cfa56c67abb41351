//! The number of genomes in each taxon of a taxonomy, and of taxa at each rank.

use std::io::{self, Write};

use crate::io::table_writer::{Style, cells, write_table};
use crate::taxonomy::contents::Census;

pub(crate) fn csv(sink: impl Write, census: &Census) -> io::Result<()> {
    let rows = census.taxa.iter().map(|taxon| {
        cells![
            &census.ranks[taxon.rank()],
            taxon.genomes,
            taxon.names.join(";")
        ]
    });
    write_table(sink, Style::Csv, "rank lineage_count lineage", rows)
}

pub(crate) fn overview(mut out: impl Write, census: &Census) -> io::Result<()> {
    writeln!(
        out,
        "number of distinct taxonomic lineages: {}",
        census.genomes
    )?;
    for (rank, name) in census.ranks.iter().enumerate() {
        let count = census
            .taxa
            .iter()
            .filter(|taxon| taxon.rank() == rank)
            .count();
        if count > 0 {
            let label = format!("{name}:");
            writeln!(out, "rank {label:<20} {count} distinct taxonomic lineages")?;
        }
    }
    Ok(())
}
