//! Pure estimators. `docs/methods.md` has the formulas and their sources.

pub(crate) mod ani;
pub(crate) mod coverage;
pub(crate) mod depth;
pub(crate) mod metric;
pub(crate) mod similarity;

/// How rarely chance may pass for a finding.
pub(crate) const SIGNIFICANCE: f64 = 1e-3;

/// `part / whole`, or 0 if `whole` is 0.
pub(crate) fn share(part: f64, whole: f64) -> f64 {
    if whole == 0.0 { 0.0 } else { part / whole }
}

/// A root of `f` between `low` and `high`, by bisection, if its sign differs there.
pub(crate) fn root(f: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> Option<f64> {
    /// More than an `f64` has bits of precision.
    const HALVINGS: usize = 64;

    let at_low = f(low);
    let changes_sign = at_low * f(high) <= 0.0;
    if !changes_sign {
        return None;
    }
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        if f(middle) * at_low > 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    Some(low.midpoint(high))
}

/// The mean, median and population standard deviation of some counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spread {
    pub mean: f64,
    pub median: f64,
    pub deviation: f64,
}

impl Spread {
    /// `counts` must not be empty. Their order decides the last digit of the deviation.
    pub fn of(mut counts: Vec<u64>) -> Self {
        let n = counts.len();
        let mean = counts.iter().sum::<u64>() as f64 / n as f64;
        let squares: Vec<_> = counts
            .iter()
            .map(|&count| (count as f64 - mean).powi(2))
            .collect();
        // For an odd number of counts, the two in the middle are the same one.
        let lower_middle = *counts.select_nth_unstable((n - 1) / 2).1;
        let upper_middle = *counts.select_nth_unstable(n / 2).1;
        let median = (lower_middle as f64).midpoint(upper_middle as f64);
        Self {
            mean,
            median,
            deviation: (pairwise_sum(&squares) / n as f64).sqrt(),
        }
    }
}

/// Adds in NumPy's order, so that the result equals sourmash's in every digit.
fn pairwise_sum(terms: &[f64]) -> f64 {
    // NumPy halves a list until it is this short, and then keeps eight running sums.
    const BLOCK: usize = 128;
    const LANES: usize = 8;

    if terms.len() > BLOCK {
        let half = terms.len() / 2;
        let (left, right) = terms.split_at(half - half % LANES);
        return pairwise_sum(left) + pairwise_sum(right);
    }
    let (groups, rest) = terms.as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for group in groups {
        for (lane, term) in lanes.iter_mut().zip(group) {
            *lane += term;
        }
    }
    let [a, b, c, d, e, f, g, h] = lanes;
    let of_groups = ((a + b) + (c + d)) + ((e + f) + (g + h));
    rest.iter().fold(of_groups, |sum, term| sum + term)
}
