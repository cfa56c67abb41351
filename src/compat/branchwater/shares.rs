//! The plugin's measures of two sketches. Unlike sourmash's, a containment is a plain quotient, and
//! an ANI is given however small the sketches are.

use crate::stats::ani;
use crate::{Params, Sketch};

#[derive(Clone, Copy)]
pub(super) struct Shares {
    /// The share of the query that is in the match.
    pub of_query: f64,
    pub of_match: f64,
    pub jaccard: f64,
    params: Params,
}

impl Shares {
    /// For a match of `size` hashes, of which the query has `shared`.
    pub fn new(query: &Sketch, size: usize, shared: usize) -> Self {
        let share_of = |whole: usize| shared as f64 / whole as f64;
        Self {
            of_query: share_of(query.len()),
            of_match: share_of(size),
            jaccard: share_of(query.len() + size - shared),
            params: *query.params(),
        }
    }

    /// A sketch against itself, even an empty one.
    pub fn of_identical(sketch: &Sketch) -> Self {
        Self {
            of_query: 1.0,
            of_match: 1.0,
            jaccard: 1.0,
            params: *sketch.params(),
        }
    }

    pub fn larger(self) -> f64 {
        self.of_query.max(self.of_match)
    }

    pub fn average(self) -> f64 {
        self.of_query.midpoint(self.of_match)
    }

    /// The cells of [`ANI_COLUMNS`].
    pub fn anis(self) -> [f64; 4] {
        let of_query = ani::from_containment(self.of_query, self.params.ksize);
        let of_match = ani::from_containment(self.of_match, self.params.ksize);
        let average = of_query.midpoint(of_match);
        [of_query, of_match, average, of_query.max(of_match)]
    }

    /// Like [`Shares::anis`], but a k-mer of amino acids counts as one of three times as many bases.
    pub fn anis_by_bases(mut self) -> [f64; 4] {
        if self.params.molecule.is_amino_acid() {
            // An identity is the k-th root of a containment.
            self.of_query = self.of_query.cbrt();
            self.of_match = self.of_match.cbrt();
        }
        self.anis()
    }
}

pub(super) const ANI_COLUMNS: &str =
    "query_containment_ani match_containment_ani average_containment_ani max_containment_ani";
