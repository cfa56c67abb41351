//! Pure estimators. `docs/methods.md` has the formulas and their sources.

pub(crate) mod ani;
pub(crate) mod coverage;
pub(crate) mod depth;
pub(crate) mod metric;
pub(crate) mod similarity;

/// `part / whole`, or 0 if `whole` is 0.
pub(crate) fn share(part: f64, whole: f64) -> f64 {
    if whole == 0.0 { 0.0 } else { part / whole }
}

/// A root of `f` between `low` and `high`, if its sign differs there.
pub(crate) fn root(f: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> Option<f64> {
    let (at_low, at_high) = (f(low), f(high));
    (at_low * at_high <= 0.0).then(|| {
        for _ in 0..64 {
            let middle = low.midpoint(high);
            *(if f(middle) * at_low > 0.0 {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        low.midpoint(high)
    })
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
        let median = (*counts.select_nth_unstable((n - 1) / 2).1 as f64)
            .midpoint(*counts.select_nth_unstable(n / 2).1 as f64);
        Self {
            mean,
            median,
            deviation: (pairwise_sum(&squares) / n as f64).sqrt(),
        }
    }
}

/// Adds in NumPy's order, so that the result equals sourmash's in every digit.
fn pairwise_sum(terms: &[f64]) -> f64 {
    if terms.len() > 128 {
        let (left, right) = terms.split_at(terms.len() / 16 * 8);
        return pairwise_sum(left) + pairwise_sum(right);
    }
    let (groups, rest) = terms.as_chunks::<8>();
    let [a, b, c, d, e, f, g, h] = groups.iter().fold([0.0; 8], |sums, group| {
        std::array::from_fn(|n| sums[n] + group[n])
    });
    rest.iter()
        .fold(((a + b) + (c + d)) + ((e + f) + (g + h)), |sum, term| {
            sum + term
        })
}
