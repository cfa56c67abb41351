//! How surprising an overlap is, given how common its hashes are among all queries and all targets.

use rayon::prelude::*;

use crate::sketch::{self, Lookup};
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
    fn new(sketches: &[&Sketch], count: impl Fn(u64) -> u64 + Sync) -> Self {
        let params = Params {
            abundance: true,
            ..*sketches[0].params()
        };
        let counted = |sketch: &&Sketch| {
            let entries = sketch.entries().map(|(hash, own)| (hash, count(own)));
            Sketch::from_entries(params, entries)
        };
        let merged = sketches.par_iter().map(counted);
        Self::of(merged.reduce(|| Sketch::empty(params), |a, b| a.union(&b)))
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

pub(super) struct Significance {
    in_queries: Pool,
    in_targets: Pool,
    /// How many targets hold each hash.
    holders: Pool,
    targets: f64,
    comparisons: f64,
}

impl Significance {
    pub fn new(queries: &[&Sketch], targets: &[&Sketch]) -> Self {
        Self {
            in_queries: Pool::of_abundances(queries),
            in_targets: Pool::of_abundances(targets),
            holders: Pool::new(targets, |_| 1),
            targets: targets.len() as f64,
            comparisons: queries.len() as f64 * targets.len() as f64,
        }
    }

    /// The cells of [`COLUMNS`].
    pub fn cells(&self, query: &Sketch, target: &Sketch, containment: f64) -> [f64; 5] {
        // The plugin divides a term's count by the square of the norm, not by the norm.
        let squares = similarity::norm(query).powi(2).round();
        let mut probability = 0.0;
        let mut tf_idf = 0.0;
        for (position, _) in sketch::shared(query.hashes(), target.hashes()) {
            let hash = query.hashes()[position];
            probability += self.in_queries.frequency(hash) * self.in_targets.frequency(hash);
            tf_idf += query.count(position) as f64 / squares * self.rarity(hash);
        }
        let corrected = probability * self.comparisons;
        let adjusted = containment / corrected;
        [probability, corrected, adjusted, adjusted.log10(), tf_idf]
    }

    /// The smoothed inverse document frequency, with targets as the documents.
    fn rarity(&self, hash: u64) -> f64 {
        ((1.0 + self.targets) / (1.0 + self.holders.count(hash))).ln() + 1.0
    }
}
