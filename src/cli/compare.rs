//! `lauter compare`

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::args::{self, Inputs};
use super::{Outcome, progress, terminal, usage};
use crate::base::io::output::{Pending, Plan, has_suffix};
use crate::compare::saved::label_list_path;
use crate::compare::{Comparison, Loader, Measure, Members};
use crate::report::compare::Files;
use crate::{Compare, Metric, Result, Scaled};

const PROGRESS: &str =
    "comparing [{wide_bar}] {human_pos}/{human_len} rows, {per_sec:0}, {eta} left";

// The values of `--metric`. The containments have flags of their own, as in sourmash.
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

impl Args {
    pub fn run(self) -> Outcome {
        let compare = Compare {
            measure: self.measure()?,
            ignore_abundance: self.ignore_abundance,
        };
        if let Some(plot) = &self.plot {
            require_svg(plot)?;
        }
        let plan = Plan::new();
        let files = self.files(&plan)?;
        let members = self.load(&compare, &plan)?;
        files.check_size(members.len())?;

        let comparison = Comparison::new(members, compare.measure)?;
        let mut pending = Pending::default();
        let summary = progress::follow(
            PROGRESS,
            || comparison.progress(),
            || files.stage(&comparison, &mut pending),
        )?;
        pending.commit()?;
        terminal::show(&plan, files.of_values(), |out| summary.print(out))?;
        Ok(())
    }

    fn files(&self, plan: &Plan) -> Result<Files> {
        let npy = plan.file_if(&self.output)?;
        let beside_npy = npy
            .as_ref()
            .filter(|npy| !npy.is_stream())
            .map(|npy| label_list_path(npy.path()));
        Ok(Files {
            npy,
            label_list: plan.file_if(&beside_npy)?,
            csv: plan.file_if(&self.csv)?,
            labels: plan.file_if(&self.labels_to)?,
            pairs: plan.file_if(&self.pairs)?,
            pair_threshold: self.threshold,
            plot: plan.file_if(&self.plot)?,
        })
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
        let distance_by_nature =
            matches!(metric, Metric::BrayCurtis | Metric::Chord) && !self.similarity_matrix;
        Ok(Measure {
            metric,
            ani: self.ani,
            distance: self.distance_matrix || distance_by_nature,
        })
    }

    fn load(&self, compare: &Compare, plan: &Plan) -> Outcome<Members> {
        let inputs = self.inputs.open(plan)?;
        let loader = Loader {
            compare,
            collection: &inputs.collection,
            scaled: self.scaled,
            require_abundance: matches!(self.metric, Some(Named::Angular)),
        };
        let mut members = Members::default();
        inputs.scan(|found| loader.member(found), |member| members.push(member))?;
        if let Some((wanted, coarsest)) = self.scaled.zip(members.scaled())
            && coarsest > wanted
        {
            log::warn!("a sketch is coarser than --scaled {wanted}, so scaled={coarsest} is used");
        }
        Ok(members)
    }
}

/// Refuses a name that promises another kind of picture.
fn require_svg(path: &Path) -> Outcome {
    let other_kinds = [".png", ".pdf", ".jpg", ".jpeg"];
    if other_kinds.iter().any(|suffix| has_suffix(path, suffix)) {
        return usage(format!(
            "plots are SVG, so {} would be misnamed; end it in .svg",
            path.display()
        ));
    }
    Ok(())
}
