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

/// `(md5, hashes claimed, size of the genome, number of ties)` for each round.
fn naive_cover(
    query: &Sketch,
    genomes: &[Signature],
    threshold: Threshold,
) -> Vec<(String, usize, usize, usize)> {
    let scaled = query.scaled().max(genomes[0].sketch().scaled()).unwrap();
    let set = |sketch: &Sketch| {
        BTreeSet::from_iter(
            sketch
                .downsampled(Sampling::Scaled(scaled))
                .unwrap()
                .hashes()
                .to_vec(),
        )
    };
    let (mut left, mut rounds) = (set(query), Vec::new());
    loop {
        let count = |genome: &Signature| set(genome.sketch()).intersection(&left).count();
        let enough = |genome: &&Signature| {
            let (count, size) = (count(genome), set(genome.sketch()).len());
            count > 0
                && (scaled.bp(count) as f64 >= threshold.bp
                    || threshold
                        .fraction
                        .is_some_and(|f| count as f64 >= f * size as f64))
        };
        let Some(best) = genomes
            .iter()
            .filter(enough)
            .rev()
            .max_by_key(|genome| count(genome))
        else {
            return rounds;
        };
        let ties = genomes
            .iter()
            .filter(enough)
            .filter(|genome| count(genome) == count(best))
            .count()
            - 1;
        rounds.push((
            best.md5().to_string(),
            count(best),
            set(best.sketch()).len(),
            ties,
        ));
        left = &left - &set(best.sketch());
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
        let genomes: Vec<_> = (0..30).map(|n| Signature::new(n.to_string(), random_sketch(&mut rng, 10, 40))).collect();
        let folder = tempfile::tempdir().unwrap();
        let paths = [0, 1].map(|n| folder.path().join(n.to_string() + names[n]));
        paths.iter().zip(genomes.chunks(15)).for_each(|(path, half)| save(path, half.to_vec()).unwrap());

        let threshold = Threshold { bp: bp.into(), fraction };
        let found = Gather { threshold, keep_ties: true, ..Gather::new() }.run(&query, &Collection::open(paths).unwrap()).unwrap();
        let rounds: Vec<_> = found.matches.iter().map(|m| (m.md5(), m.unique, m.hit.size, m.ties.len())).collect();
        prop_assert_eq!(rounds, naive_cover(&query, &genomes, threshold));
    }
}
