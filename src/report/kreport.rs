//! The layout of Kraken's report.

use std::io::{self, Write};

use crate::base::io::table_writer::{Cell, Style, TableWriter, cells, inert};
use crate::profile::tree::Node;
use crate::stats::share;
use crate::taxonomy::without_rank_prefix;

/// Kraken's letters for the standard ranks, with the kingdom among them.
const RANK_CODES: [&str; 9] = ["D", "K", "P", "C", "O", "F", "G", "S", "S1"];

/// Some of a sample's `total` reads by taxon. The `nodes` are those of [Kraken's lineages](crate::Taxonomy::kraken_lineage), from the root.
pub(crate) fn kreport(sink: impl Write, total: u64, nodes: &[Node]) -> io::Result<()> {
    let percentage = |reads: u64| {
        let percent = 100.0 * share(reads as f64, total as f64);
        Cell::Plain(format!("{percent:6.2}"))
    };
    let mut table = TableWriter::new(sink, Style::Lines);
    let rest = total.saturating_sub(nodes[0].reads);
    // Without reads, the rows must still add up to 100.
    let rest_percentage = if total == 0 {
        Cell::fixed(100.0, 2)
    } else {
        percentage(rest)
    };
    table.row(cells![
        rest_percentage,
        rest,
        rest,
        "U",
        "0",
        "unclassified"
    ])?;
    for node in nodes {
        let code = node
            .rank()
            .map_or("R", |rank| RANK_CODES.get(rank).unwrap_or(&"S1"));
        let name = match node.depth {
            0 => "root".into(),
            depth => "  ".repeat(depth) + &inert(without_rank_prefix(node.lineage.name())),
        };
        table.row(cells![
            percentage(node.reads),
            node.reads,
            node.own_reads,
            code,
            node.taxid(),
            name
        ])?;
    }
    table.finish().map(drop)
}
