//! Reads a matrix that compare wrote, in NumPy's format or as CSV, and finds its labels.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::cluster::Matrix;
use crate::base::error::InFile;
use crate::base::io::table::Table;
use crate::base::io::{input, npy, text};
use crate::{Error, Result};

/// More than a matrix of [`Matrix::MOST_ROWS`] takes in either form.
const MOST_BYTES: u64 = 128 << 20;
/// The same for a matrix that is to be subsampled: 16,000 rows in NumPy's format.
const MOST_BYTES_TO_SUBSAMPLE: u64 = 2 << 30;
/// Far above any distance, and low enough that sums of values stay finite.
const LARGEST_VALUE: f64 = 1e12;

/// Where the labels of a matrix in NumPy's format are kept.
pub(crate) fn label_list_path(matrix: &Path) -> PathBuf {
    matrix.with_added_extension("labels.txt")
}

/// Where a matrix gets its labels from.
#[derive(Clone, Copy)]
pub(crate) enum Labels<'a> {
    /// The header of a CSV, or the list beside a NumPy file.
    Saved,
    /// The header of a CSV, without looking for another file.
    HeaderOrNumbers,
    /// The numbers from 1 on.
    Numbers,
    /// Every label is empty.
    Blank,
    /// A file with a label on each line.
    List(&'a Path),
    /// A table with the columns `sort_order` and `label`.
    Table(&'a Path),
}

/// What a matrix may hold beyond the usual, because the caller deals with it.
#[derive(Clone, Copy)]
pub(crate) struct Allowed {
    /// More rows than [`Matrix::MOST_ROWS`].
    pub many_rows: bool,
    pub negative_values: bool,
}

pub(crate) fn read(path: &Path, labels: Labels, allowed: Allowed) -> Result<Matrix> {
    let grid = Grid::read(path, allowed)?;
    grid.check(path, allowed)?;
    let size = grid.size;
    let labels = match (labels, grid.header) {
        (Labels::Saved | Labels::HeaderOrNumbers, Some(header)) => header,
        (Labels::Numbers | Labels::HeaderOrNumbers, _) => {
            (1..=size).map(|row| row.to_string()).collect()
        }
        (Labels::Blank, _) => vec![String::new(); size],
        (Labels::Saved, None) => read_list(&label_list_path(path), size)?,
        (Labels::List(list), _) => read_list(list, size)?,
        (Labels::Table(table), _) => read_table(table, size)?,
    };
    Ok(Matrix {
        labels,
        values: grid.values,
    })
}

/// The content of a file that should be a matrix.
struct Grid {
    /// The number of columns.
    size: usize,
    values: Vec<f64>,
    /// Only a CSV has one.
    header: Option<Vec<String>>,
}

impl Grid {
    fn read(path: &Path, allowed: Allowed) -> Result<Self> {
        let most_bytes = if allowed.many_rows {
            MOST_BYTES_TO_SUBSAMPLE
        } else {
            MOST_BYTES
        };
        let mut bytes = Vec::new();
        let mut file = input::open(path)?.take(most_bytes);
        file.read_to_end(&mut bytes).in_file(path)?;
        if bytes.len() as u64 == most_bytes {
            return Err(if allowed.many_rows {
                Error::malformed(path, "a matrix to subsample may take 2 GiB")
            } else {
                too_large(path)
            });
        }
        if bytes.starts_with(npy::MAGIC) {
            let (size, values) = npy::parse(&bytes).in_file(path)?;
            return Ok(Self {
                size,
                values,
                header: None,
            });
        }
        let table = Table::of_numbers(path, text::decode(path, &bytes[..])?)?;
        let (header, values) = table.matrix()?;
        Ok(Self {
            size: header.len(),
            values,
            header: Some(header),
        })
    }

    fn check(&self, path: &Path, allowed: Allowed) -> Result<()> {
        let size = self.size;
        if size > Matrix::MOST_ROWS && !allowed.many_rows {
            return Err(too_large(path));
        }
        if size == 0 || self.values.len() != size * size {
            let rows = self.values.len() / size.max(1);
            let cause = format!("{rows} rows of {size} columns are not a square matrix");
            return Err(Error::malformed(path, cause));
        }
        let least = if allowed.negative_values {
            -LARGEST_VALUE
        } else {
            0.0
        };
        for (at, value) in self.values.iter().enumerate() {
            if !(least..=LARGEST_VALUE).contains(value) {
                let row = at / size + 1;
                let column = at % size + 1;
                let cause = format!(
                    "row {row}, column {column}: {value} is not a similarity or a distance"
                );
                return Err(Error::malformed(path, cause));
            }
        }
        Ok(())
    }
}

fn too_large(path: &Path) -> Error {
    let cause = format!("a plot may have {} rows", Matrix::MOST_ROWS);
    Error::malformed(path, cause)
}

fn read_list(path: &Path, size: usize) -> Result<Vec<String>> {
    let text = text::read(path)?;
    let lines = text.split(['\r', '\n']).map(str::trim);
    let labels = lines.filter(|line| !line.is_empty()).map(String::from);
    one_for_each_row(labels.collect(), size, path)
}

fn read_table(path: &Path, size: usize) -> Result<Vec<String>> {
    let table = Table::open(path, &["sort_order"])?;
    let order_column = table.require(&["sort_order"])?;
    let label_column = table.require(&["label"])?;
    let mut rows = Vec::new();
    for row in table.rows() {
        let row = row?;
        rows.push((row.count(order_column)?, row.text(label_column).to_owned()));
    }
    rows.sort_by_key(|&(order, _)| order);
    let labels = rows.into_iter().map(|(_, label)| label);
    one_for_each_row(labels.collect(), size, path)
}

fn one_for_each_row(labels: Vec<String>, size: usize, path: &Path) -> Result<Vec<String>> {
    if labels.len() != size {
        let cause = format!("{} labels for a matrix of {size} rows", labels.len());
        return Err(Error::malformed(path, cause));
    }
    Ok(labels)
}
