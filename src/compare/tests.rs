use std::collections::BTreeMap;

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

#[test]
fn every_metric_equals_its_definition() {
    let sets = families(&mut fastrand::Rng::with_seed(1));
    type Definition = fn(&[(f64, f64)]) -> f64;
    fn sum(pairs: &[(f64, f64)], term: fn(f64, f64) -> f64) -> f64 {
        pairs.iter().map(|&(a, b)| term(a, b)).sum()
    }
    let cosine: Definition =
        |p| sum(p, |a, b| a * b) / (sum(p, |a, _| a * a) * sum(p, |_, b| b * b)).sqrt();
    let chord: Definition = |p| {
        let (x, y) = (sum(p, |a, _| a * a).sqrt(), sum(p, |_, b| b * b).sqrt());
        p.iter()
            .map(|(a, b)| (a / x - b / y).powi(2))
            .sum::<f64>()
            .sqrt()
    };
    let bray_curtis: Definition = |p| sum(p, |a, b| (a - b).abs()) / sum(p, |a, b| a + b);
    let cases: [(_, _, _, Definition); 8] = [
        ("scaled=1", Metric::Jaccard, false, |p| {
            sum(p, f64::min) / sum(p, f64::max)
        }),
        ("scaled=1", Metric::Containment, false, |p| {
            sum(p, f64::min) / sum(p, |_, b| b)
        }),
        ("scaled=1", Metric::Cosine, false, cosine),
        ("scaled=1,abund", Metric::Cosine, false, cosine),
        ("scaled=1", Metric::Chord, true, chord),
        ("scaled=1,abund", Metric::Chord, true, chord),
        ("scaled=1", Metric::BrayCurtis, true, bray_curtis),
        ("scaled=1,abund", Metric::BrayCurtis, true, bray_curtis),
    ];
    for (params, metric, distance, definition) in cases {
        let found = matrix(
            sets.iter().map(|set| sketch_of(params, set)).collect(),
            metric,
            distance,
        );
        let count = |set: &BTreeMap<_, u64>, hash| match set.get(hash) {
            Some(&count) if params.ends_with("abund") => count as f64,
            other => f64::from(other.is_some()),
        };
        for (a, row) in sets.iter().zip(found) {
            for (b, value) in sets.iter().zip(row) {
                let union = a
                    .keys()
                    .chain(b.keys().filter(|hash| !a.contains_key(hash)));
                let expected = definition(
                    &union
                        .map(|hash| (count(a, hash), count(b, hash)))
                        .collect::<Vec<_>>(),
                );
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

/// Hera and Koslicki's experiment in small: `scripts/cosine_experiment.py` runs it in full.
#[test]
fn cosine_is_within_five_percent_at_the_suggested_scaled_and_often_not_at_1000() {
    let (mut rng, mut close) = (fastrand::Rng::with_seed(2024), [0, 0]);
    let suggested = similarity::Accuracy::USUAL.scaled(100_000.0);
    for _ in 0..12 {
        let (mut sets, mut sizes, mut both) = ([vec![], vec![]], [0.0; 2], 0.0);
        for _ in 0..1_000_000 {
            let (hash, held) = (rng.u64(..), [rng.f64() < 0.1, rng.f64() < 0.2]);
            both += f64::from(held[0] && held[1]);
            for side in (0..2).filter(|&side| held[side]) {
                sets[side].push(hash);
                sizes[side] += 1.0;
            }
        }
        for (scaled, close) in [suggested.get(), 1000].into_iter().zip(&mut close) {
            let params = format!("scaled={scaled}").parse().unwrap();
            let sketches = sets
                .iter()
                .map(|set| Sketch::from_occurrences(params, set.clone()))
                .collect();
            let ratio = matrix(sketches, Metric::Cosine, false)[0][1]
                / (both / f64::sqrt(sizes[0] * sizes[1]));
            *close += usize::from((ratio - 1.0).abs() <= 0.05);
        }
    }
    assert!(close[0] == 12 && close[1] <= 6, "{close:?}");
}

#[test]
fn clustering_puts_similar_rows_side_by_side() {
    let values = vec![1.0, 0.1, 0.9, 0.1, 1.0, 0.3, 0.9, 0.3, 1.0];
    let tree = Matrix {
        labels: vec![String::new(); 3],
        values,
    }
    .cluster();
    assert_eq!(tree.order, [1, 0, 2]);
    assert!(
        (tree.joins[0].height - 0.1).abs() < 1e-12 && (tree.joins[1].height - 0.8).abs() < 1e-12
    );
    assert_eq!(
        Matrix {
            labels: vec![String::new()],
            values: vec![1.0]
        }
        .cluster()
        .order,
        [0]
    );
}
