//! What sequencing did to a sample: how many of its k-mers were misread, and how often a fragment was
//! read again.

pub(super) mod anchoring;
mod duplicates;
pub(super) mod errors;
pub(super) mod from_counts;

use super::Settings;
use super::candidates::Layer;
use crate::profile::caveats::Source;
use crate::sketcher::evidence::{Evidence, Reading};
use crate::stats::coverage::Interval;
use crate::stats::depth::Copies;

/// Errors are not independent, so a measured rate gives the misread k-mers within about this share.
const RATE_ERROR: f64 = 0.2;

/// A figure, and where it is from.
#[derive(Clone, Copy)]
pub(super) struct Figure<T> {
    pub value: T,
    pub source: Source,
}

impl<T> Figure<T> {
    pub const fn new(value: T, source: Source) -> Self {
        Self { value, source }
    }

    fn given_or(given: Option<T>, usual: T) -> Self {
        given.map_or(Self::new(usual, Source::Assumed), |value| {
            Self::new(value, Source::Given)
        })
    }

    fn unless_given(self, measured: Option<T>) -> Self {
        let measured = measured.filter(|_| self.source != Source::Given);
        measured.map_or(self, |value| Self::new(value, Source::Measured))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Library {
    /// The rate of independent errors that would spoil as many k-mers.
    pub error_rate: Figure<f64>,
    /// The variance of the logarithm of the share of intact k-mers, if that is known.
    intact_variance: Option<f64>,
    pub copies: Figure<Copies>,
    /// Where mates run past their insert into adapter, the insert has more bases for each of its
    /// k-mers than the read. This is the ratio, which is otherwise 1.
    pub read_through: f64,
}

impl Library {
    pub const FAULTLESS: Self = Self {
        error_rate: Figure::new(0.0, Source::Assumed),
        intact_variance: Some(0.0),
        copies: Figure::new(Copies::SINGLE, Source::Assumed),
        read_through: 1.0,
    };

    /// What the user gave, and else what is usual.
    pub fn given(settings: Settings) -> Self {
        Self {
            error_rate: Figure::given_or(settings.error_rate, errors::USUAL_RATE),
            intact_variance: None,
            copies: Figure::given_or(settings.duplicates.map(Copies::geometric), Copies::SINGLE),
            read_through: 1.0,
        }
    }

    /// The same, unless the readings of the same k-mers measure it.
    pub fn measured(layers: &[Layer], evidence: &Evidence, settings: Settings) -> Self {
        // Only k-mers of the references are used. A host's repeats would pass for errors, and
        // misread k-mers for fragments that were read once.
        let by_kmer = evidence.readings.chunk_by(|a, b| a.hash == b.hash);
        let is_known = |readings: &&[Reading]| {
            layers
                .iter()
                .any(|layer| layer.is_claimed(readings[0].hash))
        };
        let kmers: Vec<_> = by_kmer.filter(is_known).collect();
        let k = layers[0].k();
        let (fragments, error_rate) = rayon::join(
            || duplicates::measure(&kmers, &evidence.files, k as u32),
            || errors::rate(&kmers, &evidence.files, k),
        );
        let given = Self::given(settings);
        Self {
            error_rate: given.error_rate.unless_given(error_rate),
            copies: given
                .copies
                .unless_given(fragments.map(|fragments| fragments.copies)),
            read_through: fragments.map_or(1.0, |fragments| fragments.read_through),
            ..given
        }
    }

    /// The share of k-mers that are read without error.
    pub fn intact(&self, k: f64) -> Interval {
        let Figure {
            value: rate,
            source,
        } = self.error_rate;
        let rate_error = match source {
            Source::Given => 0.0,
            Source::Measured => RATE_ERROR * rate,
            Source::Inferred | Source::Assumed => errors::USUAL_RATE,
        };
        Interval::around(
            errors::intact(rate, k),
            self.intact_variance.unwrap_or((k * rate_error).powi(2)),
        )
    }

    /// The share of fragments that are read more than once.
    pub fn duplicates(&self, k: f64) -> f64 {
        let repeated = self.copies.value.repeated();
        match self.copies.source {
            Source::Measured => duplicates::before_errors(repeated, self.intact(k).best),
            _ => repeated,
        }
    }
}
