//! A profile summed by taxon: the CAMI file and the table of each rank.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::number;
use crate::io::table_writer::{Cell, Style, TableWriter, cells};
use crate::io::text::printable;
use crate::profile::result::Profile;
use crate::profile::tree::Node;
use crate::report::cami;
use crate::taxonomy::{Rank, Scheme};

/// Shares of cells in the Bioboxes profiling format 0.9.1, which CAMI uses.
pub(crate) fn cami_profile(
    mut sink: impl Write,
    profile: &Profile,
    nodes: &[Node],
) -> io::Result<()> {
    let ranks = Scheme::Standard.ranks(0);
    // The format allows only these characters in an identifier, so a comment has the name as it is.
    let name = &profile.sample;
    let identifier = name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_");
    writeln!(
        sink,
        "# Taxonomic profile of {}, by lauter",
        printable(name)
    )?;
    writeln!(sink, "@SampleID:{identifier}")?;
    writeln!(sink, "@Version:0.9.1")?;
    writeln!(sink, "@Ranks:{}", ranks.join("|"))?;

    let mut taxa: Vec<_> = nodes.iter().collect();
    taxa.sort_by(|a, b| a.rank().cmp(&b.rank()).then(b.cells.total_cmp(&a.cells)));
    // The root has no rank, and no row.
    let rows = taxa.into_iter().filter_map(|node| {
        Some(cami::Row {
            rank: &ranks[node.rank()?],
            taxids: &node.taxids,
            lineage: &node.lineage,
            percentage: cami_percentage(node.cells),
        })
    });
    cami::table(sink, rows)
}

/// The format allows six decimals. Rounding down keeps a rank within 100, and children within their
/// parent.
fn cami_percentage(share: f64) -> Cell<'static> {
    // The nudge keeps a share such as 0.29, which is stored as a little less, from losing a unit.
    let millionths = (1e8 * share + 1e-6).floor();
    Cell::fixed(millionths / 1e6, 6)
}

/// The shares of cells of the taxa at one rank, with a column for each sample.
pub(crate) fn rank_table(sink: impl Write, profiles: &[Profile], rank: Rank) -> io::Result<()> {
    let mut table = TableWriter::new(sink, Style::OwnTsv);
    let samples = profiles.iter().map(|profile| profile.sample.as_str());
    table.row(["taxon", "lineage"].into_iter().chain(samples))?;
    for taxon in taxa_at(rank, profiles) {
        let name = taxon.path.last().copied().unwrap_or("unnamed");
        let mut row = cells![name, taxon.path.join(";")];
        for column in 0..profiles.len() {
            row.push(number(taxon.shares.get(&column).copied().unwrap_or(0.0)));
        }
        table.row(row)?;
    }
    table.finish().map(drop)
}

/// A row of a rank's table.
struct TaxonRow<'a> {
    /// Empty for the genomes without a name at the rank, which make every column add up to 1.
    path: Vec<&'a str>,
    /// By the position of the sample. Most of many samples lack most taxa, so this is a map.
    shares: BTreeMap<usize, f64>,
    total: f64,
}

/// The largest over all samples come first, and the unnamed last.
fn taxa_at(rank: Rank, profiles: &[Profile]) -> Vec<TaxonRow<'_>> {
    let mut shares_by_path = BTreeMap::<_, BTreeMap<usize, f64>>::new();
    for (column, profile) in profiles.iter().enumerate() {
        for genome in &profile.genomes {
            let path = genome.lineage.path_to(rank).unwrap_or_default();
            let shares = shares_by_path.entry(path).or_default();
            *shares.entry(column).or_default() += genome.share_of_cells;
        }
    }
    let mut taxa = Vec::new();
    for (path, shares) in shares_by_path {
        let total = shares.values().sum();
        taxa.push(TaxonRow {
            path,
            shares,
            total,
        });
    }
    taxa.sort_by(|a, b| {
        let unnamed_last = a.path.is_empty().cmp(&b.path.is_empty());
        unnamed_last.then(b.total.total_cmp(&a.total))
    });
    taxa
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::profile::tree;

    /// A sample of 1,000 reads. Each genome is a lineage and its share of the cells, and has half
    /// that share of the sequence. Its taxids are the code points of its one-letter names.
    fn profile(sample: &str, genomes: &[(&str, f64)]) -> Profile {
        let mut stored = Vec::new();
        for &(lineage, share) in genomes {
            let names: Vec<_> = lineage.split(';').collect();
            let taxids: Vec<_> = names
                .iter()
                .map(|name| name.as_bytes()[0].to_string())
                .collect();
            stored.push(json!({
                "name": lineage, "md5": "", "lineage": { "names": names, "taxids": taxids },
                "share_of_cells": share, "share_of_sequence": share / 2.0,
                "coverage": 1, "kmer_coverage": 1, "ani_low": 1, "ani_high": 1,
                "hashes_found": 1, "hashes": 1, "few_hashes": false,
            }));
        }
        let stored = json!({
            "format": 1, "version": "", "sample": sample, "params": "", "min_ani": 0.95,
            "reads": 1000, "error_rate": 0, "duplicates": 0, "unknown": 0.5, "genomes": stored,
        });
        serde_json::from_value(stored).unwrap()
    }

    /// What `write` writes, with commas for tabs.
    fn lines(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> Vec<String> {
        let mut out = Vec::new();
        write(&mut out).unwrap();
        let text = String::from_utf8(out).unwrap();
        text.lines().map(|line| line.replace('\t', ",")).collect()
    }

    #[test]
    fn cami_shares_are_rounded_down_so_that_children_stay_within_their_parent() {
        let profile = profile("day 1", &[("B;P", 1.0 / 3.0), ("B;Q", 2.0 / 3.0)]);
        let lines = lines(|out| cami_profile(out, &profile, &tree::nodes(&profile)));
        assert_eq!(lines[1], "@SampleID:day_1");
        let rows = [
            "66,superkingdom,66,B,100.000000",
            "81,phylum,66|81,B|Q,66.666666",
            "80,phylum,66|80,B|P,33.333333",
        ];
        assert_eq!(lines[5..], rows);
    }

    #[test]
    fn a_kraken_report_gives_the_reads_of_each_clade_and_of_the_taxon_itself() {
        let profile = profile("gut", &[("B;P", 0.75), ("B", 0.25)]);
        let expected = [
            " 50.00,500,500,U,0,unclassified",
            " 50.00,500,0,R,1,root",
            " 50.00,500,125,D,66,  B",
            " 37.50,375,375,P,80,    P",
        ];
        assert_eq!(
            lines(|out| crate::report::kreport(out, profile.reads, &tree::nodes(&profile))),
            expected
        );
    }

    #[test]
    fn a_rank_table_lists_large_taxa_first_and_unnamed_genomes_last() {
        let profiles = [
            profile("one", &[("B", 0.75), ("B;P", 0.25)]),
            profile("two", &[("B;Q;C", 0.25), ("B;Q;D", 0.25), ("B", 0.5)]),
        ];
        let expected = [
            "taxon,lineage,one,two",
            "Q,B;Q,0,0.5",
            "P,B;P,0.25,0",
            "unnamed,,0.75,0.5",
        ];
        assert_eq!(
            lines(|out| rank_table(out, &profiles, Rank::Phylum)),
            expected
        );
    }
}
