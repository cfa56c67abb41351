//! The number of genomes in each taxon of a taxonomy, and of taxa at each rank.

use std::io::{self, Write};

use crate::base::io::table_writer::{Style, cells, write_table};
use crate::taxonomy::contents::{Census, RankSize};

pub(crate) fn csv(sink: impl Write, census: &Census) -> io::Result<()> {
    let rows = census.taxa.iter().map(|taxon| {
        cells![
            &census.ranks[taxon.rank()],
            taxon.genomes,
            taxon.names.join(";").trim_end_matches(';').to_owned()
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
    for &RankSize { rank, taxa } in &census.overview {
        let label = format!("{}:", census.ranks[rank]);
        writeln!(out, "rank {label:<20} {taxa} distinct taxonomic lineages")?;
    }
    Ok(())
}
