//! Streams the rows of a comparison into all the files that were asked for, in one pass.

use std::io::{self, Write};

use super::Pairs;
use crate::base::hint::Hint;
use crate::base::io::npy;
use crate::base::io::output::{Destination, Output, Pending};
use crate::compare::cluster::Matrix;
use crate::compare::{Comparison, Measure, Row};
use crate::report::picture::heatmap;
use crate::{Error, Result};

/// A dense matrix of this many sketches takes 20 GB.
const MOST_DENSE: usize = 50_000;
/// sourmash prints no larger matrix.
const MOST_PRINTED: usize = 29;

/// The outputs that were asked for.
pub(crate) struct Files {
    pub npy: Option<Destination>,
    pub label_list: Option<Destination>,
    pub csv: Option<Destination>,
    pub labels: Option<Destination>,
    pub pairs: Option<Destination>,
    /// The lowest similarity, or the highest distance, of a pair that is listed.
    pub pair_threshold: Option<f64>,
    pub plot: Option<Destination>,
}

impl Files {
    /// Whether every cell is needed. Only the list of pairs can do without.
    fn is_dense(&self) -> bool {
        self.pairs.is_none() || self.npy.is_some() || self.csv.is_some() || self.plot.is_some()
    }

    /// The first output that holds the values, if any does.
    pub fn of_values(&self) -> Option<&Destination> {
        [&self.npy, &self.csv, &self.pairs]
            .into_iter()
            .flatten()
            .next()
    }

    /// Fails if an output cannot hold this many sketches.
    pub fn check_size(&self, count: usize) -> Result<()> {
        let (what, most) = if self.plot.is_some() {
            ("a plot", Matrix::MOST_ROWS)
        } else {
            ("a matrix", MOST_DENSE)
        };
        if self.is_dense() && count > most {
            return Err(Error::invalid(format_args!(
                "{what} may have {most} sketches, not {count}{}",
                Hint::PairsAlone
            )));
        }
        Ok(())
    }

    /// Computes the matrix and writes it. The outputs are added to `pending`.
    pub fn stage(&self, comparison: &Comparison, pending: &mut Pending) -> Result<Summary> {
        let summary = self.stage_rows(comparison, pending)?;
        let matrix = &summary.matrix;
        pending.write_if(&self.labels, |out| {
            super::labels_csv(out, &comparison.origins)
        })?;
        pending.write_if(&self.label_list, |out| {
            out.write_all(super::label_list(&matrix.labels).as_bytes())
        })?;
        pending.write_if(&self.plot, |out| {
            let title = super::title(comparison.measure);
            heatmap::svg(out, matrix, &matrix.cluster(), matrix.range(), &title)
        })?;
        Ok(summary)
    }

    fn stage_rows(&self, comparison: &Comparison, pending: &mut Pending) -> Result<Summary> {
        let encoder = Encoder::new(self, comparison).map_err(Error::invalid)?;
        let mut summary = Summary::new(comparison);
        let mut streams = Streams::create(self)?;
        let headers = encoder.headers(&summary.matrix.labels);
        streams.put(&headers.map_err(Error::invalid)?)?;

        let keep_values = self.plot.is_some() || comparison.len() <= MOST_PRINTED;
        let triangle = !self.is_dense() && comparison.measure.is_symmetric();
        comparison.rows(
            triangle,
            |row| encoder.row(&row),
            |row| {
                summary.add(&row, keep_values);
                streams.put(&row.bytes)
            },
        )?;
        summary.warn_of_unknown_cells();
        streams.finish(pending)?;
        Ok(summary)
    }
}

/// What a row, or the header, adds to each file that grows by rows.
#[derive(Default)]
struct Bytes {
    npy: Vec<u8>,
    csv: Vec<u8>,
    pairs: Vec<u8>,
}

/// Those files, while they are written.
struct Streams {
    npy: Option<Output>,
    csv: Option<Output>,
    pairs: Option<Output>,
}

impl Streams {
    fn create(files: &Files) -> Result<Self> {
        let create = |to: &Option<Destination>| to.as_ref().map(Output::create).transpose();
        Ok(Self {
            npy: create(&files.npy)?,
            csv: create(&files.csv)?,
            pairs: create(&files.pairs)?,
        })
    }

    fn put(&mut self, bytes: &Bytes) -> Result<()> {
        let put = |to: &mut Option<Output>, bytes| to.as_mut().map_or(Ok(()), |to| to.put(bytes));
        put(&mut self.npy, &bytes.npy)?;
        put(&mut self.csv, &bytes.csv)?;
        put(&mut self.pairs, &bytes.pairs)
    }

    fn finish(self, pending: &mut Pending) -> Result<()> {
        for output in [self.npy, self.csv, self.pairs].into_iter().flatten() {
            pending.add(output.finish()?);
        }
        Ok(())
    }
}

#[derive(Default)]
struct EncodedRow {
    bytes: Bytes,
    /// Empty unless the matrix is dense.
    values: Vec<f64>,
    /// How many of the values stand in for an unknown ANI.
    unknown: usize,
}

/// Formats rows on the threads that compute them, which leaves the writing thread only bytes.
struct Encoder<'a> {
    files: &'a Files,
    comparison: &'a Comparison,
    pairs: Option<Pairs>,
}

impl<'a> Encoder<'a> {
    fn new(files: &'a Files, comparison: &'a Comparison) -> io::Result<Self> {
        let pairs = files.pairs.is_some();
        let pairs = pairs.then(|| Pairs::new(comparison, files.pair_threshold));
        Ok(Self {
            files,
            comparison,
            pairs: pairs.transpose()?,
        })
    }

    fn headers(&self, labels: &[String]) -> io::Result<Bytes> {
        let mut csv = Vec::new();
        super::csv_header(&mut csv, labels)?;
        let pairs = self.pairs.as_ref().map(Pairs::header).unwrap_or_default();
        Ok(Bytes {
            npy: npy::header(labels.len()),
            csv,
            pairs: pairs.into_bytes(),
        })
    }

    fn row(&self, row: &Row) -> EncodedRow {
        let mut encoded = EncodedRow::default();
        if self.files.is_dense() {
            // A matrix has no empty cells, so an unknown ANI counts as no similarity, as in sourmash.
            let mut stand_in = || {
                encoded.unknown += 1;
                self.comparison.measure.of_similarity(0.0)
            };
            encoded.values = (0..self.comparison.len())
                .map(|column| row.value(column).unwrap_or_else(&mut stand_in))
                .collect();
        }
        if self.files.npy.is_some() {
            let values = encoded.values.iter();
            encoded.bytes.npy = values.flat_map(|value| value.to_le_bytes()).collect();
        }
        if self.files.csv.is_some() {
            encoded.bytes.csv = super::csv_row(&encoded.values);
        }
        if let Some(pairs) = &self.pairs {
            encoded.bytes.pairs = pairs.lines(row);
        }
        encoded
    }
}

/// What is kept of the rows once they are written.
pub(crate) struct Summary {
    measure: Measure,
    /// It has values only if it is dense, and is to be printed or drawn.
    matrix: Matrix,
    /// The lowest similarity or the highest distance, if the matrix is dense.
    most_distant: Option<f64>,
    unknown_cells: usize,
}

impl Summary {
    fn new(comparison: &Comparison) -> Self {
        Self {
            measure: comparison.measure,
            matrix: Matrix {
                labels: comparison.labels(),
                values: Vec::new(),
            },
            most_distant: None,
            unknown_cells: 0,
        }
    }

    fn add(&mut self, row: &EncodedRow, keep_values: bool) {
        let distance = self.measure.distance;
        let further = |a: f64, b: f64| if (b > a) == distance { b } else { a };
        let values = row.values.iter().copied();
        self.most_distant = values.chain(self.most_distant).reduce(further);
        self.unknown_cells += row.unknown;
        if keep_values {
            self.matrix.values.extend(&row.values);
        }
    }

    fn warn_of_unknown_cells(&self) {
        if self.unknown_cells > 0 {
            log::warn!(
                "sketches are too small for an ANI in {} cells, which hold {}; use a smaller scaled",
                self.unknown_cells,
                self.measure.of_similarity(0.0)
            );
        }
    }

    /// For a terminal: the matrix if it is small, and its most distant value.
    pub fn print(&self, mut out: impl Write) -> io::Result<()> {
        let Some(most_distant) = self.most_distant else {
            return Ok(());
        };
        if self.matrix.len() <= MOST_PRINTED {
            super::table(&mut out, &self.matrix)?;
        }
        let end = if self.measure.distance { "max" } else { "min" };
        let noun = super::noun(self.measure);
        writeln!(out, "{end} {noun} in matrix: {most_distant:.3}")
    }
}
