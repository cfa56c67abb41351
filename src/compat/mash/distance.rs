//! The Mash distance, which estimates the mutation rate between two genomes from their Jaccard index.

use std::num::NonZeroU32;

use rayon::prelude::*;

use super::{MashSketch, kmer_space, p_value};
use crate::Result;
use crate::sketch::{self, Sketch};
use crate::stats::share;

/// About how many pairs are compared before they are handed over.
const PAIRS_AT_ONCE: usize = 1 << 16;

pub(crate) struct Distance {
    pub distance: f64,
    pub p_value: f64,
    /// The hashes in both sketches, among the `of` smallest in either.
    pub shared: usize,
    pub of: usize,
}

/// The settings of a comparison of queries with references.
pub(crate) struct Dist {
    /// Compare at most this many hashes.
    pub sketch_size: Option<NonZeroU32>,
    pub max_distance: f64,
    pub max_p_value: f64,
}

impl Dist {
    /// Runs `map` on each query and its distance to each reference, which is `None` beyond the limits.
    /// That happens on any thread, and `sink` gets the results in order, many at a time.
    pub fn run<T: Send>(
        &self,
        references: &[MashSketch],
        queries: &[MashSketch],
        map: impl Fn(&MashSketch, &[Option<Distance>]) -> T + Sync,
        mut sink: impl FnMut(Vec<T>) -> Result<()>,
    ) -> Result<()> {
        let queries_at_once = PAIRS_AT_ONCE.div_ceil(references.len().max(1));
        for batch in queries.chunks(queries_at_once) {
            let results = batch
                .par_iter()
                .map(|query| map(query, &self.row(references, query)));
            sink(results.collect())?;
        }
        Ok(())
    }

    fn row(&self, references: &[MashSketch], query: &MashSketch) -> Vec<Option<Distance>> {
        let is_wanted = |found: &Distance| {
            found.distance <= self.max_distance && found.p_value <= self.max_p_value
        };
        references
            .par_iter()
            .map(|reference| Some(self.distance(reference, query)).filter(is_wanted))
            .collect()
    }

    /// The sketches may differ in sampling, but in nothing else.
    fn distance(&self, a: &MashSketch, b: &MashSketch) -> Distance {
        let own_sizes = [a, b].map(|genome| genome.sketch.params().sampling.num());
        let asked_size = self
            .sketch_size
            .map_or(usize::MAX, |size| size.get() as usize);
        let size = own_sizes.into_iter().flatten().fold(asked_size, usize::min);
        let (shared, of) = sketch::shared_of_smallest(
            sampled_like(&a.sketch, &b.sketch),
            sampled_like(&b.sketch, &a.sketch),
            size,
        );
        let jaccard = share(shared as f64, of as f64);
        let k = f64::from(a.sketch.params().ksize.get());
        let distance = ((1.0 + jaccard) / (2.0 * jaccard)).ln() / k;
        Distance {
            // It is infinite if nothing is shared.
            distance: distance.min(1.0),
            p_value: p_value(shared, of, jaccard_by_chance(a, b)),
            shared,
            of,
        }
    }
}

/// The hashes of `sketch` that the sampling of `other` keeps.
fn sampled_like<'a>(sketch: &'a Sketch, other: &Sketch) -> &'a [u64] {
    let hashes = sketch.hashes();
    &hashes[..other.params().sampling.kept(hashes)]
}

/// The Jaccard index to expect of two random sequences as long as these.
fn jaccard_by_chance(a: &MashSketch, b: &MashSketch) -> f64 {
    let space = kmer_space(a.sketch.params());
    let chance_of_a_kmer = |genome: &MashSketch| 1.0 / (1.0 + space / genome.length);
    let p = chance_of_a_kmer(a);
    let q = chance_of_a_kmer(b);
    p * q / (p + q - p * q)
}
