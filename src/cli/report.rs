//! `lauter report`

use std::path::PathBuf;

use super::{Outcome, args, terminal};
use crate::Result;
use crate::base::io::output::Plan;
use crate::inputs::samples::traits::{Condition, Traits};
use crate::profile::joined;
use crate::profile::study::Study;
use crate::report::html::{Context, Note};
use crate::report::profile::{StudyFiles, Values, summaries};

/// Join samples that were profiled separately into one report and one table for each rank
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter report monday/ tuesday/ --samples sheet.csv --values reads -o week"
)]
pub(super) struct Args {
    /// SAMPLE.result.json files from `lauter profile`, or folders or lists of them
    #[arg(required_unless_present = "from_file")]
    results: Vec<PathBuf>,
    /// Also read the files or folders listed here, one on each line
    #[arg(long, value_name = "FILE")]
    from_file: Option<PathBuf>,
    /// The folder to write into
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    tables: Tables,
    /// A table with a column named sample. The page can colour the samples by its other columns
    #[arg(long, visible_alias = "metadata", value_name = "FILE")]
    samples: Option<PathBuf>,
    /// Take only the samples that the table lists
    #[arg(long, requires = "samples")]
    only_listed: bool,
    /// A fact to record on the page, such as Databases=gtdb.lauter
    #[arg(long, value_name = "LABEL=TEXT", value_parser = note)]
    note: Vec<Note>,
}

/// The flags that `profile` shares.
#[derive(clap::Args)]
pub(super) struct Tables {
    /// What the table of each rank, genomes.tsv and genomes.biom hold
    #[arg(long, value_enum, value_name = "KIND", default_value_t)]
    pub values: Values,
    /// Add the organisms that the database lacks to the tables, under their genus or family
    #[arg(long)]
    pub with_novel: bool,
    /// The negative controls, by a column of the samples' table; may be repeated. They stay out of the ordination and the means, and contaminants.tsv lists what they could explain
    #[arg(long, value_name = "COLUMN=VALUE")]
    pub controls: Vec<Condition>,
}

fn note(text: &str) -> Result<Note, &'static str> {
    text.split_once('=')
        .map(|(label, text)| Note::new(label, text))
        .ok_or("the form is LABEL=TEXT")
}

impl Args {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let files = StudyFiles::within(&plan.folder(&self.output)?, self.tables.values)?;
        let given = args::with_listed(&self.results, self.from_file.as_ref(), &plan)?;
        let paths = joined::find(&given)?;
        plan.reads(&paths)?;
        plan.reads(&self.samples)?;
        let traits = self.samples.as_deref().map(Traits::read).transpose()?;
        let traits = traits.unwrap_or_default();
        let is_wanted = |sample: &str| !self.only_listed || traits.lists(sample);
        let mut study = joined::read(&paths, self.tables.with_novel, is_wanted)?;
        study.mark_controls(&traits.meeting(&self.tables.controls, study.sample_names())?);
        if self.only_listed || !self.tables.controls.is_empty() {
            traits.warn_of_missing(study.sample_names());
        }
        if self.only_listed
            && let Some(others) = joined::others_in(&self.output, study.sample_names())
        {
            log::warn!(
                "{} also holds the files of {others}; to pass it on, write into a new folder",
                self.output.display()
            );
        } else if self.samples.is_some() {
            traits.warn_of_unlisted(study.sample_names());
        }
        let context = Context {
            notes: self.note,
            traits,
        };
        Ok(write(&plan, &files, &study, &context)?)
    }
}

/// Writes the files across samples, and prints a summary.
pub(super) fn write(
    plan: &Plan,
    files: &StudyFiles,
    study: &Study,
    context: &Context,
) -> Result<()> {
    files.write(study, context)?;
    terminal::show(plan, Some(&files.page), |out| {
        summaries(out, study, terminal::width())
    })?;
    log::info!("the report is {}", files.page.path().display());
    Ok(())
}
