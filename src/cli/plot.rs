//! `lauter plot`

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use super::compare::{label_list, require_svg};
use super::{Outcome, args, usage};
use crate::compare::cluster::Matrix;
use crate::error::InFile;
use crate::io::output::{Pending, Plan};
use crate::io::table::Table;
use crate::io::{input, npy, text};
use crate::report::{compare as report, heatmap};
use crate::{Error, Result};

/// More than a matrix of [`Matrix::MOST_ROWS`] takes in either form.
const MOST_BYTES: u64 = 128 << 20;

/// Draw a saved matrix as a clustered heat map with a dendrogram
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter plot matrix.csv --vmin 0.9 -o heatmap.svg")]
pub(super) struct Args {
    /// A matrix from `compare -o` or `compare --csv`
    matrix: PathBuf,
    /// The picture [default: MATRIX.matrix.svg]
    #[arg(short, long, value_name = "FILE.svg")]
    output: Option<PathBuf>,
    /// Write MATRIX.matrix.svg into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    output_dir: Option<PathBuf>,
    /// Write the matrix in the order of the picture
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Take the labels from this list, one on each line [default: MATRIX.labels.txt, or a CSV's header]
    #[arg(long, value_name = "FILE", group = "labelling")]
    labeltext: Option<PathBuf>,
    /// Take the labels from a file that `compare --labels-to` wrote, and that you may have edited
    #[arg(long, alias = "labels-load", value_name = "FILE", group = "labelling")]
    labels_from: Option<PathBuf>,
    /// Label rows with their numbers
    #[arg(long, group = "labelling")]
    indices: bool,
    /// Leave the labels out
    #[arg(long, overrides_with = "labels")]
    no_labels: bool,
    #[arg(long, hide = true)]
    labels: bool,
    /// The value at the low end of the colours [default: the smallest]
    #[arg(long, value_name = "VALUE", value_parser = args::not_negative)]
    vmin: Option<f64>,
    /// The value at the high end of the colours [default: the largest]
    #[arg(long, value_name = "VALUE", value_parser = args::not_negative)]
    vmax: Option<f64>,
}

impl Args {
    pub fn run(self) -> Outcome {
        let name = Path::new(self.matrix.file_name().unwrap_or_default())
            .with_added_extension("matrix.svg");
        let output = self
            .output
            .clone()
            .unwrap_or(self.output_dir.clone().unwrap_or_default().join(name));
        require_svg(&output)?;
        let plan = Plan::new();
        plan.reads(
            [&self.matrix, &label_list(&self.matrix)]
                .into_iter()
                .chain(&self.labeltext)
                .chain(&self.labels_from),
        )?;
        let picture = plan.file(&output)?;
        let csv = plan.file_if(&self.csv)?;
        let mut matrix = self.read()?;
        let (tree, (low, high)) = (matrix.cluster(), matrix.range());
        let scale = heatmap::Scale {
            low: self.vmin.unwrap_or(low),
            high: self.vmax.unwrap_or(high),
        };
        if scale.low > scale.high {
            return usage(format!(
                "the colours would run from {} down to {}",
                scale.low, scale.high
            ));
        }
        let mut pending = Pending::default();
        pending.write_if(&csv, |out| {
            let ordered = matrix.reordered(&tree.order);
            report::csv_header(&mut *out, &ordered.labels)?;
            ordered
                .values
                .chunks(ordered.len())
                .try_for_each(|row| out.write_all(&report::csv_row(row)))
        })?;
        if self.no_labels && !self.indices {
            matrix.labels.fill(String::new());
        }
        let title = if matrix.holds_distances() {
            "Distance"
        } else {
            "Similarity"
        };
        pending.write(&picture, |out| {
            heatmap::svg(out, &matrix, &tree, scale, title)
        })?;
        pending.commit()?;
        log::info!("wrote {}", output.display());
        Ok(())
    }

    fn read(&self) -> Result<Matrix> {
        let (path, mut bytes) = (&self.matrix, Vec::new());
        let too_large = || {
            Error::malformed(
                path,
                format_args!("a plot may have {} rows", Matrix::MOST_ROWS),
            )
        };
        if input::open(path)?
            .take(MOST_BYTES)
            .read_to_end(&mut bytes)
            .in_file(path)? as u64
            == MOST_BYTES
        {
            return Err(too_large());
        }
        let (size, values, header) = if bytes.starts_with(npy::MAGIC) {
            npy::parse(&bytes)
                .map(|(size, values)| (size, values, None))
                .in_file(path)?
        } else {
            let (labels, values) =
                Table::of_numbers(path, text::decode(path, &bytes[..])?)?.matrix()?;
            (labels.len(), values, Some(labels))
        };
        if size > Matrix::MOST_ROWS {
            return Err(too_large());
        } else if size == 0 || values.len() != size * size {
            let rows = values.len() / size.max(1);
            return Err(Error::malformed(
                path,
                format_args!("{rows} rows of {size} columns are not a square matrix"),
            ));
        } else if let Some(at) = values
            .iter()
            .position(|value| !(0.0..=1e12).contains(value))
        {
            let (row, column, value) = (at / size + 1, at % size + 1, values[at]);
            let cause =
                format!("row {row}, column {column}: {value} is not a similarity or a distance");
            return Err(Error::malformed(path, cause));
        }
        let (source, labels) = match (&self.labels_from, &self.labeltext, header) {
            (Some(file), ..) => (file.clone(), labels_from(file)?),
            (_, None, Some(header)) if !self.indices => (path.clone(), header),
            (_, None, _) if self.indices || self.no_labels => {
                (path.clone(), (1..=size).map(|n| n.to_string()).collect())
            }
            (_, file, _) => {
                let file = file.clone().unwrap_or_else(|| label_list(path));
                let lines = text::read(&file)?;
                let lines = lines
                    .split(['\r', '\n'])
                    .map(str::trim)
                    .filter(|line| !line.is_empty());
                (file, lines.map(String::from).collect())
            }
        };
        if labels.len() != size {
            return Err(Error::malformed(
                &source,
                format_args!("{} labels for a matrix of {size} rows", labels.len()),
            ));
        }
        Ok(Matrix { labels, values })
    }
}

fn labels_from(path: &Path) -> Result<Vec<String>> {
    let table = Table::open(path, &["sort_order"])?;
    let (order, label) = (table.require(&["sort_order"])?, table.require(&["label"])?);
    let rows = table
        .rows()
        .map(|row| row.and_then(|row| Ok((row.count(order)?, row.text(label).to_owned()))));
    let mut rows = rows.collect::<Result<Vec<_>>>()?;
    rows.sort_by_key(|&(order, _)| order);
    Ok(rows.into_iter().map(|(_, label)| label).collect())
}
