//! A whole matrix in memory, and its clustering by average linkage.

/// A square matrix with a label for each row.
pub(crate) struct Matrix {
    pub labels: Vec<String>,
    /// Row after row. Every value is finite.
    pub values: Vec<f64>,
}

/// One joining of two clusters. Numbers below the matrix's size are rows, and the rest earlier joins.
pub(crate) struct Join {
    pub parts: [usize; 2],
    pub height: f64,
}

pub(crate) struct Tree {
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

    /// A sketch is at distance 0 from itself, and at similarity 1.
    pub fn holds_distances(&self) -> bool {
        (0..self.len()).all(|row| self.at(row, row) == 0.0)
    }

    /// The smallest and the largest value.
    pub fn range(&self) -> (f64, f64) {
        self.values
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), &value| {
                (low.min(value), high.max(value))
            })
    }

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

    /// Where the two directions of a pair differ, their mean counts. The matrix must have a row.
    pub fn cluster(&self) -> Tree {
        let (size, distances) = (self.len(), self.holds_distances());
        let distance = |row, column| {
            let value = self.at(row, column).midpoint(self.at(column, row));
            if distances { value } else { 1.0 - value }
        };
        let pairs =
            (0..size).flat_map(|row| (row + 1..size).map(move |column| distance(row, column)));
        let dendrogram = kodama::linkage(
            &mut pairs.collect::<Vec<_>>(),
            size,
            kodama::Method::Average,
        );
        let join = |step: &kodama::Step<f64>| Join {
            parts: [step.cluster1, step.cluster2],
            height: step.dissimilarity,
        };
        let joins: Vec<_> = dendrogram.steps().iter().map(join).collect();
        let (mut order, mut open) = (Vec::new(), vec![2 * size - 2]);
        while let Some(cluster) = open.pop() {
            match cluster.checked_sub(size) {
                Some(join) => open.extend(joins[join].parts.iter().rev()),
                None => order.push(cluster),
            }
        }
        Tree { joins, order }
    }
}
