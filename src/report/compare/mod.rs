//! The tables of compare: sourmash's matrices and labels, and lauter's list of pairs.

mod files;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use super::clipped;
use crate::Metric;
use crate::base::io::table_writer::{Style, TableWriter, cells, write_float};
use crate::base::io::text::printable;
use crate::compare::cluster::Matrix;
use crate::compare::{Comparison, Measure, Origin, Row};
pub(crate) use files::Files;

/// The room for a row's number and label in sourmash's printed matrix.
const LABEL_WIDTH: usize = 20;

/// A whole matrix as CSV.
pub(crate) fn csv(mut sink: impl Write, matrix: &Matrix) -> io::Result<()> {
    csv_header(&mut sink, &matrix.labels)?;
    for row in matrix.rows() {
        sink.write_all(&csv_row(row))?;
    }
    Ok(())
}

fn csv_header(sink: impl Write, labels: &[String]) -> io::Result<()> {
    let mut table = TableWriter::new(sink, Style::Csv);
    table.row(labels)?;
    table.finish().map(drop)
}

/// Numbers need no quotes, so a row skips the CSV writer and the strings that it would take.
fn csv_row(values: &[f64]) -> Vec<u8> {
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
fn labels_csv(sink: impl Write, origins: &[Origin]) -> io::Result<()> {
    let columns = "sort_order md5 label name filename signature_file";
    let mut table = TableWriter::with_header(sink, Style::Csv, columns)?;
    for (Origin { record, argument }, order) in origins.iter().zip(1usize..) {
        table.row(cells![
            order,
            record.md5.to_string(),
            record.label(),
            &record.name,
            &record.filename,
            argument
        ])?;
    }
    table.finish().map(drop)
}

/// A label on each line. Only one that would break its line is changed.
fn label_list(labels: &[String]) -> String {
    let one_line = |label: &String| match label.contains(['\n', '\r']) {
        true => printable(label),
        false => label.clone(),
    };
    Vec::from_iter(labels.iter().map(one_line)).join("\n")
}

/// A small matrix for a terminal, laid out as NumPy prints rows.
fn table(mut out: impl Write, matrix: &Matrix) -> io::Result<()> {
    for (index, (label, row)) in matrix.labels.iter().zip(matrix.rows()).enumerate() {
        let label = clipped(&format!("{index}-{label}"), LABEL_WIDTH);
        writeln!(out, "{label:LABEL_WIDTH$}\t[{}]", numpy_row(row))?;
    }
    Ok(())
}

/// Up to three decimals, with each number as wide as the widest.
fn numpy_row(values: &[f64]) -> String {
    let rounded = |value: &f64| format!("{value:.3}").trim_end_matches('0').to_owned();
    let texts: Vec<_> = values.iter().map(rounded).collect();
    let width = texts.iter().map(String::len).max().unwrap_or(0);
    let padded: Vec<_> = texts.iter().map(|text| format!("{text:width$}")).collect();
    padded.join(" ")
}

/// What the values of a picture are.
fn title(measure: Measure) -> String {
    let name = match measure.metric {
        Metric::Jaccard => "Jaccard",
        Metric::Containment => "Containment",
        Metric::MaxContainment => "Maximum containment",
        Metric::AverageContainment => "Average containment",
        Metric::Angular => "Jaccard or angular",
        Metric::Cosine => "Cosine",
        Metric::BrayCurtis => "Bray-Curtis",
        Metric::Chord => "Chord",
    };
    let ani = if measure.ani { " ANI" } else { "" };
    format!("{name}{ani} {}", noun(measure))
}

fn noun(measure: Measure) -> &'static str {
    if measure.distance {
        "distance"
    } else {
        "similarity"
    }
}

/// The list of pairs that share a hash.
struct Pairs {
    /// Each sketch's name and md5 as CSV cells. They are made once, since they recur in many lines.
    sketches: Vec<Vec<u8>>,
    measure: Measure,
    /// The lowest similarity, or the highest distance, that is listed.
    threshold: Option<f64>,
}

impl Pairs {
    fn new(comparison: &Comparison, threshold: Option<f64>) -> io::Result<Self> {
        let sketches = comparison.origins.iter().map(Self::name_cells);
        Ok(Self {
            sketches: sketches.collect::<io::Result<_>>()?,
            measure: comparison.measure,
            threshold,
        })
    }

    fn name_cells(Origin { record, .. }: &Origin) -> io::Result<Vec<u8>> {
        let mut table = TableWriter::new(Vec::new(), Style::OwnCsv);
        table.row(cells![record.label(), record.md5.to_string()])?;
        Ok([table.finish()?.trim_ascii_end(), b","].concat())
    }

    fn header(&self) -> String {
        let value = noun(self.measure);
        format!("name_a,md5_a,name_b,md5_b,shared_hashes,{value},ani\n")
    }

    /// A pair whose value is unknown is listed, since it may reach the threshold.
    fn lists(&self, value: Option<f64>) -> bool {
        match value.zip(self.threshold) {
            Some((value, highest)) if self.measure.distance => value <= highest,
            Some((value, lowest)) => value >= lowest,
            None => true,
        }
    }

    fn lines(&self, row: &Row) -> Vec<u8> {
        let mut lines = Vec::new();
        for column in row.neighbours() {
            let value = row.value(column);
            if !self.lists(value) {
                continue;
            }
            lines.extend(&self.sketches[row.index]);
            lines.extend(&self.sketches[column]);
            lines.extend(itoa::Buffer::new().format(row.shared(column)).as_bytes());
            for number in [value, row.ani(column)] {
                lines.push(b',');
                if let Some(number) = number {
                    write_float(number, &mut lines);
                }
            }
            lines.push(b'\n');
        }
        lines
    }
}
