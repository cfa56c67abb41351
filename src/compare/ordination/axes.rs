//! Principal coordinates: the axes along which the landmarks' distances are best kept, and the
//! place of any sample on them.

use rayon::prelude::*;

use super::AXES;
use crate::compare::cluster::Matrix;
use crate::stats::share;

/// An eigenvector is taken as found when a round moves it by less than this.
const TOLERANCE: f64 = 1e-8;
/// Only axes of nearly equal weight need more rounds, and any mixture of those is as good.
const MOST_ROUNDS: usize = 1000;
/// An axis with less of the variation than this is rounding noise.
const NEGLIGIBLE: f64 = 1e-7;

struct Axis {
    eigenvalue: f64,
    /// Of length 1, with an entry for each landmark.
    eigenvector: Vec<f64>,
}

pub(super) struct Axes {
    /// The largest first. There are fewer than [`AXES`] if the landmarks fit in fewer dimensions.
    axes: Vec<Axis>,
    /// Each landmark's mean squared distance from the landmarks.
    mean_squares: Vec<f64>,
    /// The sum of all eigenvalues.
    variation: f64,
}

impl Axes {
    pub fn new(distances: &Matrix) -> Self {
        let size = distances.len() as f64;
        let mean_squares: Vec<_> = distances.rows().map(|row| dot(row, row) / size).collect();
        let centred = double_centred(distances, &mean_squares);
        let variation = mean_squares.iter().sum::<f64>() / 2.0;
        let mut axes = Vec::new();
        while axes.len() < AXES.min(distances.len() - 1) {
            let axis = next_axis(&centred, &axes);
            if axis.eigenvalue <= NEGLIGIBLE * variation {
                break;
            }
            axes.push(axis);
        }
        Self {
            axes,
            mean_squares,
            variation,
        }
    }

    /// Each axis's share of the variation.
    pub fn explained(&self) -> [f64; AXES] {
        self.for_each_axis(|axis| share(axis.eigenvalue, self.variation))
    }

    /// The coordinates of a sample with these distances from the landmarks, by Gower's formula for
    /// adding a point. For a landmark it gives just its principal coordinates.
    pub fn place(&self, distances: &[f64]) -> [f64; AXES] {
        let pairs = self.mean_squares.iter().zip(distances);
        let nearness: Vec<_> = pairs.map(|(mean, own)| mean - own * own).collect();
        self.for_each_axis(|axis| {
            dot(&axis.eigenvector, &nearness) / (2.0 * axis.eigenvalue.sqrt())
        })
    }

    fn for_each_axis(&self, value: impl Fn(&Axis) -> f64) -> [f64; AXES] {
        std::array::from_fn(|axis| self.axes.get(axis).map_or(0.0, &value))
    }
}

/// The inner products that points around the origin would have, if they had these distances.
fn double_centred(distances: &Matrix, mean_squares: &[f64]) -> Vec<Vec<f64>> {
    let mean = mean_squares.iter().sum::<f64>() / mean_squares.len() as f64;
    let centred = |(row, of_row): (&[f64], &f64)| {
        let cells = row.iter().zip(mean_squares);
        cells
            .map(|(distance, of_column)| (of_row + of_column - mean - distance * distance) / 2.0)
            .collect()
    };
    distances.rows().zip(mean_squares).map(centred).collect()
}

/// The largest eigenvalue after those `found`, by power iteration.
fn next_axis(matrix: &[Vec<f64>], found: &[Axis]) -> Axis {
    let times = |vector: &[f64]| -> Vec<f64> {
        let rows = matrix.par_iter().with_min_len(128);
        rows.map(|row| dot(row, vector)).collect()
    };
    // Bray-Curtis is not Euclidean, so some eigenvalues are negative. None is larger in size than
    // the norm of what is left of the matrix, so after adding half of that any positive one wins.
    let squares: f64 = matrix.iter().map(|row| dot(row, row)).sum();
    let taken: f64 = found.iter().map(|a| a.eigenvalue * a.eigenvalue).sum();
    let shift = (squares - taken).max(0.0).sqrt() / 2.0;

    // Any start without a pattern will do. Each axis needs its own, in case eigenvalues are equal.
    let start = (0..matrix.len()).map(|row| ((row + 2 + found.len() * matrix.len()) as f64).sqrt());
    let mut vector = unit_beside(start.map(|root| (1e3 * root).fract()).collect(), found);
    for _ in 0..MOST_ROUNDS {
        let mut next = times(&vector);
        add(&mut next, shift, &vector);
        let next = unit_beside(next, found);
        add(&mut vector, -1.0, &next);
        let moved = dot(&vector, &vector).sqrt();
        vector = next;
        if moved < TOLERANCE {
            break;
        }
    }
    Axis {
        eigenvalue: dot(&vector, &times(&vector)),
        eigenvector: vector,
    }
}

/// The part of a vector that has a mean of 0 and is at right angles to the axes, at length 1.
fn unit_beside(mut vector: Vec<f64>, axes: &[Axis]) -> Vec<f64> {
    let mean = vector.iter().sum::<f64>() / vector.len() as f64;
    for value in &mut vector {
        *value -= mean;
    }
    for Axis { eigenvector, .. } in axes {
        let along = dot(&vector, eigenvector);
        add(&mut vector, -along, eigenvector);
    }
    let length = dot(&vector, &vector).sqrt();
    vector.iter().map(|&value| share(value, length)).collect()
}

fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    for (sum, value) in sum.iter_mut().zip(vector) {
        *sum += factor * value;
    }
}

/// Separate sums let the compiler use vector instructions, in an order that is the same on any CPU.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    const LANES: usize = 8;
    let (a_chunks, a_rest) = a.as_chunks::<LANES>();
    let (b_chunks, b_rest) = b.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    sums.into_iter().chain(rest).sum()
}
