//! A profile summed by taxon: the CAMI file, the Kraken report and the table of each rank.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::number;
use crate::io::table_writer::{Cell, Style, TableWriter, cells, inert};
use crate::io::text::printable;
use crate::profile::result::Profile;
use crate::profile::tree::Node;
use crate::report::cami;
use crate::report::tax::RANK_CODES;
use crate::stats::share;
use crate::taxonomy::{Rank, Scheme};

/// Shares of cells in the Bioboxes profiling format 0.9.1, which CAMI uses.
pub(crate) fn cami_profile(
    mut sink: impl Write,
    profile: &Profile,
    nodes: &[Node],
) -> io::Result<()> {
    let ranks = Scheme::Standard.ranks(0);
    // The format allows only these characters in an identifier, so a comment has the name as it is.
    let identifier = profile
        .sample
        .replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_");
    writeln!(
        sink,
        "# Taxonomic profile of {}, by lauter",
        printable(&profile.sample)
    )?;
    writeln!(
        sink,
        "@SampleID:{identifier}\n@Version:0.9.1\n@Ranks:{}",
        ranks.join("|")
    )?;
    let mut taxa: Vec<_> = nodes
        .iter()
        .filter_map(|node| Some((node.rank()?, node)))
        .collect();
    taxa.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.cells.total_cmp(&a.1.cells)));
    // The format allows six decimals. Rounding down keeps a rank within 100, and children within their parent.
    let percentage = |node: &Node| Cell::fixed((1e8 * node.cells + 1e-6).floor() / 1e6, 6);
    let rows = taxa.into_iter().map(|(rank, node)| cami::Row {
        rank: &ranks[rank],
        taxids: &node.taxids,
        lineage: &node.lineage,
        percentage: percentage(node),
    });
    cami::table(sink, rows)
}

/// Estimated reads in the layout of Kraken's report.
pub(crate) fn kraken(sink: impl Write, profile: &Profile, nodes: &[Node]) -> io::Result<()> {
    let unclassified = profile.reads.saturating_sub(nodes[0].reads);
    let percentage = |reads: u64| {
        Cell::Plain(format!(
            "{:6.2}",
            100.0 * share(reads as f64, profile.reads as f64)
        ))
    };
    let mut table = TableWriter::new(sink, Style::Lines);
    let whole = if profile.reads == 0 {
        Cell::fixed(100.0, 2)
    } else {
        percentage(unclassified)
    };
    table.row(cells![
        whole,
        unclassified,
        unclassified,
        "U",
        "0",
        "unclassified"
    ])?;
    for node in nodes {
        let code = node
            .rank()
            .map_or("R", |rank| RANK_CODES.get(rank).unwrap_or(&"S1"));
        let name = if node.depth == 0 {
            "root".into()
        } else {
            "  ".repeat(node.depth) + &inert(node.lineage.name())
        };
        table.row(cells![
            percentage(node.reads),
            node.reads,
            node.own_reads,
            code,
            node.taxids.last().map_or("1", String::as_str),
            name
        ])?;
    }
    table.finish().map(drop)
}

/// The shares of cells of the taxa at one rank, with a column for each sample.
pub(crate) fn rank_table(sink: impl Write, profiles: &[Profile], rank: Rank) -> io::Result<()> {
    // Genomes without a name at the rank are kept under `None`, so that every column adds up to 1.
    let mut taxa = BTreeMap::<Option<Vec<&str>>, BTreeMap<usize, f64>>::new();
    for (column, profile) in profiles.iter().enumerate() {
        for genome in &profile.genomes {
            *taxa
                .entry(genome.lineage.path_to(rank))
                .or_default()
                .entry(column)
                .or_default() += genome.share_of_cells;
        }
    }
    let mut taxa: Vec<_> = taxa
        .into_iter()
        .map(|(names, shares)| (names, shares.values().sum::<f64>(), shares))
        .collect();
    taxa.sort_by(|a, b| a.0.is_none().cmp(&b.0.is_none()).then(b.1.total_cmp(&a.1)));
    let mut table = TableWriter::new(sink, Style::OwnTsv);
    table.row(
        ["taxon", "lineage"]
            .into_iter()
            .chain(profiles.iter().map(|profile| profile.sample.as_str())),
    )?;
    for (names, _, shares) in taxa {
        let names = names.unwrap_or_default();
        let labels = cells![names.last().copied().unwrap_or("unnamed"), names.join(";")];
        let shares =
            (0..profiles.len()).map(|column| number(shares.get(&column).copied().unwrap_or(0.0)));
        table.row(labels.into_iter().chain(shares))?;
    }
    table.finish().map(drop)
}
