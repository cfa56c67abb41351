use std::collections::BTreeMap;

#[cfg(feature = "cli")]
use super::cluster::Matrix;
use super::*;
use crate::Sketch;
use crate::stats::similarity;

fn sketch_of(params: &str, entries: &BTreeMap<u64, u64>) -> Sketch {
    Sketch::from_entries(
        params.parse().unwrap(),
        entries.iter().map(|(&hash, &count)| (hash, count)),
    )
}

fn matrix(sketches: Vec<Sketch>, metric: Metric, distance: bool) -> Vec<Vec<f64>> {
    let size = sketches.len();
    let signatures = sketches
        .into_iter()
        .map(|sketch| Signature::new("", sketch));
    let compare = Compare::new().metric(metric).distance(distance);
    let matrix = compare.run(signatures).unwrap();
    let row = |row| Vec::from_iter((0..size).map(|column| matrix.get(row, column).unwrap()));
    (0..size).map(row).collect()
}

/// Sets with hashes of every frequency, so that both lists and bits are used.
fn families(rng: &mut fastrand::Rng) -> Vec<BTreeMap<u64, u64>> {
    let pool: Vec<_> = (0..400)
        .map(|_| (rng.u64(..), rng.f64().powi(4)))
        .chain([(u64::MAX, 0.5), (0, 0.04)])
        .collect();
    let mut member =
        |&(hash, chance): &(u64, f64)| Some((hash, rng.u64(1..9))).filter(|_| rng.f64() < chance);
    (0..70)
        .map(|_| pool.iter().filter_map(&mut member).collect())
        .collect()
}

/// For each hash in either of two sets, its count in the row's and in the column's.
type Counts = [(f64, f64)];

fn sum(counts: &Counts, term: impl Fn(f64, f64) -> f64) -> f64 {
    counts.iter().map(|&(a, b)| term(a, b)).sum()
}

/// The textbook formula. Those of the chord and of Bray and Curtis are distances.
fn by_definition(metric: Metric, counts: &Counts) -> f64 {
    let length_a = sum(counts, |a, _| a * a).sqrt();
    let length_b = sum(counts, |_, b| b * b).sqrt();
    match metric {
        Metric::Jaccard => sum(counts, f64::min) / sum(counts, f64::max),
        Metric::Containment => sum(counts, f64::min) / sum(counts, |_, b| b),
        Metric::Cosine => sum(counts, |a, b| a * b) / (length_a * length_b),
        Metric::Chord => sum(counts, |a, b| (a / length_a - b / length_b).powi(2)).sqrt(),
        Metric::BrayCurtis => sum(counts, |a, b| (a - b).abs()) / sum(counts, |a, b| a + b),
        other => unreachable!("{other:?} is checked against sourmash's files"),
    }
}

fn counts_of(a: &BTreeMap<u64, u64>, b: &BTreeMap<u64, u64>, weighted: bool) -> Vec<(f64, f64)> {
    let count = |set: &BTreeMap<u64, u64>, hash| match set.get(hash) {
        Some(&count) if weighted => count as f64,
        Some(_) => 1.0,
        None => 0.0,
    };
    let only_in_b = b.keys().filter(|hash| !a.contains_key(hash));
    let union = a.keys().chain(only_in_b);
    union.map(|hash| (count(a, hash), count(b, hash))).collect()
}

#[test]
fn every_metric_equals_its_definition() {
    let sets = families(&mut fastrand::Rng::with_seed(1));
    for (params, metric) in [
        ("scaled=1", Metric::Jaccard),
        ("scaled=1", Metric::Containment),
        ("scaled=1", Metric::Cosine),
        ("scaled=1,abund", Metric::Cosine),
        ("scaled=1", Metric::Chord),
        ("scaled=1,abund", Metric::Chord),
        ("scaled=1", Metric::BrayCurtis),
        ("scaled=1,abund", Metric::BrayCurtis),
    ] {
        let sketches = sets.iter().map(|set| sketch_of(params, set)).collect();
        let distance = matches!(metric, Metric::Chord | Metric::BrayCurtis);
        for (a, row) in sets.iter().zip(matrix(sketches, metric, distance)) {
            for (b, value) in sets.iter().zip(row) {
                let expected = by_definition(metric, &counts_of(a, b, params.ends_with("abund")));
                assert!(
                    (value - expected).abs() < 1e-9,
                    "{metric:?} {params}: {value} is not {expected}"
                );
            }
        }
    }
}

#[test]
fn sketches_without_hashes_are_unlike_all_others() {
    let empty = || sketch_of("scaled=1,abund", &BTreeMap::new());
    assert_eq!(
        matrix(vec![empty(), empty()], Metric::BrayCurtis, true),
        [[0.0, 1.0], [1.0, 0.0]]
    );
}

#[test]
fn an_identity_of_tiny_sketches_is_unknown_and_not_zero() {
    let tiny = sketch_of("scaled=1000", &BTreeMap::from([(1, 1), (2, 1)]));
    let twins = || ["a", "b"].map(|name| Signature::new(name, tiny.clone()));
    let matrix = Compare::new().ani(true).run(twins()).unwrap();
    assert_eq!(matrix.labels(), ["a", "b"]);
    assert_eq!(matrix.get(0, 1), None);

    let cosine = Compare::new().metric(Metric::Cosine).ani(true).run(twins());
    assert!(cosine.unwrap_err().to_string().contains("an ANI needs"));
}

#[test]
fn no_sketches_give_an_empty_matrix() {
    assert!(Compare::new().run([]).unwrap().labels().is_empty());
}

/// Two random sets, with a tenth and a fifth of a million hashes, and their true cosine.
fn random_sets(rng: &mut fastrand::Rng) -> ([Vec<u64>; 2], f64) {
    let mut a = Vec::new();
    let mut b = Vec::new();
    let mut shared = 0.0;
    for _ in 0..1_000_000 {
        let hash = rng.u64(..);
        let in_a = rng.f64() < 0.1;
        let in_b = rng.f64() < 0.2;
        a.extend(in_a.then_some(hash));
        b.extend(in_b.then_some(hash));
        shared += f64::from(in_a && in_b);
    }
    let cosine = shared / (a.len() as f64 * b.len() as f64).sqrt();
    ([a, b], cosine)
}

/// Hera and Koslicki's experiment in small: `scripts/cosine_experiment.py` runs it in full.
#[test]
fn cosine_is_within_five_percent_at_the_suggested_scaled_and_often_not_at_1000() {
    let mut rng = fastrand::Rng::with_seed(2024);
    let suggested = similarity::Accuracy::USUAL.scaled(100_000.0).get();
    let mut close_at_1000 = 0;
    for _ in 0..12 {
        let (sets, truth) = random_sets(&mut rng);
        let is_close_at = |scaled: u32| {
            let params = format!("scaled={scaled}").parse().unwrap();
            let sketches = sets
                .clone()
                .map(|set| Sketch::from_occurrences(params, set));
            let estimate = matrix(sketches.into(), Metric::Cosine, false)[0][1];
            (estimate / truth - 1.0).abs() <= 0.05
        };
        assert!(is_close_at(suggested));
        close_at_1000 += usize::from(is_close_at(1000));
    }
    assert!(close_at_1000 <= 6, "{close_at_1000}");
}

#[cfg(feature = "cli")]
fn unlabelled(values: &[f64]) -> Matrix {
    Matrix {
        labels: vec![String::new(); values.len().isqrt()],
        values: values.to_vec(),
    }
}

#[cfg(feature = "cli")]
#[test]
fn clustering_puts_similar_rows_side_by_side() {
    let tree = unlabelled(&[1.0, 0.1, 0.9, 0.1, 1.0, 0.3, 0.9, 0.3, 1.0]).cluster();
    assert_eq!(tree.order, [1, 0, 2]);
    assert!((tree.joins[0].height - 0.1).abs() < 1e-12);
    assert!((tree.joins[1].height - 0.8).abs() < 1e-12);
}

#[cfg(feature = "cli")]
#[test]
fn one_row_is_a_tree_without_joins() {
    assert_eq!(unlabelled(&[1.0]).cluster().order, [0]);
}
