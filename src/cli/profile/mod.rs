//! `lauter profile`

mod genomes;
mod outputs;
mod plan;
mod references;
mod samples;
mod sketches;

use std::path::PathBuf;

use rayon::prelude::*;

use super::args::{self, Thresholds};
use super::{Outcome, progress, report, usage};
use crate::io::output::{Folder, Pending, Plan};
use crate::profile::caveats::Kind;
use crate::profile::model::{self, Observed, Settings};
use crate::profile::rates::Searched;
use crate::profile::result::Profile;
use crate::profile::tree;
use crate::report::gather::QueryReport;
use crate::report::profile as tables;
use crate::{Error, Gather, Ksize, Result, Scaled};
use outputs::{ResultFiles, SketchFiles};
use references::References;
use sketches::Loaded;

/// From reads to a report of what is in them
///
/// For each genome it gives coverage, ANI, share of cells and share of sequence, and for each sample
/// the share that is unknown. Start with report.html in the output folder.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter profile reads.fq.gz -d gtdb.zip -t lineages.csv -o out\n  \
                        lauter profile -1 R1.fq.gz -2 R2.fq.gz -d gtdb.lauter -o out\n  \
                        lauter profile --samples sheet.csv -d gtdb.lauter -o out"
)]
pub(super) struct Args {
    #[command(flatten)]
    samples: samples::Args,
    /// Databases of any kind, or genomes as FASTA files, folders of them or lists of their paths
    #[arg(short, long, alias = "db", num_args = 1.., value_name = "FILE", required_unless_present = "sketch_only")]
    database: Vec<PathBuf>,
    /// Take each record of the FASTA references as a genome, instead of each file
    #[arg(long)]
    each_record: bool,
    /// Lineage tables; not needed if an index holds a taxonomy
    #[arg(short, long, num_args = 1.., value_name = "FILE")]
    taxonomy: Vec<PathBuf>,
    /// The folder to write into. Sketches that are there and up to date are reused
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The k-mer size [default: the database's, or 31]
    #[arg(short, long, value_name = "K")]
    ksize: Option<Ksize>,
    /// The sampling rate; use 10 or so for viruses [default: the finest of the databases, or 1000]
    #[arg(long, value_name = "N", value_parser = args::scaled)]
    scaled: Option<Scaled>,
    /// Only sketch the samples, for a later run to use
    #[arg(long)]
    sketch_only: bool,
    /// Only index the references that are given as FASTA, and then print what --plan does
    #[arg(long, conflicts_with = "sketch_only")]
    index_only: bool,
    /// Write nothing, and print the samples, databases and parameters as JSON, for a workflow manager
    #[arg(long, conflicts_with_all = ["sketch_only", "index_only"])]
    plan: bool,
    /// Record the results as from the databases with this id in --plan, when -d is only a part of those
    #[arg(long, value_name = "ID", conflicts_with = "sketch_only")]
    database_id: Option<String>,
    /// The identity, from 0 to 1, at which a genome counts as present
    #[arg(long, value_name = "FRACTION", default_value = "0.95", value_parser = below_one, help_heading = "Model")]
    min_ani: f64,
    /// What the samples are: short-reads, long-reads or assembly [default: recognised]
    #[arg(long, value_name = "KIND", value_parser = kind, help_heading = "Model")]
    kind: Option<Kind>,
    /// The rate of independent errors per base that would spoil as many k-mers [default: measured]
    #[arg(long, value_name = "FRACTION", value_parser = below_one, help_heading = "Model")]
    error_rate: Option<f64>,
    /// The share of fragments that are read more than once [default: measured]
    #[arg(long, value_name = "FRACTION", value_parser = below_one, help_heading = "Model")]
    duplicates: Option<f64>,
    /// The read length of samples that are given as signatures [default: 150]
    #[arg(long, value_name = "BASES", help_heading = "Model")]
    read_length: Option<std::num::NonZeroU32>,
    #[command(flatten, next_help_heading = "For SAMPLE.gather.csv only")]
    thresholds: Thresholds,
}

fn kind(text: &str) -> Result<Kind, &'static str> {
    let kinds = [Kind::ShortReads, Kind::LongReads, Kind::Assembly];
    let named = kinds
        .into_iter()
        .find(|kind| kind.name() == text.replace('-', "_"));
    named.ok_or("it must be short-reads, long-reads or assembly")
}

fn below_one(text: &str) -> Result<f64, &'static str> {
    args::fraction(text)
        .ok()
        .filter(|&value| value < 1.0)
        .ok_or("it must be at least 0 and less than 1")
}

impl Args {
    pub fn run(self) -> Outcome {
        let samples = self.samples.resolve()?;
        if self.output.is_file() {
            return usage(format!(
                "{} is a file, and -o names a folder",
                self.output.display()
            ));
        }
        let plan = Plan::new();
        plan.reads(
            self.database
                .iter()
                .chain(&self.taxonomy)
                .chain(&self.samples.samples),
        )?;
        plan.reads(samples.iter().flat_map(|sample| &sample.files))?;
        if self.plan {
            let references = References::open(&self, &samples, &plan)?;
            return Ok(plan::print(&self, &samples, &references)?);
        }
        let folder = plan.folder(&self.output)?;
        let report_files = report::Outputs::within(&folder)?;
        // A file that cannot be written should not come to light only after hours of work.
        for sample in &samples {
            SketchFiles::within(&folder, sample)?;
            ResultFiles::within(&folder, &sample.name)?;
        }
        let mut references = References::open(&self, &samples, &plan)?;
        references.index_genomes(&self, &folder)?;
        if self.index_only {
            return Ok(plan::print(&self, &samples, &references)?);
        }

        let (mut profiles, mut failed) = (Vec::new(), Vec::new());
        for batch in samples.chunks(rayon::current_num_threads().clamp(8, 16)) {
            let mut fail = |name: &str, error: Error| {
                log::error!("sample {name}: {error}");
                failed.push(name.to_owned());
            };
            let outcomes =
                batch
                    .iter()
                    .zip(sketches::load(&self, &folder, batch, references.params)?);
            let loaded: Vec<_> = outcomes
                .filter_map(|(sample, outcome)| {
                    outcome.map_err(|error| fail(&sample.name, error)).ok()
                })
                .collect();
            if !self.sketch_only {
                for (sample, outcome) in
                    loaded
                        .iter()
                        .zip(self.profile_all(&loaded, &references, &folder)?)
                {
                    profiles.extend(outcome.map_err(|error| fail(&sample.name, error)));
                }
            }
        }
        if !profiles.is_empty() {
            references.warn_of_missing_lineages(&profiles);
            let listed = |paths: &[PathBuf]| {
                paths
                    .iter()
                    .map(|path| path.display().to_string())
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            let notes = [
                ("Databases", listed(&self.database)),
                ("Taxonomy", listed(&self.taxonomy)),
                ("Failed samples", failed.join(", ")),
            ];
            let notes: Vec<_> = notes
                .into_iter()
                .filter(|(_, text)| !text.is_empty())
                .map(|(label, text)| (label.into(), text))
                .collect();
            report::write(&plan, &report_files, &profiles, &notes)?;
        }
        match failed.len() {
            0 => Ok(()),
            count => Err(Error::invalid(format_args!(
                "{count} of {} samples failed: {}",
                samples.len(),
                failed.join(", ")
            ))
            .into()),
        }
    }

    fn path(&self, sample: &str, extension: &str) -> PathBuf {
        self.output.join(format!("{sample}.{extension}"))
    }

    /// A fault in a database fails the run, and one in a sample only that sample.
    fn profile_all(
        &self,
        loaded: &[Loaded],
        references: &References,
        folder: &Folder,
    ) -> Result<Vec<Result<Profile>>> {
        let References {
            collection, rates, ..
        } = references;
        let sketches: Vec<_> = loaded
            .iter()
            .map(|sample| sample.signature.sketch())
            .collect();
        let searched = progress::reading(collection, || {
            rates.search(collection, &sketches, self.thresholds.get())
        })?;
        Ok(loaded
            .par_iter()
            .zip(searched)
            .map(|(sample, found)| self.profile(sample, &found, references, folder))
            .collect())
    }

    fn profile(
        &self,
        sample: &Loaded,
        searched: &Searched,
        references: &References,
        folder: &Folder,
    ) -> Result<Profile> {
        let Loaded {
            name,
            signature,
            reads,
            evidence,
        } = sample;
        let References {
            collection,
            taxonomy,
            ..
        } = references;
        let Self {
            min_ani,
            kind,
            error_rate,
            duplicates,
            ..
        } = *self;
        let observed = Observed {
            name,
            reads: *reads,
            evidence: evidence.as_ref(),
            overlaps: &searched.layers,
        };
        let gather = Gather {
            threshold: self.thresholds.get(),
            ..Gather::new()
        };
        let (profile, found) = rayon::join(
            || {
                model::profile(
                    Settings {
                        min_ani,
                        kind,
                        error_rate,
                        duplicates,
                    },
                    &observed,
                    collection,
                    taxonomy,
                )
            },
            || gather.cover(searched.for_gather(), collection),
        );
        let profile = profile.map(|profile| Profile {
            database_id: references.id.clone(),
            ..profile
        });
        let (profile, found, mut pending) = (profile?, found?, Pending::default());
        let nodes = tree::nodes(&profile);
        let files = ResultFiles::within(folder, name)?;
        pending.write(&files.gather, |out| {
            QueryReport {
                query: signature,
                intervals: false,
            }
            .gather_csv(out, &found)
        })?;
        pending.write(&files.genomes, |out| tables::genomes(out, &profile))?;
        pending.write(&files.cami, |out| {
            tables::cami_profile(out, &profile, &nodes)
        })?;
        pending.write(&files.kraken, |out| tables::kraken(out, &profile, &nodes))?;
        pending.write(&files.json, |out| Ok(serde_json::to_writer(out, &profile)?))?;
        pending.commit().map(|()| profile)
    }
}
