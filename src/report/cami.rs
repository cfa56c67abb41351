//! The table of the Bioboxes profiling format, which the CAMI challenges and their tools read.

use std::io::{self, Write};

use crate::Lineage;
use crate::base::io::table_writer::{Cell, Style, TableWriter, cells};

/// A taxon in the table.
pub(super) struct Row<'a> {
    pub rank: &'a str,
    /// Those of the taxon and its ancestors, from the top.
    pub taxids: &'a [String],
    pub lineage: &'a Lineage,
    pub percentage: Cell<'a>,
}

/// Writes the line of column names and the rows, which follow a sample's header.
pub(super) fn table<'a>(
    sink: impl Write,
    rows: impl IntoIterator<Item = Row<'a>>,
) -> io::Result<()> {
    let header = "@@TAXID RANK TAXPATH TAXPATHSN PERCENTAGE";
    let mut table = TableWriter::with_header(sink, Style::Lines, header)?;
    for row in rows {
        // A bar separates the names of a path, and the format has no way to escape one.
        let names: Vec<_> = row
            .lineage
            .names()
            .iter()
            .map(|name| name.replace('|', "/"))
            .collect();
        table.row(cells![
            row.taxids.last(),
            row.rank,
            row.taxids.join("|"),
            names.join("|"),
            row.percentage
        ])?;
    }
    table.finish().map(drop)
}
