//! `lauter profile`

pub(super) mod references;
pub(super) mod samples;

use std::path::PathBuf;

use super::args::{self, Thresholds};
use super::progress::Bars;
use super::{Outcome, report, terminal, usage};
use crate::base::io::output::{Folder, Plan};
use crate::inputs::references::{Given, Keeping, References};
use crate::inputs::samples::Sample;
use crate::inputs::samples::traits::Traits;
use crate::profile::joined;
use crate::profile::model::Settings;
use crate::profile::run::Run;
use crate::profile::store::{SketchFiles, Store};
use crate::profile::survey::Survey;
use crate::report::html::{Context, Note};
use crate::report::profile::{SampleFiles, StudyFiles};
use crate::{Gather, SampleKind};

/// From reads to a report of what is in them
///
/// For each genome it gives coverage, ANI, share of cells and share of sequence, and for each sample
/// the share that is unknown. Start with report.html in the output folder.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter profile --samples run_folder -d gtdb -o out\n  \
                        lauter profile -1 R1.fq.gz -2 R2.fq.gz -d gtdb -o out\n  \
                        lauter profile reads.bam -d genomes/ -t lineages.csv -o out"
)]
#[command(mut_arg("database", |arg| arg.required(false).required_unless_present("sketch_only")))]
pub(super) struct Args {
    #[command(flatten)]
    samples: samples::Args,
    /// The name of a lone sample [default: that of its file]
    #[arg(long, value_name = "NAME")]
    name: Option<String>,
    /// A table with a column named sample. The page can colour the samples by its other columns
    #[arg(long, value_name = "FILE", conflicts_with = "sketch_only")]
    metadata: Option<PathBuf>,
    #[command(flatten)]
    references: references::Args,
    /// The host's genome, as FASTA or sketches. Its share is given apart from the microbes and the unknown
    #[arg(long, num_args = 1.., value_name = "FILE", conflicts_with = "sketch_only")]
    host: Vec<PathBuf>,
    /// The folder to write into. Sketches that are there and up to date are reused
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    tables: report::Tables,
    /// Give the genomes that no sample has rows of zeros in genomes.tsv, coverage.tsv and ani.tsv
    #[arg(long)]
    all_genomes: bool,
    /// Only sketch the samples, for a later run to use
    #[arg(long, conflicts_with_all = ["values", "with_novel", "all_genomes", "controls"])]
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
    /// With that, record a name and release of theirs from --plan; may be repeated
    #[arg(long, value_name = "TEXT", requires = "database_id")]
    database_release: Vec<String>,
    /// The identity, from 0 to 1, at which a genome counts as present
    #[arg(long, value_name = "FRACTION", default_value = "0.95", value_parser = below_one, help_heading = "Model")]
    min_ani: f64,
    /// What the samples are: short-reads, long-reads or assembly [default: recognised]
    #[arg(long, value_name = "KIND", value_parser = kind, help_heading = "Model")]
    kind: Option<SampleKind>,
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

fn kind(text: &str) -> Result<SampleKind, &'static str> {
    let kinds = [
        SampleKind::ShortReads,
        SampleKind::LongReads,
        SampleKind::Assembly,
    ];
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
        let (samples, traits) = self.samples()?;
        let names = samples.iter().map(|sample| sample.name.as_str());
        let controls = traits.meeting(&self.tables.controls, names)?;
        if self.output.is_file() {
            return usage(format!(
                "{} is a file, and -o names a folder",
                self.output.display()
            ));
        }
        let plan = Plan::new();
        plan.reads(self.metadata.iter().chain(&self.host))?;
        self.references.declare(&plan)?;
        self.samples.declare(&samples, &plan)?;
        if self.plan {
            return self.print_plan(&samples, &self.references(&samples, &plan)?);
        }
        let folder = plan.folder(&self.output)?;
        let study_files = StudyFiles::within(&folder, self.tables.values)?;
        // A file that cannot be written should not come to light only after hours of work.
        for sample in &samples {
            SketchFiles::within(&folder, sample, None)?;
            SampleFiles::within(&folder, &sample.name)?;
        }
        let mut references = self.references(&samples, &plan)?;
        references.index_genomes(Keeping::Within(&folder), &Bars)?;
        if self.index_only {
            return self.print_plan(&samples, &references);
        }

        let run = self.resolved(&references, &folder);
        let mut tally = run.execute(&samples, &Bars, |finished| {
            SampleFiles::within(&folder, &finished.profile.sample)?.write(
                finished,
                &references.taxonomy,
                self.tables.with_novel,
            )
        })?;
        if !tally.study.samples.is_empty() {
            tally.study.mark_controls(&controls);
            if self.all_genomes {
                tally.study.list_absent(&references)?;
            }
            let notes = self.notes(&tally.failed);
            let context = Context { notes, traits };
            report::write(&plan, &study_files, &tally.study, &context)?;
            if let Some(others) = joined::others_in(
                &self.output,
                samples.iter().map(|sample| sample.name.as_str()),
            ) {
                let folder = self.output.display();
                log::warn!(
                    "the tables and the page leave out the folder's earlier results of {others}; `lauter report {folder} -o {folder}` joins all"
                );
            }
        } else if !tally.failed.is_empty() && study_files.page.path().is_file() {
            log::warn!(
                "the report and the tables in {} are those of an earlier run",
                self.output.display()
            );
        }
        Ok(tally.require_all(samples.len())?)
    }

    /// The samples, and what is known of them.
    fn samples(&self) -> Outcome<(Vec<Sample>, Traits)> {
        self.samples.require("-d", &self.references.database)?;
        let (mut samples, mut traits) = self.samples.resolve(&self.output)?;
        if let Some(name) = &self.name {
            let [lone] = &mut samples[..] else {
                return usage(format!(
                    "--name is for one sample, and there are {}; name them in a table for --samples",
                    samples.len()
                ));
            };
            if let Some(fault) = crate::inputs::samples::objection(name) {
                return usage(format!("--name {fault}"));
            }
            lone.name.clone_from(name);
        }
        if let Some(table) = &self.metadata {
            let metadata = Traits::read(table)?;
            metadata.warn_of_unlisted(samples.iter().map(|sample| sample.name.as_str()));
            traits.join(metadata);
        }
        Ok((samples, traits))
    }

    fn references(&self, samples: &[Sample], plan: &Plan) -> Outcome<References> {
        let given = Given {
            hosts: self.host.clone(),
            id: self.database_id.clone(),
            releases: self.database_release.clone(),
            ..self.references.given()
        };
        let references = References::open(given, samples, &self.output, plan)?;
        references::check_each_record(&references)?;
        Ok(references)
    }

    fn resolved<'a>(&self, references: &'a References, folder: &'a Folder) -> Run<'a> {
        let settings = Settings {
            min_ani: self.min_ani,
            kind: self.kind,
            error_rate: self.error_rate,
            duplicates: self.duplicates,
        };
        Run {
            survey: Survey::of(references, settings),
            further: &references.further,
            hosts: &references.hosts,
            database_id: references.id.clone(),
            releases: references.releases(),
            store: Store {
                folder,
                params: references.sampling.params,
                sketcher: &references.given.sketcher,
                is_further: false,
                read_length: self.read_length,
            },
            gather: Gather {
                threshold: self.thresholds.get(),
                ..Gather::new()
            },
            sketch_only: self.sketch_only,
            with_novel: self.tables.with_novel,
        }
    }

    fn print_plan(&self, samples: &[Sample], references: &References) -> Outcome {
        let json = crate::profile::plan::to_json(
            samples,
            references,
            &self.output,
            self.thresholds.get(),
        )?;
        Ok(terminal::print_text(&(json + "\n"))?)
    }

    /// What the page says of the run.
    fn notes(&self, failed: &[String]) -> Vec<Note> {
        let mut notes = vec![
            Note::of_files("Databases", &self.references.database),
            Note::of_files("Taxonomy", &self.references.taxonomy),
            Note::of_files("Host", &self.host),
            Note::new("Failed samples", &failed.join(", ")),
        ];
        notes.retain(|note| !note.is_empty());
        notes
    }
}
