//! Arranges the samples of a study by Bray-Curtis dissimilarity: as points on principal
//! coordinates, and in a clustered order. `docs/methods.md` gives the reasoning.
//!
//! Only a bounded number of samples, the landmarks, are compared with each other. Every other
//! sample is placed by its distances from those, so time grows in line with the study.

mod axes;
mod bray_curtis;
#[cfg(test)]
mod tests;

use md5::{Digest, Md5};
use rayon::prelude::*;

use crate::compare::cluster::{Join, Matrix};
use crate::stats::share;
use axes::{Axes, dot};
pub(crate) use bray_curtis::Composition;
use bray_curtis::{Landmarks, total};

pub(crate) const AXES: usize = 3;
/// Their distances take 8 MB, and a heat map has about as many pixels from side to side.
pub(crate) const MOST_LANDMARKS: usize = 1000;

/// Samples are known by their positions in the study.
#[derive(Default)]
pub(crate) struct Ordination {
    /// For each sample. An empty one has no distance from any other, and so no place.
    pub points: Vec<Option<[f64; AXES]>>,
    /// Each axis's share of the variation among the landmarks.
    pub explained: [f64; AXES],
    /// All samples, with similar ones side by side and empty ones last.
    pub order: Vec<usize>,
    pub landmarks: Vec<usize>,
    /// The tree of the landmarks.
    pub joins: Vec<Join>,
}

/// Where a sample is, relative to the landmarks.
struct Placed {
    point: [f64; AXES],
    /// The position of the nearest landmark among the leaves of their tree.
    leaf: usize,
    distance: f64,
}

impl Ordination {
    /// `composition` is asked for each sample when it is needed, so that they are never all in memory.
    pub fn new(
        names: &[&str],
        composition: impl Fn(usize) -> Composition + Sync,
        most_landmarks: usize,
    ) -> Self {
        let drawn = shuffled(names);
        let filled = |sample| Some(composition(sample)).filter(|shares| total(shares) > 0.0);
        let (landmarks, compositions): (Vec<_>, Vec<_>) = drawn
            .iter()
            .filter_map(|&sample| Some((sample, filled(sample)?)))
            .take(most_landmarks)
            .unzip();
        if landmarks.is_empty() {
            return Self {
                points: vec![None; names.len()],
                order: drawn,
                ..Self::default()
            };
        }

        let index = Landmarks::new(&compositions);
        let rows = compositions.par_iter();
        let distances = unlabelled(rows.map(|row| index.distances(row)).collect());
        let axes = Axes::new(&distances);
        let tree = distances.cluster();
        let place = |sample| {
            let distances = index.distances(&filled(sample)?);
            let by_leaf = tree.order.iter().map(|&landmark| distances[landmark]);
            let (leaf, distance) = by_leaf.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
            Some(Placed {
                point: axes.place(&distances),
                leaf,
                distance,
            })
        };
        let placed: Vec<_> = (0..names.len()).into_par_iter().map(place).collect();

        let mut order = drawn;
        // The bits of numbers that are not negative sort as the numbers do.
        order.sort_by_key(|&sample| match &placed[sample] {
            Some(placed) => (placed.leaf, placed.distance.max(0.0).to_bits()),
            None => (usize::MAX, 0),
        });
        Self {
            points: placed.into_iter().map(|at| Some(at?.point)).collect(),
            explained: axes.explained(),
            order,
            landmarks,
            joins: tree.joins,
        }
    }
}

/// The samples in the order of their names' hashes. That is a random draw which no pattern in the
/// study's design can bias, and which the order of its files does not change.
fn shuffled(names: &[&str]) -> Vec<usize> {
    let mut samples: Vec<_> = (0..names.len()).collect();
    samples.sort_by_cached_key(|&sample| <[u8; 16]>::from(Md5::digest(names[sample])));
    samples
}

/// An order of rows in which those that rise and fall together are neighbours.
pub(crate) fn by_correlation(rows: &[Vec<f64>]) -> Vec<usize> {
    if rows.is_empty() {
        return Vec::new();
    }
    let rows: Vec<_> = rows.iter().map(|row| standardised(row)).collect();
    let correlations = |a: &Vec<f64>| rows.iter().map(|b| dot(a, b)).collect();
    let similarities = unlabelled(rows.iter().map(correlations).collect());
    similarities.cluster().order
}

/// With a mean of 0 and a length of 1, so that the product of two rows is their correlation.
fn standardised(row: &[f64]) -> Vec<f64> {
    let mean = share(row.iter().sum(), row.len() as f64);
    let centred: Vec<_> = row.iter().map(|value| value - mean).collect();
    let length = dot(&centred, &centred).sqrt();
    centred.iter().map(|&value| share(value, length)).collect()
}

fn unlabelled(rows: Vec<Vec<f64>>) -> Matrix {
    Matrix {
        labels: vec![String::new(); rows.len()],
        values: rows.concat(),
    }
}
