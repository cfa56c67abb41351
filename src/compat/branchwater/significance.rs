//! How surprising an overlap is, given how common its hashes are among all queries and all targets.

use rayon::prelude::*;

use crate::compare::overlapping::{Overlap, Tallies};
use crate::sketch::{Lookup, Runs};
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

    /// Where the hashes of `sketch` are, of those that are here.
    fn positions(&self, sketch: &Sketch) -> impl Iterator<Item = usize> + use<> {
        let positions = self
            .lookup
            .positions(self.merged.hashes(), sketch.hashes(), 0);
        positions
            .into_iter()
            .flatten()
            .map(|position| position as usize)
    }

    fn frequency(&self, hash: u64) -> f64 {
        self.count(hash) / self.total
    }
}

/// The sums over the hashes that a query and a target share.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    probability: f64,
    tf_idf: f64,
}

/// A query that has some hash, and the term frequency of the hash in it.
#[derive(Clone, Copy, Default)]
struct Holder {
    query: usize,
    frequency: f64,
}

/// Inverted lists of the queries, so that a target costs no more than the hashes that it shares.
pub(super) struct Significance {
    in_queries: Pool,
    /// For each hash of `in_queries`: the chance that a query and a target both draw it, and its rarity.
    weights: Vec<[f64; 2]>,
    /// The holders of each such hash, end to end, and where each list starts. The end of the last follows.
    holders: Vec<Holder>,
    starts: Vec<usize>,
    tallies: Tallies<Sums>,
    comparisons: f64,
}

impl Significance {
    pub fn new(queries: &[Sketch], targets: &[&Sketch]) -> Self {
        let in_queries = Pool::of_abundances(&Vec::from_iter(queries));
        let in_targets = Pool::of_abundances(targets);
        let documents = Pool::new(targets, |_| 1);
        let weigh = |&hash: &u64| {
            let chance = in_queries.frequency(hash) * in_targets.frequency(hash);
            // The smoothed inverse document frequency, with targets as the documents.
            let share = (1.0 + targets.len() as f64) / (1.0 + documents.count(hash));
            [chance, share.ln() + 1.0]
        };
        let (holders, starts) = invert(queries, &in_queries);
        Self {
            weights: in_queries.merged.hashes().par_iter().map(weigh).collect(),
            in_queries,
            holders,
            starts,
            tallies: Tallies::new(queries.len()),
            comparisons: queries.len() as f64 * targets.len() as f64,
        }
    }

    /// The sums of a target with each of `queries`, which must include all that overlap with it.
    pub fn sums(&self, target: &Sketch, queries: &[Overlap]) -> Vec<Sums> {
        self.tallies.lend(|sums| {
            for position in self.in_queries.positions(target) {
                let [chance, rarity] = self.weights[position];
                for holder in &self.holders[self.starts[position]..self.starts[position + 1]] {
                    let sums = &mut sums[holder.query];
                    sums.probability += chance;
                    sums.tf_idf += holder.frequency * rarity;
                }
            }
            let take = |query: &Overlap| std::mem::take(&mut sums[query.other]);
            queries.iter().map(take).collect()
        })
    }

    /// The cells of [`COLUMNS`].
    pub fn cells(&self, sums: Sums, containment: f64) -> [f64; 5] {
        let Sums {
            probability,
            tf_idf,
        } = sums;
        let corrected = probability * self.comparisons;
        let adjusted = containment / corrected;
        [probability, corrected, adjusted, adjusted.log10(), tf_idf]
    }
}

/// The holders of each hash of the queries' pool, and where each list starts.
fn invert(queries: &[Sketch], pool: &Pool) -> (Vec<Holder>, Vec<usize>) {
    // These are the lengths of the lists and then their ends, until filling moves each to its start.
    let mut starts = vec![0; pool.merged.len() + 1];
    for position in queries.iter().flat_map(|query| pool.positions(query)) {
        starts[position] += 1;
    }
    for position in 1..starts.len() {
        starts[position] += starts[position - 1];
    }
    let mut holders = vec![Holder::default(); starts[pool.merged.len()]];
    for (query, sketch) in queries.iter().enumerate().rev() {
        // The plugin divides a term's count by the square of the norm, not by the norm.
        let squares = similarity::norm(sketch).powi(2).round();
        for (position, (_, count)) in pool.positions(sketch).zip(sketch.entries()) {
            starts[position] -= 1;
            let frequency = count as f64 / squares;
            holders[starts[position]] = Holder { query, frequency };
        }
    }
    (holders, starts)
}
