//! `lauter compare`

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::args::{self, Inputs, Selected};
use super::{Outcome, progress, query, terminal, usage};
use crate::collection::Found;
use crate::compare::cluster::Matrix;
use crate::compare::{Comparison, Measure, Row};
use crate::error::InFile;
use crate::io::npy;
use crate::io::output::{Destination, Output, Pending, Plan, has_suffix};
use crate::io::text::printable;
use crate::report::{compare as report, heatmap};
use crate::signature::Record;
use crate::stats::similarity::Accuracy;
use crate::{Error, Metric, Result, Scaled, Sketch};

/// A dense matrix of this many sketches takes 20 GB.
const MOST_DENSE: usize = 50_000;
const MOST_PRINTED: usize = 29;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Named {
    Jaccard,
    Angular,
    Cosine,
    BrayCurtis,
    Chord,
}

/// Compare every sketch with every other
///
/// The default measure is the Jaccard index, or the angular similarity for sketches with abundances.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter compare genomes.zip --containment --ani --csv ani.csv --plot ani.svg\n  \
                        lauter compare gtdb.zip --pairs pairs.csv --threshold 0.1"
)]
pub(super) struct Args {
    /// Write the matrix in NumPy's format, and its labels to FILE.labels.txt
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the matrix as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a CSV that describes each row of the matrix
    #[arg(long, alias = "labels-save", value_name = "FILE")]
    labels_to: Option<PathBuf>,
    /// Write a CSV of the pairs that share a hash; this needs no matrix, so it suits any number of sketches
    #[arg(long, value_name = "FILE")]
    pairs: Option<PathBuf>,
    /// List only pairs with at least this similarity, or at most this distance
    #[arg(long, requires = "pairs", value_parser = args::not_negative)]
    threshold: Option<f64>,
    /// Draw a clustered heat map
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// The measure. bray-curtis and chord are distances; the last three use abundances if there are any
    #[arg(long, group = "measure")]
    metric: Option<Named>,
    /// Give the share of the column's sketch that is in the row's
    #[arg(long, group = "measure")]
    containment: bool,
    /// Give the share of the smaller sketch that is in the other
    #[arg(long, group = "measure")]
    max_containment: bool,
    /// Give the mean of the two containments
    #[arg(long, alias = "average-containment", group = "measure")]
    avg_containment: bool,
    /// Turn the Jaccard index or containment into average nucleotide identity
    #[arg(long = "ani", aliases = ["estimate-ani", "ANI"])]
    ani: bool,
    /// Leave abundances aside
    #[arg(long)]
    ignore_abundance: bool,
    /// Give distances: 1 minus the similarity
    #[arg(long, overrides_with = "similarity_matrix")]
    distance_matrix: bool,
    /// Give similarities, also for bray-curtis and chord
    #[arg(long)]
    similarity_matrix: bool,
    /// Downsample the sketches to this scaled first
    #[arg(long, value_name = "N", value_parser = args::scaled)]
    scaled: Option<Scaled>,
    /// The same as --threads
    #[arg(short, long, value_name = "N")]
    pub processes: Option<NonZeroUsize>,
    #[command(flatten)]
    inputs: Inputs,
}

/// A sketch, and the argument that led to it.
type Described = (Record, String);

/// What one row adds to each output.
#[derive(Default)]
struct Encoded {
    /// For the NumPy, CSV and pairs files.
    bytes: [Vec<u8>; 3],
    values: Vec<f64>,
    unknown: usize,
}

/// The outputs that were asked for.
struct Outputs {
    npy: Option<Destination>,
    label_list: Option<Destination>,
    csv: Option<Destination>,
    labels: Option<Destination>,
    pairs: Option<Destination>,
    plot: Option<Destination>,
}

impl Args {
    pub fn run(self) -> Outcome {
        let measure = self.measure()?;
        self.plot.as_deref().map_or(Ok(()), require_svg)?;
        let plan = Plan::new();
        let outputs = self.outputs(&plan)?;
        let (described, sketches) = self.load(&self.inputs.open(&plan)?, measure)?;
        let limits = [
            (self.plot.is_some(), Matrix::MOST_ROWS, "a plot"),
            (self.is_dense(), MOST_DENSE, "a matrix"),
        ];
        if let Some((_, most, what)) = limits
            .into_iter()
            .find(|&(asked, most, _)| asked && sketches.len() > most)
        {
            let count = sketches.len();
            return Err(Error::Invalid(format!(
                "{what} may have {most} sketches, not {count}; use --pairs alone"
            ))
            .into());
        }
        if matches!(measure.metric, Metric::Cosine | Metric::Chord) {
            warn_if_coarse(&described, &sketches);
        }
        let comparison = Comparison::new(sketches, measure)?;
        let mut pending = Pending::default();
        let (matrix, extreme) = self.write_rows(&comparison, &described, &outputs, &mut pending)?;

        pending.write_if(&outputs.labels, |out| report::labels(out, &described))?;
        let one_line = |label: &String| {
            if label.contains(['\n', '\r']) {
                printable(label)
            } else {
                label.clone()
            }
        };
        let lines: Vec<_> = matrix.labels.iter().map(one_line).collect();
        pending.write_if(&outputs.label_list, |out| {
            out.write_all(lines.join("\n").as_bytes())
        })?;
        pending.write_if(&outputs.plot, |out| {
            let (low, high) = matrix.range();
            heatmap::svg(
                out,
                &matrix,
                &matrix.cluster(),
                heatmap::Scale { low, high },
                &title(measure),
            )
        })?;
        pending.commit()?;
        Ok(terminal::show(
            &plan,
            outputs.npy.or(outputs.csv).or(outputs.pairs).as_ref(),
            |out| {
                if self.is_dense() && matrix.len() <= MOST_PRINTED {
                    report::table(&mut *out, &matrix)?;
                }
                let what = if measure.distance {
                    "max distance"
                } else {
                    "min similarity"
                };
                extreme.map_or(Ok(()), |extreme| {
                    writeln!(out, "{what} in matrix: {extreme:.3}")
                })
            },
        )?)
    }

    fn outputs(&self, plan: &Plan) -> Result<Outputs> {
        let npy = plan.file_if(&self.output)?;
        let beside_npy = npy
            .as_ref()
            .filter(|npy| !npy.is_stream())
            .map(|npy| label_list(npy.path()));
        Ok(Outputs {
            npy,
            label_list: plan.file_if(&beside_npy)?,
            csv: plan.file_if(&self.csv)?,
            labels: plan.file_if(&self.labels_to)?,
            pairs: plan.file_if(&self.pairs)?,
            plot: plan.file_if(&self.plot)?,
        })
    }

    fn is_dense(&self) -> bool {
        self.pairs.is_none() || self.output.is_some() || self.csv.is_some() || self.plot.is_some()
    }

    fn measure(&self) -> Outcome<Measure> {
        let metric = match self.metric {
            _ if self.containment => Metric::Containment,
            _ if self.max_containment => Metric::MaxContainment,
            _ if self.avg_containment => Metric::AverageContainment,
            Some(Named::Jaccard) => Metric::Jaccard,
            None if self.ani || self.ignore_abundance => Metric::Jaccard,
            _ if self.ani => {
                return usage("--ani needs the Jaccard index or a containment as its measure");
            }
            Some(Named::Angular) if self.ignore_abundance => {
                return usage("angular similarity needs abundances");
            }
            None | Some(Named::Angular) => Metric::Angular,
            Some(Named::Cosine) => Metric::Cosine,
            Some(Named::BrayCurtis) => Metric::BrayCurtis,
            Some(Named::Chord) => Metric::Chord,
        };
        let by_nature =
            matches!(metric, Metric::BrayCurtis | Metric::Chord) && !self.similarity_matrix;
        Ok(Measure {
            metric,
            ani: self.ani,
            distance: self.distance_matrix || by_nature,
        })
    }

    /// The sketches' descriptions, and the sketches at the coarsest sampling among them.
    fn load(&self, inputs: &Selected, measure: Measure) -> Result<(Vec<Described>, Vec<Sketch>)> {
        let weighted = matches!(
            measure.metric,
            Metric::Angular | Metric::Cosine | Metric::BrayCurtis | Metric::Chord
        );
        let prepare = |Found { signature, locator }| {
            let (record, source) = (signature.record(), inputs.collection.source(locator));
            if matches!(self.metric, Some(Named::Angular)) && !record.params.abundance {
                return Err(Error::Incompatible(format!(
                    "`{}` has no abundances to take an angle of",
                    record.label()
                )));
            }
            let coarser = self
                .scaled
                .map(|scaled| query::at_scaled(&signature, scaled, &source.path))
                .transpose()?;
            let sketch = coarser.unwrap_or(signature).into_sketch();
            let file = inputs.collection.arguments()[source.argument]
                .to_string_lossy()
                .into_owned();
            Ok((
                (record, file),
                if weighted && !self.ignore_abundance {
                    sketch
                } else {
                    sketch.flattened()
                },
            ))
        };
        let (mut described, mut sketches) = (Vec::<Described>::new(), Vec::<Sketch>::new());
        let mut common = None;
        inputs.scan(prepare, |(description, sketch)| {
            let first = sketches.first().unwrap_or(&sketch).params();
            let Some(sampling) = first.common_sampling(sketch.params()) else {
                return Err(described[0].0.incompatible_with(&description.0));
            };
            common = sampling.coarser(common.unwrap_or(sampling));
            described.push(description);
            sketches.push(sketch);
            Ok(())
        })?;
        if let Some(common) = common.filter(|&common| {
            sketches
                .iter()
                .any(|sketch| sketch.params().sampling != common)
        }) {
            log::info!("the sketches are compared at {common}, the coarsest among them");
            let coarser = |sketch: Sketch| Ok(sketch.downsampled(common)?.into_owned());
            sketches = sketches
                .into_par_iter()
                .map(coarser)
                .collect::<Result<_>>()?;
        }
        Ok((described, sketches))
    }

    /// Gives back the matrix, whose values are there only if it is to be shown, and its most distant value.
    fn write_rows(
        &self,
        comparison: &Comparison,
        described: &[Described],
        outputs: &Outputs,
        pending: &mut Pending,
    ) -> Result<(Matrix, Option<f64>)> {
        let (size, measure, dense) = (comparison.len(), comparison.measure, self.is_dense());
        let records = || described.iter().map(|(record, _)| record);
        let mut matrix = Matrix {
            labels: records().map(Record::label).collect(),
            values: Vec::new(),
        };
        let pairs = self
            .pairs
            .as_ref()
            .map(|path| report::Pairs::new(records(), measure, self.threshold).in_file(path));
        let pairs = pairs.transpose()?;
        let open = |to: &Option<Destination>| to.as_ref().map(Output::create).transpose();
        let mut files = [
            open(&outputs.npy)?,
            open(&outputs.csv)?,
            open(&outputs.pairs)?,
        ];
        let mut put = |bytes: [Vec<u8>; 3]| {
            files
                .iter_mut()
                .zip(bytes)
                .try_for_each(|(file, bytes)| file.as_mut().map_or(Ok(()), |file| file.put(&bytes)))
        };
        let mut csv_header = Vec::new();
        report::csv_header(&mut csv_header, &matrix.labels).map_err(Error::invalid)?;
        put([
            npy::header(size),
            csv_header,
            pairs
                .as_ref()
                .map(report::Pairs::header)
                .unwrap_or_default()
                .into(),
        ])?;

        let encode = |row: Row| {
            let mut encoded = Encoded::default();
            if dense {
                let mut unknown = || {
                    encoded.unknown += 1;
                    measure.of_similarity(0.0)
                };
                encoded.values = (0..size)
                    .map(|column| row.value(column).unwrap_or_else(&mut unknown))
                    .collect();
            }
            let values = &encoded.values;
            encoded.bytes = [
                self.output.as_ref().map(|_| {
                    values
                        .iter()
                        .flat_map(|value| value.to_le_bytes())
                        .collect()
                }),
                self.csv.as_ref().map(|_| report::csv_row(values)),
                pairs.as_ref().map(|pairs| pairs.lines(&row)),
            ]
            .map(Option::unwrap_or_default);
            encoded
        };
        let (done, mut unknown, mut extreme) = (AtomicU64::new(0), 0, None);
        let further = |a: f64, b: f64| if (b > a) == measure.distance { b } else { a };
        let template =
            "comparing [{wide_bar}] {human_pos}/{human_len} rows, {per_sec:0}, {eta} left";
        let position = || (done.load(Relaxed), size as u64);
        progress::follow(template, position, || {
            comparison.rows(!dense && measure.is_symmetric(), encode, |row| {
                done.fetch_add(1, Relaxed);
                unknown += row.unknown;
                extreme = row.values.iter().copied().chain(extreme).reduce(further);
                if self.plot.is_some() || size <= MOST_PRINTED {
                    matrix.values.extend(row.values);
                }
                put(row.bytes)
            })
        })?;
        if unknown > 0 {
            let value = measure.of_similarity(0.0);
            log::warn!(
                "sketches are too small for an ANI in {unknown} cells, which hold {value}; use a smaller scaled"
            );
        }
        files
            .into_iter()
            .flatten()
            .try_for_each(|file| file.finish().map(|done| pending.add(done)))?;
        Ok((matrix, extreme))
    }
}

pub(super) fn label_list(matrix: &Path) -> PathBuf {
    matrix.with_added_extension("labels.txt")
}

pub(super) fn require_svg(path: &Path) -> Outcome {
    match [".png", ".pdf", ".jpg", ".jpeg"]
        .iter()
        .any(|suffix| has_suffix(path, suffix))
    {
        true => usage(format!(
            "plots are SVG, so {} would be misnamed; end it in .svg",
            path.display()
        )),
        false => Ok(()),
    }
}

fn title(
    Measure {
        metric,
        ani,
        distance,
    }: Measure,
) -> String {
    let name = match metric {
        Metric::Jaccard => "Jaccard",
        Metric::Containment => "Containment",
        Metric::MaxContainment => "Maximum containment",
        Metric::AverageContainment => "Average containment",
        Metric::Angular => "Jaccard or angular",
        Metric::Cosine => "Cosine",
        Metric::BrayCurtis => "Bray-Curtis",
        Metric::Chord => "Chord",
    };
    format!(
        "{name}{} {}",
        if ani { " ANI" } else { "" },
        if distance { "distance" } else { "similarity" }
    )
}

fn warn_if_coarse(described: &[Described], sketches: &[Sketch]) {
    let Some(((record, _), smallest)) = described
        .iter()
        .zip(sketches)
        .min_by_key(|(_, sketch)| sketch.len())
    else {
        return;
    };
    let safe = Accuracy::USUAL.scaled(smallest.distinct_kmers());
    if let Some(scaled) = smallest.scaled().filter(|&scaled| scaled > safe) {
        log::warn!(
            "at scaled={scaled} a cosine may be off by more than 5%: `{}` needs scaled={safe} or less; \
             see `lauter suggest-scaled`",
            record.label()
        );
    }
}
