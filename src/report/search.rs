//! The tables of search, with sourmash's columns.

use std::io::{self, Write};

use super::{clipped_label, percent};
use crate::base::io::table_writer::{Cell, Style, TableWriter, cells};
use crate::collection::Collection;
use crate::formats::signature::{Record, Signature};
use crate::search::Similar;

pub(super) const COLUMNS: &str =
    "similarity md5 filename name query_filename query_name query_md5 ani";
const INTERVAL_COLUMNS: &str = "ani_low ani_high";
/// The most characters of a name that sourmash prints.
const NAME_WIDTH: usize = 60;

/// A query of `categorize`, and its best match.
pub(crate) struct Category {
    /// The file that the query is in.
    pub location: String,
    pub query: Record,
    pub closest: Option<Similar>,
}

/// The queries that have a match. sourmash writes no header.
pub(crate) fn categories_csv(sink: impl Write, rows: &[Category]) -> io::Result<()> {
    let mut table = TableWriter::new(sink, Style::Csv);
    for row in rows {
        if let Some(closest) = &row.closest {
            table.row(cells![
                &row.location,
                row.query.label(),
                closest.name(),
                closest.similarity()
            ])?;
        }
    }
    table.finish().map(drop)
}

pub(crate) fn categories(mut sink: impl Write, rows: &[Category]) -> io::Result<()> {
    for Category { query, closest, .. } in rows {
        let outcome = closest.as_ref().map_or("no match".into(), |closest| {
            format!(
                "{} {}",
                percent(closest.similarity()),
                clipped_label(&closest.record, NAME_WIDTH)
            )
        });
        writeln!(sink, "{}: {outcome}", clipped_label(query, NAME_WIDTH))?;
    }
    Ok(())
}

/// All matches. With `intervals`, the ends of each ANI's interval follow.
pub(crate) fn csv(
    sink: impl Write,
    query: &Signature,
    found: &[Similar],
    databases: &Collection,
    intervals: bool,
) -> io::Result<()> {
    let extra = if intervals { INTERVAL_COLUMNS } else { "" };
    let mut table = TableWriter::with_header(sink, Style::Csv, &format!("{COLUMNS} {extra}"))?;
    for similar in found {
        let mut row = row(query, similar, databases);
        if intervals {
            let (low, high) = similar.interval.unzip();
            row.extend(cells![low, high]);
        }
        table.row(row)?;
    }
    table.finish().map(drop)
}

pub(super) fn row<'a>(
    query: &'a Signature,
    similar: &'a Similar,
    databases: &Collection,
) -> Vec<Cell<'a>> {
    cells![
        similar.similarity(),
        similar.md5(),
        databases.source(similar.locator).label(),
        similar.name(),
        query.filename(),
        query.name(),
        query.md5().short(),
        similar.ani()
    ]
}

/// The first `shown` matches, for a terminal.
pub(crate) fn table(
    mut out: impl Write,
    found: &[Similar],
    threshold: f64,
    shown: usize,
) -> io::Result<()> {
    let count = found.len();
    write!(out, "\n{count} matches above threshold {threshold:.3}")?;
    if shown < count {
        write!(out, "; showing first {shown}")?;
    }
    writeln!(out, ":\nsimilarity   match\n----------   -----")?;
    for similar in found.iter().take(shown) {
        let name = clipped_label(&similar.record, NAME_WIDTH);
        writeln!(out, "{:>6}       {name}", percent(similar.similarity()))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Metric, Search, Sketch};

    fn signature(name: &str, hashes: std::ops::Range<u64>) -> Signature {
        let sketch = Sketch::from_occurrences("scaled=1".parse().unwrap(), hashes.collect());
        Signature::new(name, sketch)
    }

    /// The Jaccard indices with the query are 4/8 and 3/4, and the containments 4/4 and 3/4.
    fn search(metric: Metric) -> (Signature, Collection, Vec<Similar>) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("db.sig");
        crate::save(&path, [signature("wide", 0..8), signature("a, b", 0..3)]).unwrap();
        let databases = Collection::open([path]).unwrap();
        let query = signature("query", 0..4);
        let found = Search::new().metric(metric).run(query.sketch(), &databases);
        (query, databases, found.unwrap())
    }

    #[test]
    fn the_table_starts_with_the_best_match_and_says_that_it_is_cut() {
        let (_, _, found) = search(Metric::Jaccard);
        let mut text = Vec::new();
        table(&mut text, &found, 0.08, 1).unwrap();
        let expected = "\n2 matches above threshold 0.080; showing first 1:\n\
                        similarity   match\n----------   -----\n 75.0%       a, b\n";
        assert_eq!(String::from_utf8(text).unwrap(), expected);
    }

    #[test]
    fn the_csv_has_sourmashs_header_and_leaves_unknown_intervals_empty() {
        let (query, databases, found) = search(Metric::AverageContainment);
        let mut text = Vec::new();
        csv(&mut text, &query, &found, &databases, true).unwrap();
        let text = String::from_utf8(text).unwrap();
        let lines: Vec<_> = text.lines().collect();
        let sourmash = std::fs::read_to_string("testdata/expected/search/containment.csv").unwrap();
        assert_eq!(Some(lines[0]), sourmash.lines().next());
        assert!(lines[1].starts_with("0.875,") && lines[1].contains(",\"a, b\","));
        assert!(lines[2].starts_with("0.75,") && lines[2].ends_with(",,"));
    }
}
