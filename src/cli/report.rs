//! `lauter report`

use std::collections::HashSet;
use std::path::PathBuf;

use super::{Outcome, args, terminal, usage};
use crate::Result;
use crate::io::lookalikes;
use crate::io::output::{Destination, Folder, Pending, Plan};
use crate::profile::comparable;
use crate::profile::result::Profile;
use crate::report::{html, profile as tables};
use crate::taxonomy::{Rank, mismatch};

/// Join samples that were profiled separately into one report and one table for each rank
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter report monday/*.result.json tuesday/*.result.json -o week"
)]
pub(super) struct Args {
    /// SAMPLE.result.json files from `lauter profile`
    #[arg(required_unless_present = "from_file")]
    results: Vec<PathBuf>,
    /// Also read the files listed here, one on each line
    #[arg(long, value_name = "FILE")]
    from_file: Option<PathBuf>,
    /// The folder to write into
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// A fact to record on the page, such as Databases=gtdb.lauter
    #[arg(long, value_name = "LABEL=TEXT", value_parser = note)]
    note: Vec<(String, String)>,
}

fn note(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(label, text)| (label.into(), text.into()))
        .ok_or("the form is LABEL=TEXT")
}

impl Args {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let outputs = Outputs::within(&plan.folder(&self.output)?)?;
        let paths = args::with_listed(&self.results, self.from_file.as_ref(), &plan)?;
        let (profiles, mut names) = (
            paths
                .iter()
                .map(|path| Profile::read(path))
                .collect::<Result<Vec<_>>>()?,
            HashSet::new(),
        );
        if let Some(twice) = profiles
            .iter()
            .find(|profile| !names.insert(&profile.sample))
        {
            return usage(format!(
                "two results are for a sample named `{}`",
                twice.sample
            ));
        }
        comparable::warn_of_differences(&profiles);
        for (one, other) in
            lookalikes::pairs(profiles.iter().map(|profile| profile.sample.as_str()))
        {
            log::warn!(
                "the samples `{one}` and `{other}` differ only in case or Unicode form, and are kept apart"
            );
        }
        let lineages = profiles
            .iter()
            .flat_map(|profile| &profile.genomes)
            .map(|genome| &genome.lineage);
        mismatch::warn_of_taxa(&mismatch::lookalike_taxa(lineages));
        Ok(write(&plan, &outputs, &profiles, &self.note)?)
    }
}

/// The files that cover all samples: the page, the table of samples, and a table for each rank.
pub(super) struct Outputs {
    page: Destination,
    samples: Destination,
    ranks: Vec<(Rank, Destination)>,
}

impl Outputs {
    pub fn within(folder: &Folder) -> Result<Self> {
        let table = |rank: Rank| Ok((rank, folder.file(format!("{}.tsv", rank.name()))?));
        Ok(Self {
            page: folder.file("report.html")?,
            samples: folder.file("samples.tsv")?,
            ranks: Rank::ALL.into_iter().map(table).collect::<Result<_>>()?,
        })
    }
}

pub(super) fn write(
    plan: &Plan,
    outputs: &Outputs,
    profiles: &[Profile],
    notes: &[(String, String)],
) -> Result<()> {
    let mut pending = Pending::default();
    pending.write(&outputs.page, |out| html::report(out, profiles, notes))?;
    pending.write(&outputs.samples, |out| tables::samples(out, profiles))?;
    for &(rank, ref table) in &outputs.ranks {
        let mut genomes = profiles.iter().flat_map(|profile| &profile.genomes);
        let is_named = genomes.any(|genome| !genome.lineage.name_of(rank).is_empty());
        // A table from an earlier run must not outlive its samples.
        if Rank::STANDARD.contains(&rank) || is_named || table.path().exists() {
            pending.write(table, |out| tables::rank_table(out, profiles, rank))?;
        }
    }
    pending.commit()?;
    let most = match profiles.len() {
        1 => 10,
        2..=10 => 3,
        _ => 0,
    };
    terminal::show(plan, Some(&outputs.page), |out| {
        profiles
            .iter()
            .try_for_each(|profile| tables::summary(&mut *out, profile, most, terminal::width()))
    })?;
    log::info!("the report is {}", outputs.page.path().display());
    Ok(())
}
