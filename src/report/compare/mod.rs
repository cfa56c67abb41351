//! The files of compare: sourmash's matrices and labels, and lauter's list of pairs.

use std::io::{self, Write};

use super::clipped;
use crate::compare::cluster::Matrix;
use crate::compare::{Measure, Row};
use crate::io::table_writer::{Style, TableWriter, cells, write_float, write_table};
use crate::signature::Record;

pub(crate) fn csv_header<'a>(
    sink: impl Write,
    labels: impl IntoIterator<Item = &'a String>,
) -> io::Result<()> {
    let mut table = TableWriter::new(sink, Style::Csv);
    table.row(labels)?;
    table.finish().map(drop)
}

pub(crate) fn csv_row(values: &[f64]) -> Vec<u8> {
    let mut line = Vec::with_capacity(8 * values.len());
    for &value in values {
        write_float(value, &mut line);
        line.push(b',');
    }
    line.pop();
    line.extend(b"\r\n");
    line
}

/// Each sketch with the file that it was loaded from.
pub(crate) fn labels(sink: impl Write, sketches: &[(Record, String)]) -> io::Result<()> {
    let rows = sketches
        .iter()
        .zip(1usize..)
        .map(|((record, file), order)| {
            cells![
                order,
                record.md5.to_string(),
                record.label(),
                &record.name,
                &record.filename,
                file
            ]
        });
    write_table(
        sink,
        Style::Csv,
        "sort_order md5 label name filename signature_file",
        rows,
    )
}

/// A small matrix for a terminal, laid out as NumPy prints rows.
pub(crate) fn table(mut out: impl Write, matrix: &Matrix) -> io::Result<()> {
    for ((index, label), row) in matrix
        .labels
        .iter()
        .enumerate()
        .zip(matrix.values.chunks(matrix.len()))
    {
        let texts: Vec<_> = row
            .iter()
            .map(|value| format!("{value:.3}").trim_end_matches('0').to_owned())
            .collect();
        let width = texts.iter().map(String::len).max().unwrap_or(0);
        let padded: Vec<_> = texts.iter().map(|text| format!("{text:width$}")).collect();
        writeln!(
            out,
            "{:20}\t[{}]",
            clipped(&format!("{index}-{label}"), 20),
            padded.join(" ")
        )?;
    }
    Ok(())
}

/// The list of pairs. Each sketch's cells are made once, since they recur in many rows.
pub(crate) struct Pairs {
    sketches: Vec<Vec<u8>>,
    measure: Measure,
    threshold: Option<f64>,
}

impl Pairs {
    pub fn new<'a>(
        records: impl Iterator<Item = &'a Record>,
        measure: Measure,
        threshold: Option<f64>,
    ) -> io::Result<Self> {
        let cells = |record: &Record| {
            let mut table = TableWriter::new(Vec::new(), Style::OwnCsv);
            table.row(cells![record.label(), record.md5.to_string()])?;
            Ok([table.finish()?.trim_ascii_end(), b","].concat())
        };
        Ok(Self {
            sketches: records.map(cells).collect::<io::Result<_>>()?,
            measure,
            threshold,
        })
    }

    pub fn header(&self) -> String {
        let value = if self.measure.distance {
            "distance"
        } else {
            "similarity"
        };
        format!("name_a,md5_a,name_b,md5_b,shared_hashes,{value},ani\n")
    }

    /// A pair whose value is unknown is listed, since it may reach the threshold.
    pub fn lines(&self, row: &Row) -> Vec<u8> {
        let reaches = |(value, limit): (f64, f64)| {
            if self.measure.distance {
                value <= limit
            } else {
                value >= limit
            }
        };
        let mut lines = Vec::new();
        for (column, shared) in row.neighbours() {
            let value = row.value(column);
            if value.zip(self.threshold).is_none_or(reaches) {
                lines.extend(&self.sketches[row.index]);
                lines.extend(&self.sketches[column]);
                lines.extend(itoa::Buffer::new().format(shared).as_bytes());
                for number in [value, row.ani(column)] {
                    lines.push(b',');
                    number
                        .into_iter()
                        .for_each(|number| write_float(number, &mut lines));
                }
                lines.push(b'\n');
            }
        }
        lines
    }
}
