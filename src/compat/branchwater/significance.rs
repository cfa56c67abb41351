//! How surprising an overlap is, given how common its hashes are among all queries and all targets.

use rayon::prelude::*;

use crate::sketch::{self, Lookup, Runs};
use crate::stats::similarity;
use crate::{Params, Sketch};

pub(super) const COLUMNS: &str = "prob_overlap prob_overlap_adjusted containment_adjusted
     containment_adjusted_log10 tf_idf_score";

/// A count for each hash of a set of sketches.
struct Pool {
    merged: Sketch,
    lookup: Lookup,
    total: f64,
}

impl Pool {
    /// Adds up `count` of each hash's abundance in each of the sketches, of which there is at least one.
    fn new(sketches: &[&Sketch], count: impl Fn(u64) -> u64) -> Self {
        let params = Params {
            abundance: true,
            ..*sketches[0].params()
        };
        let counted = |sketch: &&Sketch| {
            let entries = sketch.entries().map(|(hash, own)| (hash, count(own)));
            Sketch::from_entries(params, entries)
        };
        let mut runs = Runs::default();
        sketches.iter().for_each(|sketch| runs.add(counted(sketch)));
        Self::of(runs.finish_with(Sketch::empty(params)))
    }

    /// The abundances. As in the plugin, each hash counts once if the first sketch has none.
    fn of_abundances(sketches: &[&Sketch]) -> Self {
        let pool = Self::new(sketches, |abundance| abundance);
        if sketches[0].params().abundance {
            pool
        } else {
            Self::of(pool.merged.flattened())
        }
    }

    fn of(merged: Sketch) -> Self {
        Self {
            lookup: Lookup::new(merged.hashes()),
            total: merged.total_count() as f64,
            merged,
        }
    }

    fn count(&self, hash: u64) -> f64 {
        let position = self.lookup.position(self.merged.hashes(), hash);
        position.map_or(0, |position| self.merged.count(position as usize)) as f64
    }

    fn frequency(&self, hash: u64) -> f64 {
        self.count(hash) / self.total
    }
}

/// What one of a query's hashes adds to the sums, if a target has it.
struct Terms {
    probability: f64,
    tf_idf: f64,
}

pub(super) struct Significance<'a> {
    queries: &'a [Sketch],
    /// For each hash of each query.
    terms: Vec<Vec<Terms>>,
    comparisons: f64,
}

impl<'a> Significance<'a> {
    pub fn new(queries: &'a [Sketch], targets: &[&Sketch]) -> Self {
        let in_queries = Pool::of_abundances(&Vec::from_iter(queries));
        let in_targets = Pool::of_abundances(targets);
        let holders = Pool::new(targets, |_| 1);
        // The smoothed inverse document frequency, with targets as the documents.
        let rarity = |hash| ((1.0 + targets.len() as f64) / (1.0 + holders.count(hash))).ln() + 1.0;
        let terms_of = |query: &Sketch| {
            // The plugin divides a term's count by the square of the norm, not by the norm.
            let squares = similarity::norm(query).powi(2).round();
            let terms = query.entries().map(|(hash, count)| Terms {
                probability: in_queries.frequency(hash) * in_targets.frequency(hash),
                tf_idf: count as f64 / squares * rarity(hash),
            });
            terms.collect()
        };
        Self {
            queries,
            terms: queries.par_iter().map(terms_of).collect(),
            comparisons: queries.len() as f64 * targets.len() as f64,
        }
    }

    /// The cells of [`COLUMNS`] for the query at a position.
    pub fn cells(&self, query: usize, target: &Sketch, containment: f64) -> [f64; 5] {
        let mut probability = 0.0;
        let mut tf_idf = 0.0;
        for (position, _) in sketch::shared(self.queries[query].hashes(), target.hashes()) {
            let terms = &self.terms[query][position];
            probability += terms.probability;
            tf_idf += terms.tf_idf;
        }
        let corrected = probability * self.comparisons;
        let adjusted = containment / corrected;
        [probability, corrected, adjusted, adjusted.log10(), tf_idf]
    }
}
