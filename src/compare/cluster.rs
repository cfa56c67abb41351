//! A whole matrix in memory, and its clustering into a tree.

use rayon::prelude::*;

use crate::stats::share;

/// A square matrix with a label for each row.
pub(crate) struct Matrix {
    pub labels: Vec<String>,
    /// Row after row. Every value is finite.
    pub values: Vec<f64>,
}

/// A range of values, such as those between the ends of a colour scale.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub low: f64,
    pub high: f64,
}

/// One joining of two clusters. Numbers below the matrix's size are rows, and the rest earlier joins.
pub(crate) struct Join {
    pub parts: [usize; 2],
    pub height: f64,
}

/// How far apart two clusters are.
#[derive(Clone, Copy)]
pub(crate) enum Linkage {
    /// The mean of the distances that the matrix gives for their members.
    Average,
    /// As in sourmash: each row is a point, and the Euclidean distance of the nearest two counts.
    NearestRows,
}

pub(crate) struct Tree {
    pub linkage: Linkage,
    pub joins: Vec<Join>,
    /// The rows, in an order in which branches do not cross.
    pub order: Vec<usize>,
}

impl Matrix {
    /// More rows than this cannot be told apart in a picture.
    pub const MOST_ROWS: usize = 2000;

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.len() + column]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks(self.len().max(1))
    }

    /// A sketch is at distance 0 from itself, and at similarity 1.
    pub fn holds_distances(&self) -> bool {
        (0..self.len()).all(|row| self.at(row, row) == 0.0)
    }

    /// The smallest and the largest value.
    pub fn range(&self) -> Span {
        let values = self.values.iter().copied();
        Span {
            low: values.clone().fold(f64::MAX, f64::min),
            high: values.fold(f64::MIN, f64::max),
        }
    }

    /// The matrix with its rows and columns both in this order.
    pub fn reordered(&self, order: &[usize]) -> Self {
        let values = order
            .iter()
            .flat_map(|&row| order.iter().map(move |&column| self.at(row, column)))
            .collect();
        Self {
            labels: order.iter().map(|&row| self.labels[row].clone()).collect(),
            values,
        }
    }

    /// Whether every value is from 0 to 1.
    pub fn holds_fractions(&self) -> bool {
        self.values.iter().all(|value| (0.0..=1.0).contains(value))
    }

    /// Shifts and scales the values to run from 0 to 1. If all are the same, they become 0.
    pub fn rescale(&mut self) {
        let Span { low, high } = self.range();
        for value in &mut self.values {
            *value = share(*value - low, high - low);
        }
    }

    /// Clusters by average linkage. The matrix must have a row.
    pub fn cluster(&self) -> Tree {
        self.cluster_by(Linkage::Average)
    }

    pub fn cluster_by(&self, linkage: Linkage) -> Tree {
        let (mut distances, method) = match linkage {
            Linkage::Average => (self.distances_above_diagonal(), kodama::Method::Average),
            Linkage::NearestRows => (self.distances_of_rows(), kodama::Method::Single),
        };
        let dendrogram = kodama::linkage(&mut distances, self.len(), method);
        let steps = dendrogram.steps().iter();
        let joins: Vec<_> = steps
            .map(|step| Join {
                parts: [step.cluster1, step.cluster2],
                height: step.dissimilarity,
            })
            .collect();
        let order = leaves_in_order(&joins);
        Tree {
            linkage,
            joins,
            order,
        }
    }

    /// The Euclidean distance of each row from each later one.
    fn distances_of_rows(&self) -> Vec<f64> {
        let rows: &[_] = &Vec::from_iter(self.rows());
        let from_later = |row: usize| {
            rows[row + 1..]
                .iter()
                .map(move |later| euclidean(rows[row], later))
        };
        (0..rows.len())
            .into_par_iter()
            .flat_map_iter(from_later)
            .collect()
    }

    /// Row after row. Where the two directions of a pair differ, their mean counts.
    fn distances_above_diagonal(&self) -> Vec<f64> {
        let holds_distances = self.holds_distances();
        let mut distances = Vec::new();
        for row in 0..self.len() {
            for column in row + 1..self.len() {
                let value = self.at(row, column).midpoint(self.at(column, row));
                distances.push(if holds_distances { value } else { 1.0 - value });
            }
        }
        distances
    }
}

fn euclidean(a: &[f64], b: &[f64]) -> f64 {
    let squares = a.iter().zip(b).map(|(a, b)| (a - b) * (a - b));
    squares.sum::<f64>().sqrt()
}

/// The rows, as a depth-first walk from the last join meets them.
fn leaves_in_order(joins: &[Join]) -> Vec<usize> {
    let rows = joins.len() + 1;
    let root = rows + joins.len() - 1;
    let mut order = Vec::with_capacity(rows);
    let mut to_visit = vec![root];
    while let Some(cluster) = to_visit.pop() {
        match cluster.checked_sub(rows) {
            Some(join) => to_visit.extend(joins[join].parts.iter().rev()),
            None => order.push(cluster),
        }
    }
    order
}
