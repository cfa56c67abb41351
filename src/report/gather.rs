//! The tables of gather and prefetch, with sourmash's columns.

use std::io::{self, Write};

use super::{base_pairs, clipped_label, percent};
use crate::collection::overlaps::{Hit, Overlaps};
use crate::gather::{Gathered, Match};
use crate::io::table_writer::{Cell, Style, cells, write_table};
use crate::signature::Signature;
use crate::stats::ani::Pair;
use crate::stats::share;

const GATHER_COLUMNS: &str = "intersect_bp f_orig_query f_match f_unique_to_query f_unique_weighted average_abund
    median_abund std_abund filename name md5 f_match_orig unique_intersect_bp gather_result_rank remaining_bp";
const PREFETCH_COLUMNS: &str =
    "intersect_bp jaccard max_containment f_query_match f_match_query match_filename
    match_name match_md5 match_bp";
const QUERY_COLUMNS: &str = "query_filename query_name query_md5 query_bp ksize moltype scaled query_n_hashes
    query_abundance query_containment_ani match_containment_ani average_containment_ani max_containment_ani
    potential_false_negative";
const WEIGHT_COLUMNS: &str = "n_unique_weighted_found sum_weighted_found total_weighted_hashes";
const INTERVAL_COLUMNS: &str =
    "query_containment_ani_low query_containment_ani_high match_containment_ani_low
    match_containment_ani_high";

/// Writes the CSV files of one query.
#[derive(Clone, Copy)]
pub(crate) struct QueryReport<'a> {
    pub query: &'a Signature,
    /// Add the columns of `--estimate-ani-ci`.
    pub intervals: bool,
}

impl<'a> QueryReport<'a> {
    fn query_cells(self, pair: &Pair, weighted: bool) -> Vec<Cell<'a>> {
        let (query, [left, right]) = (
            self.query,
            [pair.left, pair.right].map(|side| pair.ani(side)),
        );
        cells![
            query.filename(),
            query.name(),
            query.md5().short(),
            pair.scaled.bp(pair.left.hashes),
            pair.k.get(),
            query.sketch().params().molecule.name(),
            pair.scaled.get(),
            pair.left.hashes,
            weighted,
            left,
            right,
            pair.average_ani(),
            left.zip(right).map(|(left, right)| left.max(right)),
            pair.may_miss(),
        ]
    }

    fn interval_cells(self, pair: Pair) -> impl Iterator<Item = Cell<'a>> {
        let sides = [pair.left, pair.right]
            .into_iter()
            .filter(move |_| self.intervals);
        sides
            .flat_map(move |side| <[_; 2]>::from(pair.interval(side).unzip()))
            .map(Cell::from)
    }

    fn header(self, groups: &[&str]) -> String {
        format!(
            "{} {}",
            groups.join(" "),
            if self.intervals { INTERVAL_COLUMNS } else { "" }
        )
    }

    pub fn gather_csv(self, sink: impl Write, found: &'a Gathered) -> io::Result<()> {
        let (mut unclaimed, mut weight_so_far) = (found.query_hashes, 0);
        let row = |(rank, genome): (usize, &'a Match)| {
            unclaimed -= genome.unique;
            weight_so_far += genome.weight;
            let (pair, abundance) = (&genome.pair, genome.abundance);
            let mut row = cells![
                genome.intersect_bp(),
                pair.shared as f64 / pair.left.hashes as f64,
                genome.f_match(),
                genome.f_unique_to_query(),
                genome.f_unique_weighted(),
                genome.average_abund(),
                abundance.map(|spread| spread.median),
                abundance.map(|spread| spread.deviation),
                &genome.source,
                genome.name(),
                genome.md5(),
                genome.f_match_orig(),
                genome.unique_intersect_bp(),
                rank,
                pair.scaled.bp(unclaimed),
            ];
            row.extend(self.query_cells(pair, found.weighted));
            row.extend(cells![
                found.weighted.then_some(genome.weight),
                weight_so_far,
                found.total_weight
            ]);
            row.extend(self.interval_cells(*pair));
            row
        };
        let header = self.header(&[GATHER_COLUMNS, QUERY_COLUMNS, WEIGHT_COLUMNS]);
        write_table(
            sink,
            Style::Csv,
            &header,
            found.matches.iter().enumerate().map(row),
        )
    }

    pub fn prefetch_csv(self, sink: impl Write, overlaps: &'a Overlaps) -> io::Result<()> {
        let row = |hit: &'a Hit| {
            let (pair, record) = (hit.pair(&overlaps.query), &hit.record);
            let mut row = cells![
                pair.scaled.bp(pair.shared),
                pair.jaccard(),
                pair.smaller().containment(pair.shared),
                pair.right.containment(pair.shared),
                pair.left.containment(pair.shared),
                &record.filename,
                &record.name,
                record.md5.short(),
                record
                    .params
                    .sampling
                    .scaled()
                    .map(|scaled| scaled.bp(record.hashes)),
            ];
            row.extend(self.query_cells(&pair, false));
            row.extend(self.interval_cells(pair));
            row
        };
        write_table(
            sink,
            Style::Csv,
            &self.header(&[PREFETCH_COLUMNS, QUERY_COLUMNS]),
            overlaps.hits.iter().map(row),
        )
    }
}

/// The genomes that were exactly as good as each winner.
pub(crate) fn ties_csv(sink: impl Write, found: &Gathered) -> io::Result<()> {
    let rows = found.matches.iter().enumerate().flat_map(|(rank, winner)| {
        winner.ties.iter().map(move |(Hit { record, .. }, same)| {
            let (bp, same_bp) = (winner.unique_intersect_bp(), found.scaled.bp(*same));
            cells![
                rank,
                winner.name(),
                winner.md5(),
                &record.name,
                record.md5.to_string(),
                bp,
                same_bp
            ]
        })
    });
    let header = "gather_result_rank winner_name winner_md5 name md5 unique_intersect_bp same_bp";
    write_table(sink, Style::OwnCsv, header, rows)
}

/// The table for a terminal `width` characters wide. `limit` is the most matches that were allowed.
pub(crate) fn table(
    mut out: impl Write,
    query: &Signature,
    found: &Gathered,
    limit: Option<usize>,
    width: usize,
) -> io::Result<()> {
    writeln!(out, "\n")?;
    if found.matches.is_empty() {
        return Ok(());
    }
    let (title, rule) = if found.weighted {
        (" avg_abund", " ---------")
    } else {
        ("", "")
    };
    writeln!(
        out,
        "overlap     p_query p_match{title}\n---------   ------- -------{rule}"
    )?;
    for genome in &found.matches {
        let abundance = genome
            .average_abund()
            .map(|mean| format!(" {mean:>9.1}"))
            .unwrap_or_default();
        let name = clipped_label(
            &genome.hit.record,
            width.saturating_sub(31 + title.len()).max(12),
        );
        let (of_query, of_match) = (
            percent(genome.f_unique_weighted()),
            percent(genome.f_match()),
        );
        writeln!(
            out,
            "{:<9}   {of_query:>7} {of_match:>7}{abundance}    {name}",
            base_pairs(genome.intersect_bp())
        )?;
    }
    writeln!(out, "\nfound {} matches total;", found.matches.len())?;
    if limit == Some(found.matches.len()) {
        writeln!(
            out,
            "(truncated gather because --num-results={})",
            found.matches.len()
        )?;
    }
    if found.weighted {
        writeln!(
            out,
            "the recovered matches hit {} of the abundance-weighted query.",
            percent(found.f_weighted_found())
        )?;
    }
    let distinct = share(
        found
            .matches
            .iter()
            .map(|genome| genome.unique)
            .sum::<usize>() as f64,
        found.query_hashes as f64,
    );
    writeln!(
        out,
        "the recovered matches hit {} of the query k-mers (unweighted).\n",
        percent(distinct)
    )?;
    match query
        .sketch()
        .scaled()
        .filter(|&scaled| scaled != found.scaled)
    {
        Some(scaled) => writeln!(
            out,
            "WARNING: final scaled was {}, vs query scaled of {scaled}",
            found.scaled
        ),
        None => Ok(()),
    }
}
