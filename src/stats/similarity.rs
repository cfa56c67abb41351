//! Measures on sketches as vectors of abundances.

use std::f64::consts::PI;

use super::share;
use crate::sketch::{self, Scaled, Sketch};

/// The Euclidean length of a sketch's counts.
pub(crate) fn norm(sketch: &Sketch) -> f64 {
    sketch
        .entries()
        .map(|(_, count)| (count as f64).powi(2))
        .sum::<f64>()
        .sqrt()
}

/// The cosine from the dot product of two vectors and their lengths. Rounding cannot take it above 1.
pub(crate) fn cosine_from(dot: f64, a: f64, b: f64) -> f64 {
    share(dot, a * b).min(1.0)
}

/// A sketch and its [`norm`].
#[derive(Clone, Copy)]
pub(crate) struct Weighed<'a>(&'a Sketch, f64);

impl<'a> Weighed<'a> {
    pub fn new(sketch: &'a Sketch) -> Self {
        Self(sketch, norm(sketch))
    }

    /// The [`angular`] similarity of two that have the same sampling.
    pub fn angular(self, Self(b, other_norm): Self) -> f64 {
        let Self(a, norm) = self;
        let dot = sketch::shared(a.hashes(), b.hashes())
            .map(|(i, j)| a.count(i) as f64 * b.count(j) as f64)
            .sum();
        angular(cosine_from(dot, norm, other_norm))
    }
}

/// One minus the angle, as a share of a right angle.
pub(crate) fn angular(cosine: f64) -> f64 {
    1.0 - 2.0 * cosine.acos() / PI
}

/// How close to the truth a cosine from sketches has to be.
#[derive(Clone, Copy)]
pub(crate) struct Accuracy {
    /// The relative error δ.
    pub error: f64,
    pub confidence: f64,
    /// The bound c on 3(m + n − 2q)/q, for sets of m and n k-mers that share q.
    pub difference: f64,
}

impl Accuracy {
    /// Within 5% in 95 cases of 100.
    pub const USUAL: Self = Self {
        error: 0.05,
        confidence: 0.95,
        difference: 0.5,
    };

    /// The share of k-mers to keep if the smaller set has `kmers` (Hera and Koslicki, WABI 2024).
    pub fn fraction(self, kmers: f64) -> f64 {
        let hashes_needed =
            3.0 * (1.0 + self.difference).powi(2) * (6.0 / (1.0 - self.confidence)).ln()
                / self.error.powi(2);
        (hashes_needed / kmers).min(1.0)
    }

    /// The largest scaled that keeps that share.
    pub fn scaled(self, kmers: f64) -> Scaled {
        Scaled::new(self.fraction(kmers).recip() as u32).unwrap_or(Scaled::ONE)
    }
}
