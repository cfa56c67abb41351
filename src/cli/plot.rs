//! `lauter plot`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::manner::is_sourmash;
use super::{Outcome, terminal, usage};
use crate::Error;
use crate::base::io::output::{Destination, Pending, Plan, has_suffix};
use crate::base::io::text::printable;
use crate::compare::cluster::{Linkage, Matrix, Span};
use crate::compare::saved::{self, Allowed, Labels};
use crate::compare::subsample;
use crate::report::compare as report;
use crate::report::picture::render::{self, Format};
use crate::report::picture::{dendrogram, heatmap, histogram};

/// sourmash lists the labels of no larger matrix.
const MOST_LISTED: usize = 29;

/// Draw a saved matrix as a clustered heat map, a dendrogram and a histogram
///
/// They are written to MATRIX.matrix.png, MATRIX.dendro.png and MATRIX.hist.png, and the heat map
/// also to MATRIX.matrix.svg.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter plot matrix --pdf --output-dir plots\n  \
                  lauter plot matrix.csv --vmin 0.9 -o heatmap.svg"
)]
pub(super) struct Args {
    /// A matrix from `compare -o` or `compare --csv`
    matrix: PathBuf,
    /// Write only the heat map, to this .svg, .png or .pdf file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the pictures into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    output_dir: Option<PathBuf>,
    /// Write PDF files in place of PNG files
    #[arg(long, conflicts_with = "output")]
    pdf: bool,
    /// Write the matrix in the order of the picture
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// The value at the low end of the colours [default: the smallest]
    #[arg(long, value_name = "VALUE", value_parser = finite, allow_negative_numbers = true)]
    vmin: Option<f64>,
    /// The value at the high end of the colours [default: the largest]
    #[arg(long, value_name = "VALUE", value_parser = finite, allow_negative_numbers = true)]
    vmax: Option<f64>,
    /// Cluster and draw at most this many rows, picked at random; 0 is all
    #[arg(long, value_name = "N", default_value = "0")]
    subsample: usize,
    /// The seed for that choice
    #[arg(long, value_name = "N", default_value = "1")]
    subsample_seed: u32,
    /// If some values are not between 0 and 1, scale all to that range
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    labelling: Labelling,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Labels")]
struct Labelling {
    /// Take the labels from this list, one on each line [default: MATRIX.labels.txt, or a CSV's header]
    #[arg(long, value_name = "FILE")]
    labeltext: Option<PathBuf>,
    /// Take the labels from a file that `compare --labels-to` wrote, and that you may have edited
    #[arg(
        long,
        alias = "labels-load",
        value_name = "FILE",
        conflicts_with = "labeltext"
    )]
    labels_from: Option<PathBuf>,
    /// Label rows with their numbers
    #[arg(long, overrides_with = "no_indices")]
    indices: bool,
    /// Leave the labels out
    #[arg(long, overrides_with = "labels")]
    no_labels: bool,
    #[arg(long, hide = true)]
    labels: bool,
    #[arg(long, hide = true)]
    no_indices: bool,
}

impl Labelling {
    fn source(&self) -> Labels<'_> {
        // In sourmash, --labels overrides --indices.
        let wants_numbers = self.indices && !(self.labels && is_sourmash());
        match (&self.labels_from, &self.labeltext) {
            (Some(table), _) => Labels::Table(table),
            (_, Some(list)) => Labels::List(list),
            _ if wants_numbers => Labels::Numbers,
            _ if self.no_labels && self.no_indices => Labels::Blank,
            _ if self.no_labels => Labels::HeaderOrNumbers,
            _ => Labels::Saved,
        }
    }

    /// Whether only the CSV has the labels. sourmash draws whatever [`Self::source`] gives.
    fn is_hidden(&self) -> bool {
        self.no_labels && !self.indices && !is_sourmash()
    }
}

#[derive(Clone, Copy)]
enum Subject {
    HeatMap,
    Dendrogram,
    Histogram,
}

/// A picture that the plan has accepted.
struct Picture {
    subject: Subject,
    format: Format,
    file: Destination,
}

impl Args {
    pub fn run(self) -> Outcome {
        if self.subsample > Matrix::MOST_ROWS {
            return usage(format!("--subsample may be at most {}", Matrix::MOST_ROWS));
        }
        let plan = Plan::new();
        plan.reads([&self.matrix, &saved::label_list_path(&self.matrix)])?;
        plan.reads(&self.labelling.labeltext)?;
        plan.reads(&self.labelling.labels_from)?;
        let pictures = self.declare_pictures(&plan)?;
        let csv = plan.file_if(&self.csv)?;

        let allowed = Allowed {
            many_rows: self.subsample > 0,
            negative_values: self.force,
        };
        let whole = saved::read(&self.matrix, self.labelling.source(), allowed)?;
        let mut matrix = self.to_draw(&whole)?;
        let scale = self.scale(&matrix)?;
        let tree = matrix.cluster_by(if is_sourmash() {
            Linkage::NearestRows
        } else {
            Linkage::Average
        });
        let mut pending = Pending::default();
        pending.write_if(&csv, |out| report::csv(out, &matrix.reordered(&tree.order)))?;
        let names = matrix.labels.clone();
        if self.labelling.is_hidden() {
            matrix.labels.fill(String::new());
        }
        if pictures.iter().any(|picture| picture.format != Format::Svg) {
            warn_of_missing_glyphs(&matrix.labels);
        }
        let title = if whole.holds_distances() {
            "Distance"
        } else {
            "Similarity"
        };
        for picture in &pictures {
            pending.write(&picture.file, |out| {
                let mut svg = Vec::new();
                match picture.subject {
                    Subject::HeatMap => heatmap::svg(&mut svg, &matrix, &tree, scale, title)?,
                    Subject::Dendrogram => dendrogram::svg(&mut svg, &matrix.labels, &tree)?,
                    Subject::Histogram => histogram::svg(&mut svg, &whole, title)?,
                }
                picture.format.write(out, &svg)
            })?;
        }
        pending.commit()?;
        for picture in &pictures {
            log::info!("wrote {}", picture.file.path().display());
        }
        if self.output.is_none() && names.len() <= MOST_LISTED {
            terminal::show(&plan, Some(&pictures[0].file), |out| list(out, &names))?;
        }
        Ok(())
    }

    fn declare_pictures(&self, plan: &Plan) -> Outcome<Vec<Picture>> {
        if let Some(output) = &self.output {
            return Ok(vec![Picture {
                subject: Subject::HeatMap,
                format: format_of(output)?,
                file: plan.file(output)?,
            }]);
        }
        let folder = self.output_dir.clone().unwrap_or_default();
        if self.output_dir.is_some() {
            plan.folder(&folder)?;
        }
        let name = Path::new(self.matrix.file_name().unwrap_or_default());
        let rendered = if self.pdf { Format::Pdf } else { Format::Png };
        let mut pictures = Vec::new();
        for (subject, word, format) in [
            (Subject::HeatMap, "matrix", Format::Svg),
            (Subject::HeatMap, "matrix", rendered),
            (Subject::Dendrogram, "dendro", rendered),
            (Subject::Histogram, "hist", rendered),
        ] {
            let name = name.with_added_extension(format!("{word}.{}", format.extension()));
            let file = plan.file(&folder.join(name))?;
            pictures.push(Picture {
                subject,
                format,
                file,
            });
        }
        Ok(pictures)
    }

    /// The matrix after --subsample and --force. As in sourmash, the histogram heeds neither.
    fn to_draw(&self, whole: &Matrix) -> Outcome<Matrix> {
        let mut matrix = whole.reordered(&match self.subsample {
            0 => Vec::from_iter(0..whole.len()),
            count => subsample::pick(whole.len(), count, self.subsample_seed),
        });
        if !matrix.holds_fractions() {
            let Span { low, high } = matrix.range();
            let finding = format!("the values run from {low} to {high}");
            if self.force {
                log::warn!("{finding}, and are scaled to run from 0 to 1");
                matrix.rescale();
            } else if is_sourmash() {
                let cause = format!("{finding}; --force scales them to run from 0 to 1");
                return Err(Error::malformed(&self.matrix, cause).into());
            }
        }
        Ok(matrix)
    }

    fn scale(&self, matrix: &Matrix) -> Outcome<Span> {
        let usual = if is_sourmash() {
            Span {
                low: 0.0,
                high: 1.0,
            }
        } else {
            matrix.range()
        };
        let low = self.vmin.unwrap_or(usual.low);
        let high = self.vmax.unwrap_or(usual.high);
        if low > high {
            return usage(format!("the colours would run from {low} down to {high}"));
        }
        Ok(Span { low, high })
    }
}

fn finite(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok();
    number
        .filter(|value: &f64| value.is_finite())
        .ok_or("it must be a number")
}

/// The format that a file's name promises. Any other name gets SVG.
fn format_of(path: &Path) -> Outcome<Format> {
    if has_suffix(path, ".png") {
        Ok(Format::Png)
    } else if has_suffix(path, ".pdf") {
        Ok(Format::Pdf)
    } else if has_suffix(path, ".jpg") || has_suffix(path, ".jpeg") {
        usage(format!(
            "{} would be misnamed; end it in .svg, .png or .pdf",
            path.display()
        ))
    } else {
        Ok(Format::Svg)
    }
}

fn warn_of_missing_glyphs(labels: &[String]) {
    if let Some(letter) = render::first_without_glyph(&printable(&labels.concat())) {
        log::warn!(
            "PNG and PDF files show letters such as `{letter}` as boxes, since their font has only \
             Latin, Greek and Cyrillic; an SVG uses the fonts of its viewer"
        );
    }
}

/// The rows that were drawn, numbered from 0 as sourmash prints them.
fn list(out: &mut impl Write, names: &[String]) -> io::Result<()> {
    for (row, name) in names.iter().enumerate() {
        writeln!(out, "{row}\t{}", printable(name))?;
    }
    Ok(())
}
