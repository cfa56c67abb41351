//! The likelihood of one genome's depth and identity, as weighted points, and what follows from it
//! under a prior.
//!
//! The points are a lattice that is laid along the likelihood's ridge, so that a few hundred serve
//! whether the depth is known within a factor of a hundred or within a thousandth.

use super::counts::{CountModel, highest, rows_within, slope_and_bend};
use super::prior::{Cell, Prior};
use crate::stats::depth::Histogram;

/// A Fibonacci number, with which the golden ratio spreads points most evenly.
const POINTS: usize = 377;
/// The lattice ends where the log-likelihood has fallen by this much, which no prior makes up for.
const NEGLIGIBLE: f64 = 12.0;
/// The relative error of a match rate as a measure of containment. Reads that have one match are
/// from the more conserved parts of a genome, and never from genes that the reference lacks.
const MATCH_RATE_ERROR: f64 = 0.2;
/// The chance that a match rate says nothing of the whole genome, as where it is a plasmid's.
const MISLEADING_MATCHES: f64 = 0.01;
/// A genome is present from this chance on, since a false species does more harm than a missed one.
const SURE: f64 = 0.7;

/// What a sample has of one reference.
pub(crate) struct Observation<'a> {
    /// The counts of the hashes that were found, among `size`.
    pub counts: &'a Histogram,
    pub size: f64,
    /// The counts of another organism, from which those were told apart.
    pub beside: Option<&'a Histogram>,
    /// Further hashes of the reference, which tell nothing of depth and are taken to be the organism's.
    pub assumed: f64,
    pub partners: Partners,
    /// How many hashes make one independent observation. It is above 1 where a read has several.
    pub clump: f64,
    pub k: f64,
}

/// The other hashes on the reads that have one of the reference's.
#[derive(Clone, Copy, Default)]
pub(crate) struct Partners {
    /// How many are the reference's too, and how many would be if the organism were identical to it.
    pub matched: f64,
    pub if_identical: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Point {
    log_depth: f32,
    log_identity: f32,
    pub weight: f32,
    pub cell: Cell,
}

pub(crate) struct Likelihood {
    pub(super) points: Vec<Point>,
    /// The logarithm of the factor that was taken out of the weights.
    log_scale: f64,
}

/// A median with its 95% interval.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub low: f64,
    pub best: f64,
    pub high: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    /// Whether the identity probably reaches the least that was asked for.
    pub is_present: bool,
    /// The mean count of a k-mer, given that verdict.
    pub depth: Interval,
    pub identity: Interval,
}

impl Observation<'_> {
    fn found(&self) -> f64 {
        self.counts.hashes().max(0.5)
    }

    /// The binomial log-likelihood of the `found` hashes, if each is found with this chance.
    fn log_likelihood_of_finding(&self, found: f64, log_chance: f64) -> f64 {
        let missed = (self.size - found).max(0.0);
        found * log_chance + missed * (-log_chance.exp_m1()).max(f64::EPSILON).ln()
    }
}

impl Partners {
    /// Negative binomial, relative to the best fit.
    fn likelihood(self, containment: f64) -> f64 {
        if self.if_identical == 0.0 {
            return 1.0;
        }
        let (matched, shape) = (self.matched, MATCH_RATE_ERROR.powi(-2));
        let expected = self.if_identical * containment;
        let log = matched * (expected / matched.max(f64::EPSILON)).ln()
            - (matched + shape) * ((shape + expected) / (shape + matched)).ln();
        log.exp() + MISLEADING_MATCHES
    }
}

impl Likelihood {
    pub fn new(observation: &Observation, model: &CountModel) -> Self {
        let Observation { size, assumed, .. } = *observation;
        let found = observation.found();
        let log_found = (found / size).min(1.0).ln();
        // The error of that logarithm, with one miss added so that it is never 0.
        let error = (((size - found).max(0.0) + 1.0) / size / found).sqrt();
        let reach = (2.0 * NEGLIGIBLE).sqrt() * error;

        let mut of_counts = match observation.beside {
            Some(beside) => model.log_likelihoods_beside(observation.counts, beside),
            None => model.log_likelihoods(observation.counts),
        };
        of_counts
            .iter_mut()
            .for_each(|log| *log /= observation.clump);
        let log_seen: Vec<_> = model.seen_by_row().map(f64::ln).collect();
        // At each depth the best containment is that which finds as many hashes, if it is at most 1.
        let ridge = |(of_counts, log_seen): (&f64, &f64)| {
            of_counts + observation.log_likelihood_of_finding(found, log_found.min(*log_seen))
        };
        let ridge: Vec<_> = of_counts.iter().zip(&log_seen).map(ridge).collect();
        let likely = rows_within(NEGLIGIBLE, &ridge);
        let first_row = likely.start().saturating_sub(1) as f64;
        let rows = (likely.end() + 1).min(ridge.len() - 1) as f64 - first_row;

        let mut logs = Vec::with_capacity(POINTS);
        let point = |number: usize| {
            let along = (number as f64 + 0.5) / POINTS as f64;
            let across = (number as f64 * std::f64::consts::GOLDEN_RATIO + 0.5).fract();
            let row = first_row + along * rows;
            let log_seen = interpolated(&log_seen, row).min(0.0);
            let centre = log_found - log_seen;
            let (low, high) = (centre.min(0.0) - reach, (centre + reach).min(0.0));
            let log_containment = low + across * (high - low);
            let of_finding =
                observation.log_likelihood_of_finding(found, log_containment + log_seen);
            logs.push(interpolated(&of_counts, row) + of_finding);

            let containment = (log_containment.exp() * size + assumed) / (size + assumed);
            let log_depth = CountModel::depth(row).ln();
            let log_identity = containment.ln() / observation.k;
            Point {
                log_depth: log_depth as f32,
                log_identity: log_identity as f32,
                weight: ((high - low) / reach * observation.partners.likelihood(containment))
                    as f32,
                cell: Cell::of(log_depth, log_identity),
            }
        };
        let mut points: Vec<_> = (0..POINTS).map(point).collect();
        let best = logs[highest(&logs)];
        for (point, log) in points.iter_mut().zip(logs) {
            point.weight *= (log - best).exp() as f32;
        }
        points.retain(|point| f64::from(point.weight).ln() > -NEGLIGIBLE);
        Self {
            points,
            log_scale: best + (rows * reach).ln(),
        }
    }

    /// The logarithm of the marginal likelihood, for comparing models of the same counts.
    pub fn log_evidence(&self, prior: &Prior) -> f64 {
        self.log_scale + prior.weighed(self).map(|(_, mass)| mass).sum::<f64>().ln()
    }

    /// The posterior. A genome is present from an identity of `min_ani`.
    pub fn estimate(&self, prior: &Prior, min_ani: f64) -> Estimate {
        let identities = prior
            .weighed(self)
            .map(|(point, mass)| (point.log_identity, mass));
        let identity = Interval::of(identities.collect());
        let is_near = |point: &Point| f64::from(point.log_identity).exp() >= min_ani;
        let (mut near, mut total) = (0.0, 0.0);
        for (point, mass) in prior.weighed(self) {
            near += mass * f64::from(is_near(point));
            total += mass;
        }
        let is_present = near >= SURE * total;
        let agreeing = prior
            .weighed(self)
            .filter(|(point, _)| is_near(point) == is_present);
        Estimate {
            is_present,
            depth: Interval::of(
                agreeing
                    .map(|(point, mass)| (point.log_depth, mass))
                    .collect(),
            ),
            identity,
        }
    }
}

/// The parabola through the three nearest values.
fn interpolated(values: &[f64], position: f64) -> f64 {
    let middle = (position.round() as usize).clamp(1, values.len() - 2);
    let (slope, bend) = slope_and_bend(values, middle);
    let offset = position - middle as f64;
    values[middle] + offset * slope + offset * offset * bend / 2.0
}

impl Interval {
    /// The normal quantile of its ends.
    const Z: f64 = 1.96;

    /// Of a figure whose logarithm has this variance.
    pub fn around(best: f64, log_variance: f64) -> Self {
        let factor = (Self::Z * log_variance.sqrt()).exp();
        Self {
            low: best / factor,
            best,
            high: best * factor,
        }
    }

    /// Of logarithms with their masses. There is at least one.
    fn of(mut logs: Vec<(f32, f64)>) -> Self {
        logs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let total: f64 = logs.iter().map(|(_, mass)| mass).sum();
        let quantile = |level: f64| {
            let mut left = level * total;
            let reached = logs.iter().find(|(_, mass)| {
                left -= mass;
                left <= 0.0
            });
            reached.map_or(f64::NAN, |&(log, _)| f64::from(log).exp())
        };
        Self {
            low: quantile(0.025),
            best: quantile(0.5),
            high: quantile(0.975),
        }
    }

    pub fn log_variance(self) -> f64 {
        ((self.high / self.low).ln() / (2.0 * Self::Z)).powi(2)
    }

    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self {
            low: function(self.low),
            best: function(self.best),
            high: function(self.high),
        }
    }

    pub fn inverse(self) -> Self {
        Self {
            low: 1.0 / self.high,
            best: 1.0 / self.best,
            high: 1.0 / self.low,
        }
    }

    /// The product with an independent figure.
    pub fn times(self, other: Self) -> Self {
        let reach = |own: f64, others: f64| own.ln().hypot(others.ln()).exp();
        let best = self.best * other.best;
        Self {
            low: best / reach(self.best / self.low, other.best / other.low),
            best,
            high: best * reach(self.high / self.best, other.high / other.best),
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::super::counts::tests::poisson_counts;
    use super::*;
    use crate::stats::depth::Copies;

    pub fn likelihood(counts: &Histogram, partners: Partners, model: &CountModel) -> Likelihood {
        let observation = Observation {
            counts,
            size: 4000.0,
            beside: None,
            assumed: 0.0,
            partners,
            clump: 1.0,
            k: 31.0,
        };
        Likelihood::new(&observation, model)
    }

    fn alone(ani: f64, depth: f64, partners: Partners) -> Estimate {
        let model = CountModel::new(Copies::SINGLE, 0.1, 2000);
        likelihood(&poisson_counts(&[(ani, depth)]), partners, &model)
            .estimate(&Prior::initial(), 0.95)
    }

    #[test]
    fn depth_and_identity_are_recovered_from_shallow_to_deep() {
        for (depth, error) in [
            (0.2, 0.15),
            (1.0, 0.08),
            (5.0, 0.03),
            (30.0, 0.03),
            (500.0, 0.03),
        ] {
            let found = alone(0.98, depth, Partners::default());
            assert!((found.depth.best / depth - 1.0).abs() < error, "{found:?}");
            assert!(
                (found.identity.best - 0.98).abs() < error / 25.0,
                "{found:?}"
            );
        }
    }

    #[test]
    fn a_rare_member_is_present_and_an_abundant_relative_is_not() {
        assert!(alone(0.98, 0.04, Partners::default()).is_present);
        assert!(!alone(0.92, 0.5, Partners::default()).is_present);
    }

    #[test]
    fn the_rest_of_their_reads_tell_a_member_from_a_relative_with_the_same_counts() {
        let partners = |matched| Partners {
            matched,
            if_identical: 200.0,
        };
        assert!(alone(1.0, 0.005, partners(200.0)).identity.best > 0.99);
        assert!(!alone(1.0, 0.005, partners(20.0)).is_present);
    }
}
