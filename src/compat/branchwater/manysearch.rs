//! `manysearch`: which queries, such as genomes, each of many large sketches contains.
//!
//! The table has abundance columns only if some row has abundances. That is known at the end, so
//! the rows wait in a spool, with all columns.

use std::cmp::Reverse;
use std::io::{self, BufReader, Seek, Write};

use rayon::prelude::*;
use tempfile::SpooledTempFile;

use super::input::{Downsampled, Loaded};
use super::shares::Shares;
use super::similarities::Cutoff;
use super::table::{Rows, kind_of};
use super::{Input, Wanted};
use crate::base::error::InFile;
use crate::base::io::table_writer::{Style, TableWriter};
use crate::base::io::text::printable;
use crate::collection::overlaps::Request;
use crate::compare::overlapping::{Overlap, SketchSet, sketches_at_once};
use crate::formats::signature::Record;
use crate::sketch;
use crate::stats::Spread;
use crate::{Result, Sketch};

/// More rows than this many bytes wait on disk.
const SPOOL_IN_MEMORY: usize = 64 << 20;

/// When the table has a column.
#[derive(Clone, Copy, PartialEq)]
enum When {
    Always,
    /// Against anything but an index.
    Scanned,
    Weighted,
}

const COLUMNS: [(&str, When); 22] = [
    ("query_name", When::Always),
    ("query_md5", When::Always),
    ("match_name", When::Always),
    ("containment", When::Always),
    ("intersect_hashes", When::Always),
    ("ksize", When::Always),
    ("scaled", When::Always),
    ("moltype", When::Always),
    ("match_md5", When::Always),
    ("jaccard", When::Always),
    ("max_containment", When::Always),
    ("average_abund", When::Weighted),
    ("median_abund", When::Weighted),
    ("std_abund", When::Weighted),
    ("query_containment_ani", When::Always),
    ("match_containment_ani", When::Scanned),
    ("average_containment_ani", When::Scanned),
    ("max_containment_ani", When::Scanned),
    ("n_weighted_found", When::Weighted),
    ("total_weighted_hashes", When::Weighted),
    ("containment_target_in_query", When::Scanned),
    ("f_weighted_target_in_query", When::Weighted),
];

pub(crate) struct Manysearch {
    pub wanted: Wanted,
    pub cutoff: Cutoff,
    pub ignore_abundance: bool,
}

/// The abundances that a target has for the hashes of a query.
#[derive(Clone, Copy)]
struct Weights {
    /// There is none if they share no hash.
    spread: Option<Spread>,
    found: u64,
    total: u64,
}

impl Weights {
    /// `total` is the sum of the target's abundances.
    fn new(query: &Sketch, target: &Sketch, total: u64) -> Self {
        let counts = counts_in(target, query);
        Self {
            found: counts.iter().sum(),
            spread: (!counts.is_empty()).then(|| Spread::of(counts)),
            total,
        }
    }
}

/// The abundances in `target` of the hashes of `query`.
fn counts_in(target: &Sketch, query: &Sketch) -> Vec<u64> {
    let shared = sketch::shared(target.hashes(), query.hashes());
    shared.map(|(position, _)| target.count(position)).collect()
}

impl Manysearch {
    pub fn run(&self, queries: &Input, targets: &Input) -> Result<Matches> {
        let mut matches = Matches {
            spool: SpooledTempFile::new(SPOOL_IN_MEMORY),
            is_scanned: !targets.is_index(),
            is_weighted: false,
        };
        if matches.is_scanned {
            self.scan(queries, targets, &mut matches)?;
        } else {
            self.look_up(queries, targets, &mut matches)?;
        }
        Ok(matches)
    }

    /// Holds the queries in memory, and reads the targets once. Rows are in the order of those.
    fn scan(&self, queries: &Input, targets: &Input, matches: &mut Matches) -> Result<()> {
        let queries = queries.load(self.wanted)?;
        let set = SketchSet::new(&queries.sketches)?;
        let wanted = self.wanted.at(queries.scaled);
        let at_once = sketches_at_once(queries.sketches.len());
        targets.batches(wanted, queries.records.first(), at_once, |batch| {
            let rows_of = |target| self.rows_of_target(&queries, &set, target);
            let texts: Vec<_> = batch.par_iter().map(rows_of).collect();
            for (target, rows) in batch.iter().zip(texts) {
                matches.is_weighted |= self.weighs(&target.sketch) && !rows.is_empty();
                matches.put(&rows)?;
            }
            Ok(())
        })
    }

    fn weighs(&self, target: &Sketch) -> bool {
        target.params().abundance && !self.ignore_abundance
    }

    fn rows_of_target(&self, queries: &Loaded, set: &SketchSet, target: &Downsampled) -> Vec<u8> {
        let sketch = &target.sketch;
        let all = 0..queries.sketches.len();
        let mut overlaps = self.cutoff.candidates(set.overlaps(sketch), all);
        let shares_of = |overlap: &Overlap| {
            Shares::new(
                &queries.sketches[overlap.other],
                sketch.len(),
                overlap.shared,
            )
        };
        overlaps.retain(|overlap| self.cutoff.admits(shares_of(overlap).of_query));
        if overlaps.is_empty() {
            return Vec::new();
        }
        let md5 = target.downsampled_md5().to_string();
        let total_weight = self.weighs(sketch).then(|| sketch.total_count());
        let mut rows = Rows::default();
        for overlap in overlaps {
            let record = &queries.records[overlap.other];
            let query = &queries.sketches[overlap.other];
            let shares = shares_of(&overlap);
            let weights = total_weight.map(|total| Weights::new(query, sketch, total));
            let spread = weights.and_then(|weights| weights.spread);
            rows.push((
                (&record.name, record.md5.to_string(), &target.record.name),
                (shares.of_query, overlap.shared, kind_of(query)),
                (&md5, shares.jaccard, shares.larger()),
                spread.map(|spread| spread.mean),
                spread.map(|spread| spread.median),
                spread.map(|spread| spread.deviation),
                shares.anis_by_bases(),
                weights.map(|weights| weights.found),
                total_weight,
                shares.of_match,
                weights.map(|weights| weights.found as f64 / weights.total as f64),
            ));
        }
        rows.into_text()
    }

    /// Looks each query up in an index, which decides the scaled. Rows are in the order of the queries.
    fn look_up(&self, queries: &Input, index: &Input, matches: &mut Matches) -> Result<()> {
        let wanted = self.wanted.at(index.common_scaled(self.wanted)?);
        let indexes = index.collection.indexes();
        let at_once = sketches_at_once(indexes.map(|(_, index)| index.len()).sum());
        queries.batches(wanted, None, at_once, |batch| {
            let rows_of = |query| self.rows_of_query(query, index, wanted);
            let texts: Vec<_> = batch.par_iter().map(rows_of).collect();
            texts.into_iter().try_for_each(|rows| matches.put(&rows?))
        })
    }

    /// The best match comes first. Here a containment that equals the threshold is enough, and
    /// `all` only rounds the threshold down to whole hashes.
    fn rows_of_query(&self, query: &Downsampled, index: &Input, wanted: Wanted) -> Result<Vec<u8>> {
        let sketch = &query.sketch;
        let Cutoff { threshold, all } = self.cutoff;
        let (scaled, _) = sketch.params().sampling.columns();
        let mut request = Request {
            selection: wanted.selection(),
            ..Request::default()
        };
        request.threshold.bp = (threshold * sketch.len() as f64).floor() * f64::from(scaled);
        let mut hits = index.collection.overlaps_of(sketch, &request)?.hits;
        hits.sort_by_key(|hit| Reverse(hit.shared));

        let md5 = query.downsampled_md5().to_string();
        let mut rows = Rows::default();
        for hit in hits {
            let shares = Shares::new(sketch, hit.size, hit.shared);
            if all || shares.of_query >= threshold {
                let [query_ani, ..] = shares.anis_by_bases();
                rows.push((
                    (&query.record.name, &md5, label(&hit.record)),
                    (shares.of_query, hit.shared, kind_of(sketch)),
                    // The plugin leaves the columns from `match_md5` to `std_abund` empty.
                    [""; 6],
                    query_ani,
                ));
            }
        }
        Ok(rows.into_text())
    }
}

/// Like [`Record::label`], but with the whole md5.
fn label(record: &Record) -> String {
    if record.name.is_empty() && record.filename.is_empty() {
        record.md5.to_string()
    } else {
        record.label()
    }
}

/// The rows of a finished search.
pub(crate) struct Matches {
    spool: SpooledTempFile,
    is_scanned: bool,
    is_weighted: bool,
}

impl Matches {
    fn put(&mut self, rows: &[u8]) -> Result<()> {
        self.spool.write_all(rows).in_file(&std::env::temp_dir())
    }

    fn rows(&mut self) -> io::Result<impl Iterator<Item = csv::Result<csv::StringRecord>>> {
        self.spool.rewind()?;
        let mut reader = csv::ReaderBuilder::new();
        let reader = reader.has_headers(false);
        Ok(reader
            .from_reader(BufReader::new(&mut self.spool))
            .into_records())
    }

    pub fn write_csv(&mut self, out: &mut impl Write) -> io::Result<()> {
        let is_kept = |&column: &usize| match COLUMNS[column].1 {
            When::Always => true,
            When::Scanned => self.is_scanned,
            When::Weighted => self.is_weighted,
        };
        let kept = Vec::from_iter((0..COLUMNS.len()).filter(is_kept));
        let mut table = TableWriter::new(out, Style::CsvWithLf);
        for (number, row) in self.rows()?.enumerate() {
            let row = row?;
            if number == 0 {
                table.row(kept.iter().map(|&column| COLUMNS[column].0))?;
            }
            table.row(kept.iter().map(|&column| &row[column]))?;
        }
        table.finish().map(drop)
    }

    /// The table for people, in the order of the queries' names.
    pub fn write_summary(&mut self, out: &mut impl Write) -> io::Result<()> {
        let mut lines = Vec::new();
        for row in self.rows()? {
            let row = row?;
            lines.push((cell(&row, "query_name").to_owned(), summary_line(&row)));
        }
        lines.sort_by(|a, b| a.0.cmp(&b.0));
        if !lines.is_empty() {
            writeln!(
                out,
                "\nquery             p_genome avg_abund   p_metag   metagenome name"
            )?;
            writeln!(
                out,
                "--------          -------- ---------   -------   ---------------"
            )?;
        }
        lines
            .iter()
            .try_for_each(|(_, line)| writeln!(out, "{line}"))
    }
}

fn cell<'a>(row: &'a csv::StringRecord, name: &str) -> &'a str {
    let column = COLUMNS.iter().position(|column| column.0 == name);
    column.and_then(|column| row.get(column)).unwrap_or("")
}

fn summary_line(row: &csv::StringRecord) -> String {
    let shown = |name, factor: f64, unit| match cell(row, name).parse::<f64>() {
        Ok(value) => format!("{:.1}{unit}", factor * value),
        Err(_) => "N/A".into(),
    };
    format!(
        "{:<17.17} {:>7}  {:>6}     {:>6}     {:.17}",
        printable(cell(row, "query_name")),
        shown("containment", 100.0, "%"),
        shown("average_abund", 1.0, ""),
        shown("f_weighted_target_in_query", 100.0, "%"),
        printable(cell(row, "match_name")),
    )
}
