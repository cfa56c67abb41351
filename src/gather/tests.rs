use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::sketch::{Params, Sampling};
use crate::{Signature, save};

/// Few distinct hashes, so that ties and exact thresholds are common.
fn random_sketch(rng: &mut fastrand::Rng, scaled: u32, most: usize) -> Sketch {
    let hashes = (0..rng.usize(..most))
        .map(|_| rng.u64(..150) * (u64::MAX / 1500))
        .collect();
    Sketch::from_occurrences(
        format!("scaled={scaled},abund").parse::<Params>().unwrap(),
        hashes,
    )
}

#[derive(Debug, PartialEq)]
struct Winner {
    md5: String,
    claimed: usize,
    size: usize,
    ties: usize,
}

impl From<&Match> for Winner {
    fn from(genome: &Match) -> Self {
        Self {
            md5: genome.md5(),
            claimed: genome.unique,
            size: genome.hit.size,
            ties: genome.ties.len(),
        }
    }
}

/// Gather on plain sets, with every overlap counted anew in each round.
fn naive_cover(query: &Sketch, genomes: &[Signature], threshold: Threshold) -> Vec<Winner> {
    let scaled = query.scaled().max(genomes[0].sketch().scaled()).unwrap();
    let as_set = |sketch: &Sketch| {
        let coarser = sketch.downsampled(Sampling::Scaled(scaled)).unwrap();
        BTreeSet::from_iter(coarser.hashes().iter().copied())
    };
    let is_enough = |count: usize, size: usize| {
        let by_bp = scaled.bp(count) as f64 >= threshold.bp;
        let by_fraction = threshold
            .fraction
            .is_some_and(|fraction| count as f64 >= fraction * size as f64);
        count > 0 && (by_bp || by_fraction)
    };
    let sets: Vec<_> = genomes
        .iter()
        .map(|genome| as_set(genome.sketch()))
        .collect();

    let mut unclaimed = as_set(query);
    let mut winners = Vec::new();
    loop {
        let count = |genome: usize| sets[genome].intersection(&unclaimed).count();
        let mut best: Vec<_> = (0..sets.len()).collect();
        best.retain(|&genome| is_enough(count(genome), sets[genome].len()));
        let Some(most) = best.iter().map(|&genome| count(genome)).max() else {
            return winners;
        };
        best.retain(|&genome| count(genome) == most);
        winners.push(Winner {
            md5: genomes[best[0]].md5().to_string(),
            claimed: most,
            size: sets[best[0]].len(),
            ties: best.len() - 1,
        });
        unclaimed = &unclaimed - &sets[best[0]];
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn gather_equals_a_naive_greedy_cover_in_every_container(
        seed: u64,
        query_scaled in prop::sample::select(vec![7, 10, 13]),
        bp in 0..70u32,
        fraction in prop::option::of(Just(0.5)),
        names in prop::array::uniform2(prop::sample::select(vec!["db.zip", "db.lauter", "db.sig.gz"])),
    ) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let query = random_sketch(&mut rng, query_scaled, 300);
        let genomes: Vec<_> = (0..30)
            .map(|n| Signature::new(n.to_string(), random_sketch(&mut rng, 10, 40)))
            .collect();
        let folder = tempfile::tempdir().unwrap();
        let paths = [0, 1].map(|n| folder.path().join(n.to_string() + names[n]));
        for (path, half) in paths.iter().zip(genomes.chunks(15)) {
            save(path, half.to_vec()).unwrap();
        }

        let threshold = Threshold { bp: bp.into(), fraction };
        let gather = Gather { threshold, keep_ties: true, ..Gather::new() };
        let found = gather.run(&query, &Collection::open(paths).unwrap()).unwrap();
        let winners: Vec<_> = found.matches.iter().map(Winner::from).collect();
        prop_assert_eq!(winners, naive_cover(&query, &genomes, threshold));
    }
}

#[test]
fn many_queries_in_one_pass_gather_as_each_does_alone() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut sketch = |scaled: u32| {
        // Every hash is sampled at 1, and about half at 2.
        let hashes = (0..rng.usize(..300)).map(|_| rng.u64(..2000) * (u64::MAX / 2000));
        Sketch::from_occurrences(
            format!("scaled={scaled},abund").parse().unwrap(),
            hashes.collect(),
        )
    };
    let queries: Vec<_> = (0..40).map(|_| sketch(1)).collect();
    let request = Request {
        threshold: Gather::new().threshold_bp(20).threshold,
        ..Request::default()
    };
    for scaleds in [[1, 1], [2, 2], [1, 2]] {
        let file = tempfile::NamedTempFile::new().unwrap();
        let genomes = (0..60)
            .map(|number| crate::Signature::new(number.to_string(), sketch(scaleds[number % 2])));
        crate::save(&file, genomes).unwrap();
        let database = Collection::open([&file]).unwrap();
        let outline = |_, overlaps: Overlaps| {
            let found = Gather::new()
                .threshold_bp(20)
                .cover(&overlaps, &database)
                .unwrap();
            let matches = found.matches.iter();
            (
                overlaps.hits.len(),
                Vec::from_iter(
                    matches.map(|one| (one.name().to_owned(), one.hit.shared, one.weight)),
                ),
            )
        };
        let together = database
            .map_overlaps(&Vec::from_iter(&queries), &request, outline)
            .unwrap();
        let alone = queries
            .iter()
            .map(|query| outline(0, database.overlaps_of(query, &request).unwrap()));
        assert_eq!(together, Vec::from_iter(alone));
        assert!(together.iter().any(|(_, matches)| matches.len() > 3));
    }
}

#[test]
fn a_deep_query_finds_in_a_small_index_what_it_finds_in_a_zip() {
    let of = |hashes: Vec<u64>| Sketch::from_occurrences("scaled=1".parse().unwrap(), hashes);
    let query = of((0..5 << 20).map(|hash| 2 * hash).collect());
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.lauter", "a.zip"] {
        let genomes =
            [0..1000, 500..3000].map(|hashes| crate::Signature::new("", of(hashes.collect())));
        crate::save(folder.path().join(name), genomes).unwrap();
        let database = Collection::open([folder.path().join(name)]).unwrap();
        let found = Gather::new()
            .threshold_bp(1)
            .run(&query, &database)
            .unwrap();
        assert!(found.matches.iter().map(|one| one.unique).eq([1250, 250]));
    }
}
