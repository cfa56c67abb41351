//! Tells whether a genome's counts are those of one population of k-mers or of two, such as its own
//! and those that it shares with a more abundant organism.

use super::ROUNDS;
use super::counts::{CountModel, bin};
use crate::stats::SIGNIFICANCE;
use crate::stats::depth::Histogram;

/// Replication alone gives one end of a genome up to about three times the depth of the other.
pub(crate) const SEPARATION: f64 = 4.0;

/// Hashes of about one depth. Where two populations overlap, a hash is divided between them.
#[derive(Clone)]
pub(crate) struct Population {
    pub counts: Histogram,
    /// The likeliest depth by the counts alone, which is next to 0 if none repeats.
    pub depth: f64,
    /// From this count on, a hash is more likely of a deeper population.
    pub end: u64,
    /// The counts of that population, if there is one.
    pub beside: Option<Histogram>,
}

impl Population {
    pub fn of(counts: Histogram, model: &CountModel) -> Self {
        Self {
            depth: model.likeliest_depth(&counts),
            counts,
            end: u64::MAX,
            beside: None,
        }
    }

    /// The deeper and the shallower, if these are two populations. `clump` hashes make one independent
    /// observation.
    pub fn split(&self, model: &CountModel, clump: f64) -> Option<[Self; 2]> {
        likeliest_two(self, model).filter(|two| gain(self, two, model) / clump > -SIGNIFICANCE.ln())
    }

    /// How many of its hashes are expected in the bin of a count.
    fn expected<'m>(&self, model: &'m CountModel) -> impl Fn(u64) -> f64 + use<'m> {
        let (hashes, row) = (self.counts.hashes(), model.row(self.depth));
        move |count| hashes * model.chance(row, count)
    }
}

/// The second population starts as the hashes that are two standard errors more than the first expects.
fn likeliest_two(all: &Population, model: &CountModel) -> Option<[Population; 2]> {
    let (expected, binned) = (all.expected(model), model.binned(&all.counts));
    let most = |count| expected(count) + 2.0 * expected(count).sqrt();
    let surprising = all
        .counts
        .portion(|count| (1.0 - most(count) / binned[bin(count)]).max(0.0));
    if surprising.hashes() < 1.0 {
        return None;
    }
    let mut two = [all.clone(), Population::of(surprising, model)];
    for _ in 0..ROUNDS {
        let [first, second] = [&two[0], &two[1]].map(|one| one.expected(model));
        let of_first = |count| first(count) / (first(count) + second(count));
        let next = [
            all.counts.portion(of_first),
            all.counts.portion(|count| 1.0 - of_first(count)),
        ];
        two = next.map(|counts| Population::of(counts, model));
    }
    two.sort_by(|a, b| b.depth.total_cmp(&a.depth));
    let [deep, shallow] = &mut two;
    let mut parts = deep.counts.0.iter().zip(&shallow.counts.0);
    let (&(end, _), _) =
        parts.find(|(deep, own)| deep.1 > own.1 && deep.0 as f64 > shallow.depth)?;
    shallow.end = end;
    shallow.beside = Some(deep.counts.clone());
    (deep.depth > SEPARATION * shallow.depth).then_some(two)
}

/// How much higher the log-likelihood is with `two` than with `one`.
fn gain(one: &Population, two: &[Population; 2], model: &CountModel) -> f64 {
    let [one_alone, first, second] = [one, &two[0], &two[1]].map(|each| each.expected(model));
    let at = |&(count, hashes): &(u64, f64)| {
        hashes * ((first(count) + second(count)) / one_alone(count)).ln()
    };
    one.counts.0.iter().map(at).sum()
}

#[cfg(test)]
mod tests {
    use super::super::counts::tests::poisson_counts;
    use super::*;
    use crate::stats::depth::Copies;

    fn depths(truth: &[(f64, f64)]) -> Vec<f64> {
        let model = CountModel::new(Copies::SINGLE, 0.1, 2000);
        let all = Population::of(poisson_counts(truth), &model);
        let found = all.split(&model, 1.0).map_or(vec![all], Vec::from);
        found.iter().map(|population| population.depth).collect()
    }

    #[test]
    fn one_genome_is_one_population() {
        for depth in [0.05, 1.0, 20.0, 500.0] {
            assert_eq!(depths(&[(0.98, depth)]).len(), 1, "{depth}");
        }
    }

    #[test]
    fn a_rare_member_is_told_from_an_abundant_relative_whichever_has_more_hashes() {
        for truth in [[(0.91, 6.0), (0.98, 0.2)], [(0.94, 40.0), (0.98, 0.15)]] {
            let found = depths(&truth);
            assert_eq!(found.len(), 2);
            for (found, (_, depth)) in found.into_iter().zip(truth) {
                assert!((found / depth).ln().abs() < 0.25, "{found} for {depth}");
            }
        }
    }
}
