//! `lauter plot`

use std::path::{Path, PathBuf};

use super::compare::require_svg;
use super::{Outcome, args, usage};
use crate::compare::cluster::{Matrix, Span};
use crate::compare::saved::{self, Labels};
use crate::io::output::{Pending, Plan};
use crate::report::{compare as report, heatmap};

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
        let output = self.picture_path();
        require_svg(&output)?;
        let plan = Plan::new();
        plan.reads([&self.matrix, &saved::label_list_path(&self.matrix)])?;
        plan.reads(self.labeltext.iter().chain(&self.labels_from))?;
        let picture = plan.file(&output)?;
        let csv = plan.file_if(&self.csv)?;

        let mut matrix = saved::read(&self.matrix, self.label_source())?;
        let scale = self.scale(&matrix)?;
        let tree = matrix.cluster();
        let mut pending = Pending::default();
        pending.write_if(&csv, |out| report::csv(out, &matrix.reordered(&tree.order)))?;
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

    fn picture_path(&self) -> PathBuf {
        if let Some(output) = &self.output {
            return output.clone();
        }
        let name = Path::new(self.matrix.file_name().unwrap_or_default());
        let folder = self.output_dir.clone().unwrap_or_default();
        folder.join(name.with_added_extension("matrix.svg"))
    }

    fn label_source(&self) -> Labels<'_> {
        match (&self.labels_from, &self.labeltext) {
            (Some(table), _) => Labels::Table(table),
            (_, Some(list)) => Labels::List(list),
            _ if self.indices => Labels::Numbers,
            _ if self.no_labels => Labels::HeaderOrNumbers,
            _ => Labels::Saved,
        }
    }

    fn scale(&self, matrix: &Matrix) -> Outcome<Span> {
        let range = matrix.range();
        let low = self.vmin.unwrap_or(range.low);
        let high = self.vmax.unwrap_or(range.high);
        if low > high {
            return usage(format!("the colours would run from {low} down to {high}"));
        }
        Ok(Span { low, high })
    }
}
