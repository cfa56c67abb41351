//! What the steps have found out about a sample, with the source of each figure.

use super::organism::Organism;
use crate::profile::caveats::{Limit, Source};
use crate::stats::depth::Copies;

/// A figure, and where it is from.
#[derive(Clone, Copy)]
pub(super) struct Figure<T> {
    pub value: T,
    pub source: Source,
}

impl<T> Figure<T> {
    pub fn new(value: T, source: Source) -> Self {
        Self { value, source }
    }

    /// The first of these that there is.
    pub fn best(given: Option<T>, measured: Option<T>) -> Option<Self> {
        given
            .map(|value| Self::new(value, Source::Given))
            .or(measured.map(|value| Self::new(value, Source::Measured)))
    }
}

/// What the steps up to the last have found.
pub(super) struct Findings<'a> {
    pub organisms: Vec<Organism<'a>>,
    pub error_rate: Figure<f64>,
    /// The error rate is no lower than this.
    pub least_error_rate: f64,
    pub copies: Figure<Copies>,
    pub read_through: f64,
    pub limits: Vec<Limit>,
}
