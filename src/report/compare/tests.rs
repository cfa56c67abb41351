use super::*;
use crate::collection::Selection;
use crate::compare::{Loader, Members};
use crate::{Collection, Compare, Signature, Sketch};

fn matrix() -> Matrix {
    Matrix {
        labels: vec!["a, b".into(), "a name that is too long to print".into()],
        values: vec![1.0, 0.25, 0.00005, 1.0],
    }
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_csv_matrix_is_as_pythons_csv_module_writes_it() {
    let expected = "\"a, b\",a name that is too long to print\r\n1.0,0.25\r\n5e-05,1.0\r\n";
    assert_eq!(written(|out| csv(out, &matrix())), expected);
}

#[test]
fn printed_rows_are_padded_as_numpy_pads_them() {
    let expected = "0-a, b              \t[1.   0.25]\n1-a name that is ...\t[0. 1.]\n";
    assert_eq!(written(|out| table(out, &matrix())), expected);
}

#[test]
fn a_label_with_a_line_break_stays_on_one_line() {
    let labels = ["a\nb".into(), "c\td".into()];
    assert_eq!(label_list(&labels), "a b\nc\td");
}

/// The names, shared hashes and value of each listed pair. `=a` and `b` have a Jaccard index of
/// 2/8, `b` and `c` one of 3/6, and `=a` and `c` share nothing.
fn listed_pairs(compare: &Compare, threshold: Option<f64>) -> Vec<String> {
    let signatures = [("=a", 0..4), ("b", 2..8), ("c", 5..8)].map(|(name, hashes)| {
        let sketch = Sketch::from_occurrences("scaled=1".parse().unwrap(), hashes.collect());
        Signature::new(name, sketch)
    });
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("all.sig");
    crate::save(&path, signatures).unwrap();
    let collection = Collection::open([path]).unwrap();
    let loader = Loader {
        compare,
        collection: &collection,
        scaled: None,
        require_abundance: false,
    };
    let mut members = Members::default();
    let load = |found| members.push(loader.member(found)?);
    collection.for_each(&Selection::default(), load).unwrap();

    let comparison = Comparison::new(members, compare.measure).unwrap();
    let pairs = Pairs::new(&comparison, threshold).unwrap();
    let mut text = String::new();
    let keep = |lines| {
        text += &String::from_utf8(lines).unwrap();
        Ok(())
    };
    comparison
        .rows(true, |row| pairs.lines(&row), keep)
        .unwrap();
    let rows = text.lines().map(|line| Vec::from_iter(line.split(',')));
    rows.map(|cells| [0, 2, 4, 5].map(|column| cells[column]).join(" "))
        .collect()
}

#[test]
fn pairs_that_share_a_hash_are_listed_once_with_names_that_are_no_formulas() {
    let expected = ["'=a b 2 0.25", "b c 3 0.5"];
    assert_eq!(listed_pairs(&Compare::new(), None), expected);
}

#[test]
fn a_threshold_is_the_lowest_similarity_or_the_highest_distance() {
    assert_eq!(listed_pairs(&Compare::new(), Some(0.5)), ["b c 3 0.5"]);
    let distances = Compare::new().distance(true);
    assert_eq!(listed_pairs(&distances, Some(0.5)), ["b c 3 0.5"]);
}
