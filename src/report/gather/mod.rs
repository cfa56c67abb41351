//! The tables of gather and prefetch, with sourmash's columns.

mod files;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use super::{base_pairs, clipped_label, percent};
use crate::base::io::table_writer::{Cell, Style, TableWriter, cells, write_table};
use crate::collection::overlaps::Overlaps;
use crate::formats::signature::Signature;
use crate::gather::{Gathered, Match};
use crate::stats::ani::Pair;
use crate::{Sampling, Scaled};
pub(crate) use files::{GatherFiles, PrefetchFiles};

const GATHER_COLUMNS: &str = "intersect_bp f_orig_query f_match f_unique_to_query f_unique_weighted average_abund
    median_abund std_abund filename name md5 f_match_orig unique_intersect_bp gather_result_rank remaining_bp";
const PREFETCH_COLUMNS: &str =
    "intersect_bp jaccard max_containment f_query_match f_match_query match_filename
    match_name match_md5 match_bp";
const QUERY_COLUMNS: &str = "query_filename query_name query_md5 query_bp ksize moltype scaled query_n_hashes
    query_abundance query_containment_ani match_containment_ani average_containment_ani max_containment_ani
    potential_false_negative";
const WEIGHT_COLUMNS: &str = "n_unique_weighted_found sum_weighted_found total_weighted_hashes";
pub(super) const GATHER_GROUPS: [&str; 3] = [GATHER_COLUMNS, QUERY_COLUMNS, WEIGHT_COLUMNS];
const INTERVAL_COLUMNS: &str =
    "query_containment_ani_low query_containment_ani_high match_containment_ani_low
    match_containment_ani_high";

const TIE_COLUMNS: &str =
    "gather_result_rank winner_name winner_md5 name md5 unique_intersect_bp same_bp";

/// What the printed table's columns take before the name, without that of abundances.
const NUMBERS_WIDTH: usize = 31;
/// However narrow a terminal is, this much of a name is printed.
const LEAST_NAME_WIDTH: usize = 12;

/// Writes the CSV files of one query.
#[derive(Clone, Copy)]
pub(crate) struct QueryReport<'a> {
    pub query: &'a Signature,
    /// Add a 95% interval for the ANI of each containment.
    pub intervals: bool,
}

impl<'a> QueryReport<'a> {
    /// The cells under [`QUERY_COLUMNS`]. The query's size is given at `scaled`.
    fn query_cells(self, pair: &Pair, scaled: Scaled, weighted: bool) -> Vec<Cell<'a>> {
        let query = self.query;
        let hashes = Sampling::Scaled(scaled).kept(query.sketch().hashes());
        let query_ani = pair.ani(pair.left);
        let match_ani = pair.ani(pair.right);
        cells![
            query.filename(),
            query.name(),
            query.md5().short(),
            scaled.bp(hashes),
            pair.k.get(),
            query.sketch().params().molecule.name(),
            pair.scaled.get(),
            hashes,
            weighted,
            query_ani,
            match_ani,
            pair.average_ani(),
            query_ani.zip(match_ani).map(|(a, b)| a.max(b)),
            pair.may_miss(),
        ]
    }

    /// The cells under [`INTERVAL_COLUMNS`], if they are wanted.
    fn interval_cells(self, pair: &Pair) -> Vec<Cell<'a>> {
        if !self.intervals {
            return Vec::new();
        }
        let (query_low, query_high) = pair.interval(pair.left).unzip();
        let (match_low, match_high) = pair.interval(pair.right).unzip();
        cells![query_low, query_high, match_low, match_high]
    }

    pub(super) fn columns(self, groups: &[&str]) -> String {
        let extra = if self.intervals { INTERVAL_COLUMNS } else { "" };
        format!("{} {extra}", groups.join(" "))
    }

    pub fn gather_csv(self, sink: impl Write, found: &'a Gathered) -> io::Result<()> {
        write_table(
            sink,
            Style::Csv,
            &self.columns(&GATHER_GROUPS),
            self.gather_rows(found),
        )
    }

    pub(super) fn gather_rows(self, found: &'a Gathered) -> impl Iterator<Item = Vec<Cell<'a>>> {
        let mut unclaimed = found.query_hashes;
        let mut weight_so_far = 0;
        found.matches.iter().enumerate().map(move |(rank, genome)| {
            unclaimed -= genome.unique;
            weight_so_far += genome.weight;
            let mut row = match_cells(genome);
            row.extend(cells![rank, genome.pair.scaled.bp(unclaimed)]);
            row.extend(self.query_cells(&genome.pair, genome.pair.scaled, found.weighted));
            row.extend(cells![
                found.weighted.then_some(genome.weight),
                weight_so_far,
                found.total_weight
            ]);
            row.extend(self.interval_cells(&genome.pair));
            row
        })
    }

    /// With `whole_query`, the query's size is given at its own scaled instead of the comparison's.
    pub fn prefetch_csv(
        self,
        sink: impl Write,
        overlaps: &'a Overlaps,
        whole_query: bool,
    ) -> io::Result<()> {
        let mut table = TableWriter::with_header(
            sink,
            Style::Csv,
            &self.columns(&[PREFETCH_COLUMNS, QUERY_COLUMNS]),
        )?;
        for hit in &overlaps.hits {
            let pair = hit.pair(&overlaps.query);
            let record = &hit.record;
            let own_scaled = record.params.sampling.scaled();
            let mut row = cells![
                pair.scaled.bp(pair.shared),
                pair.jaccard(),
                pair.smaller().containment(pair.shared),
                // sourmash's `f_query_match` is the share of the match, and the next that of the query.
                pair.right.containment(pair.shared),
                pair.left.containment(pair.shared),
                &record.filename,
                &record.name,
                record.md5.short(),
                own_scaled.map(|scaled| scaled.bp(record.hashes)),
            ];
            let query_scaled = self.query.sketch().scaled().filter(|_| whole_query);
            row.extend(self.query_cells(&pair, query_scaled.unwrap_or(pair.scaled), false));
            row.extend(self.interval_cells(&pair));
            table.row(row)?;
        }
        table.finish().map(drop)
    }
}

/// The cells under [`GATHER_COLUMNS`], but for the last two, which depend on earlier matches.
fn match_cells(genome: &Match) -> Vec<Cell<'_>> {
    cells![
        genome.intersect_bp(),
        genome.pair.shared as f64 / genome.pair.left.hashes as f64,
        genome.f_match(),
        genome.f_unique_to_query(),
        genome.f_unique_weighted(),
        genome.average_abund(),
        genome.abundance.map(|spread| spread.median),
        genome.abundance.map(|spread| spread.deviation),
        &genome.source,
        genome.name(),
        genome.md5(),
        genome.f_match_orig(),
        genome.unique_intersect_bp(),
    ]
}

/// The genomes that were exactly as good as each winner.
fn ties_csv(sink: impl Write, found: &Gathered) -> io::Result<()> {
    let mut table = TableWriter::with_header(sink, Style::OwnCsv, TIE_COLUMNS)?;
    for (rank, winner) in found.matches.iter().enumerate() {
        for tie in &winner.ties {
            table.row(cells![
                rank,
                winner.name(),
                winner.md5(),
                &tie.hit.record.name,
                tie.hit.record.md5.to_string(),
                winner.unique_intersect_bp(),
                found.scaled.bp(tie.same)
            ])?;
        }
    }
    table.finish().map(drop)
}

/// sourmash's table, to the letter, for a terminal `width` characters wide. `limit` is the most
/// matches that were allowed.
pub(crate) fn table(
    mut out: impl Write,
    query: &Signature,
    found: &Gathered,
    limit: Option<usize>,
    width: usize,
) -> io::Result<()> {
    writeln!(out, "\n")?;
    let count = found.matches.len();
    if count == 0 {
        return Ok(());
    }
    print_matches(&mut out, found, width)?;
    writeln!(out, "\nfound {count} matches total;")?;
    if limit == Some(count) {
        writeln!(out, "(truncated gather because --num-results={count})")?;
    }
    let hit = "the recovered matches hit";
    if found.weighted {
        let share = percent(found.f_weighted_found());
        writeln!(out, "{hit} {share} of the abundance-weighted query.")?;
    }
    let share = percent(found.f_distinct_found());
    writeln!(out, "{hit} {share} of the query k-mers (unweighted).\n")?;
    let used = found.scaled;
    if let Some(own) = query.sketch().scaled().filter(|&own| own != used) {
        writeln!(
            out,
            "WARNING: final scaled was {used}, vs query scaled of {own}"
        )?;
    }
    Ok(())
}

fn print_matches(mut out: impl Write, found: &Gathered, width: usize) -> io::Result<()> {
    let abundance_title = if found.weighted { " avg_abund" } else { "" };
    let abundance_rule = if found.weighted { " ---------" } else { "" };
    writeln!(out, "overlap     p_query p_match{abundance_title}")?;
    writeln!(out, "---------   ------- -------{abundance_rule}")?;
    let name_width = width.saturating_sub(NUMBERS_WIDTH + abundance_title.len());
    for genome in &found.matches {
        let overlap = base_pairs(genome.intersect_bp());
        let of_query = percent(genome.f_unique_weighted());
        let of_match = percent(genome.f_match());
        write!(out, "{overlap:<9}   {of_query:>7} {of_match:>7}")?;
        if let Some(mean) = genome.average_abund() {
            write!(out, " {mean:>9.1}")?;
        }
        let name = clipped_label(&genome.hit.record, name_width.max(LEAST_NAME_WIDTH));
        writeln!(out, "    {name}")?;
    }
    Ok(())
}
