use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use super::*;
use crate::collection::overlaps::Request;
use crate::{Collection, Gather, Sketch};

fn signature(name: &str, params: &str, hashes: impl Iterator<Item = u64>) -> Signature {
    let sketch = Sketch::from_occurrences(params.parse().unwrap(), hashes.collect());
    Signature::new(name, sketch)
}

/// A query of 10 hashes and 16 occurrences: 0 to 5 occur twice, and 6 to 9 once.
fn query() -> Signature {
    signature("sample", "scaled=1,abund", (0..10).chain(0..6))
}

/// `first` takes 0 to 5, as `rival` could have taken 1 to 6. Then `second` takes 6 and 7.
fn genomes(folder: &Path) -> Collection {
    let genome = |(name, hashes): (_, Range<u64>)| signature(name, "scaled=1", hashes);
    let path = folder.join("genomes.sig");
    let genomes = [("first", 0..6), ("rival", 1..7), ("second", 4..8)].map(genome);
    crate::save(&path, genomes).unwrap();
    Collection::open([path]).unwrap()
}

fn gathered() -> Gathered {
    let gather = Gather {
        keep_ties: true,
        ..Gather::new().threshold_bp(0)
    };
    let folder = tempfile::tempdir().unwrap();
    gather
        .run(query().sketch(), &genomes(folder.path()))
        .unwrap()
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// For each row of a CSV, the cells under these names, with spaces between.
fn columns(csv: &str, names: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let mut rows = Vec::new();
    for row in reader.deserialize::<HashMap<String, String>>() {
        let row = row.unwrap();
        rows.push(Vec::from_iter(names.split(' ').map(|name| &*row[name])).join(" "));
    }
    rows
}

fn sourmashs_header(file: &str) -> String {
    let text = std::fs::read_to_string(format!("testdata/expected/{file}")).unwrap();
    text.lines().next().unwrap().into()
}

#[test]
fn gather_rows_count_down_what_is_left_under_sourmashs_header() {
    let report = QueryReport {
        query: &query(),
        intervals: false,
    };
    let found = gathered();
    let csv = written(|out| report.gather_csv(out, &found));
    assert_eq!(
        csv.lines().next().unwrap(),
        sourmashs_header("gather-weighted/gather.csv")
    );
    let names = "name intersect_bp unique_intersect_bp remaining_bp f_match f_unique_weighted \
                 average_abund sum_weighted_found";
    assert_eq!(
        columns(&csv, names),
        [
            "first 6 6 4 1.0 0.75 2.0 12",
            "second 4 2 2 0.5 0.125 1.0 14"
        ]
    );
}

#[test]
fn prefetch_rows_give_each_genome_its_whole_overlap() {
    let query = query();
    let folder = tempfile::tempdir().unwrap();
    let genomes = genomes(folder.path());
    let overlaps = genomes.overlaps_of(query.sketch(), &Request::default());
    let report = QueryReport {
        query: &query,
        intervals: true,
    };
    let overlaps = overlaps.unwrap();
    let csv = written(|out| report.prefetch_csv(out, &overlaps, false));
    assert_eq!(
        csv.lines().next().unwrap(),
        sourmashs_header("prefetch/prefetch.csv")
    );
    assert_eq!(
        columns(
            &csv,
            "match_name intersect_bp jaccard f_query_match f_match_query"
        ),
        [
            "first 6 0.6 1.0 0.6",
            "rival 6 0.6 1.0 0.6",
            "second 4 0.4 1.0 0.4"
        ]
    );
}

#[test]
fn a_tie_says_how_much_of_it_was_the_same_hashes() {
    let csv = written(|out| ties_csv(out, &gathered()));
    let names = "gather_result_rank winner_name name unique_intersect_bp same_bp";
    assert_eq!(columns(&csv, names), ["0 first rival 6 5"]);
}

#[test]
fn the_printed_table_ends_with_both_shares_of_the_query() {
    let expected = "

overlap     p_query p_match avg_abund
---------   ------- ------- ---------
6 bp          75.0%  100.0%       2.0    first
4 bp          12.5%   50.0%       1.0    second

found 2 matches total;
the recovered matches hit 87.5% of the abundance-weighted query.
the recovered matches hit 80.0% of the query k-mers (unweighted).

";
    let text = written(|out| table(out, &query(), &gathered(), None, 80));
    assert_eq!(text, expected);
}
