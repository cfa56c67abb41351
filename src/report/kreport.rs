//! The layout of Kraken's report.

use std::io::{self, Write};

use crate::base::io::table_writer::{Cell, Style, TableWriter, cells, inert};
use crate::profile::tree::Node;
use crate::stats::share;

use crate::taxonomy::taxids::made_up;
use crate::taxonomy::{Rank, SPECIES, without_rank_prefix};
use crate::{Lineage, Taxonomy};

/// Kraken's letters for the standard ranks, with the kingdom among them.
const RANK_CODES: [&str; 9] = ["D", "K", "P", "C", "O", "F", "G", "S", "S1"];
const KINGDOM: usize = 1;

/// A lineage in the ranks of [`RANK_CODES`], with a taxid at each. Kraken knows no genomes, so a
/// `genome` without a lineage stands as a species of its own.
pub(crate) fn kraken_lineage(taxonomy: &Taxonomy, lineage: &Lineage, genome: &str) -> Lineage {
    let as_species = Lineage::new([""; SPECIES].into_iter().chain([genome]), "");
    let numbered = taxonomy.numbered(lineage.rank().map_or(&as_species, |_| lineage));
    let (mut names, mut taxids) = (numbered.names().to_vec(), numbered.taxids().to_vec());
    if names.len() > KINGDOM {
        let (name, taxid) = kingdom(lineage).unwrap_or_default();
        names.insert(KINGDOM, name);
        taxids.insert(KINGDOM, taxid);
    }
    Lineage::new(names.iter().map(String::as_str), &taxids.join("|"))
}

/// A made-up taxid among NCBI's would stop the tools that look each one up, so there the kingdom is left out.
fn kingdom(lineage: &Lineage) -> Option<(String, String)> {
    let name = Some(lineage.name_of(Rank::Kingdom)).filter(|name| !name.is_empty())?;
    let taxid = match (lineage.kingdom_taxid(), lineage.taxids()) {
        ("", []) => made_up(&[lineage.name_at(0), "kingdom", name].map(String::from))
            .next()?
            .to_string(),
        ("", _) => return None,
        (given, _) => given.into(),
    };
    Some((name.into(), taxid))
}

/// Some of a sample's `total` reads by taxon. The `nodes` are those of [`kraken_lineage`]s, from the root.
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
