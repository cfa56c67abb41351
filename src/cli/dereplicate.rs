//! `lauter dereplicate`

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::profile::references::check_each_record;
use super::progress::{self, Bars};
use super::{Outcome, args, sketch, usage};
use crate::base::io::names;
use crate::base::io::output::{Pending, Plan};
use crate::collection::query;
use crate::collection::writer::Target;
use crate::dereplicate::{self, Bar, Genomes, Qualities, export};
use crate::inputs::references::{Given, Keeping, References};
use crate::inputs::sampling::Asked;
use crate::report::clusters;
use crate::{Ksize, Scaled};

/// Choose representatives among genomes
///
/// From the best genome to the worst, each joins the nearest representative that is within --ani, or
/// else becomes one. Identity comes from containment, so an incomplete genome joins a complete one.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter dereplicate genomes.zip --ani 0.95 -o clusters.tsv --representatives kept.zip\n  \
                  lauter dereplicate bins/ --quality quality_report.tsv -o clusters.tsv"
)]
pub(super) struct Args {
    /// Genomes as FASTA files, folders of them or lists of their paths; or databases of any kind
    #[arg(required = true, value_name = "GENOMES")]
    genomes: Vec<PathBuf>,
    /// The identity, from 0 to 1, that each genome must have with its representative
    #[arg(long, value_name = "FRACTION", default_value = "0.95", value_parser = identity)]
    ani: f64,
    /// The table of CheckM2, CheckM, CheckV or dRep, to rank by completeness and contamination instead of size; may be repeated
    #[arg(long, value_name = "FILE")]
    quality: Vec<PathBuf>,
    /// Leave out genomes that are less complete
    #[arg(long, value_name = "PERCENT", value_parser = percentage, requires = "quality")]
    min_completeness: Option<f64>,
    /// Leave out genomes that are more contaminated
    #[arg(long, value_name = "PERCENT", value_parser = percentage, requires = "quality")]
    max_contamination: Option<f64>,
    /// The table with a row for each genome
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Also save the sketches of the representatives, as a database of the kind that the name says
    #[arg(long, value_name = "FILE")]
    representatives: Option<PathBuf>,
    /// Also copy the FASTA files of the representatives into this folder
    #[arg(long, value_name = "DIR")]
    representative_genomes: Option<PathBuf>,
    /// Take each record of the FASTA files as a genome, instead of each file
    #[arg(long)]
    each_record: bool,
    /// The k-mer size [default: the databases', or 31]
    #[arg(short, long, value_name = "K")]
    ksize: Option<Ksize>,
    /// The sampling rate; use 10 or so for viruses [default: the coarsest of the databases, or 1000]
    #[arg(long, value_name = "N", value_parser = args::scaled)]
    scaled: Option<Scaled>,
    #[command(flatten)]
    letters: sketch::Letters,
}

/// Genomes that share no hash have no identity, so none can be within 0.
fn identity(text: &str) -> Result<f64, &'static str> {
    let fraction = args::fraction(text).ok().filter(|&value| value > 0.0);
    fraction.ok_or("it must be above 0 and at most 1, such as 0.95")
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').parse().ok();
    number
        .filter(|number| (0.0..=100.0).contains(number))
        .ok_or("it must be a percentage, such as 50")
}

impl Args {
    pub fn run(self) -> Outcome {
        if self.representatives.as_deref().is_some_and(names::is_fasta) {
            return usage(
                "--representatives saves sketches; for the sequences, give --representative-genomes a folder",
            );
        }
        if self
            .min_completeness
            .is_some_and(|least| least > 0.0 && least < 1.0)
        {
            return usage("--min-completeness is a percentage, such as 50");
        }
        let plan = Plan::new();
        plan.reads(self.genomes.iter().chain(&self.quality))?;

        let copies = self
            .representative_genomes
            .as_deref()
            .map(|folder| plan.folder(folder))
            .transpose()?;
        // These may lie in that folder.
        let table = plan.file(&self.output)?;
        let kept = Target::declare_if(&plan, &self.representatives)?;
        let bar = Bar {
            min_completeness: self.min_completeness,
            max_contamination: self.max_contamination,
        };
        let mut qualities = Qualities::default();
        self.quality
            .iter()
            .try_for_each(|path| qualities.read(path))?;

        let given = Given {
            paths: self.genomes,
            each_record: self.each_record,
            lineage_tables: Vec::new(),
            id: None,
            hosts: Vec::new(),
            releases: Vec::new(),
            sketcher: self.letters.sketcher(),
            sampling: Asked {
                ksize: self.ksize,
                scaled: self.scaled,
            },
        };
        let mut references = References::open(given, &[], &self.output, &plan)?;
        check_each_record(&references)?;
        if let (Some(_), [database, ..]) = (&copies, references.collection.arguments()) {
            return usage(format!(
                "--representative-genomes copies FASTA files, and {} has only sketches",
                database.display()
            ));
        }
        references.index_genomes(Keeping::Beside(&table), &Bars)?;
        references.warn_of_further();
        let collection = &references.collection;
        let mut genomes = progress::reading(collection, || Genomes::load(&references))?;
        // Those in FASTA had their warning when they were sketched.
        if references.position_of_genomes().is_none() {
            genomes.warn_of_small_ones();
        }
        if !self.quality.is_empty() {
            genomes.rate(&qualities, bar)?;
        }

        let done = AtomicU64::new(0);
        let total = genomes.len() as u64;
        let members = progress::follow(
            "clustering [{wide_bar}] {human_pos}/{human_len}",
            || (done.load(Relaxed), total),
            || genomes.cluster(self.ani, bar, &done),
        )?;
        let mut pending = Pending::default();
        pending.write(&table, |out| clusters::table(out, &members))?;
        let chosen = Vec::from_iter(dereplicate::representatives(&members));
        let locators = chosen.iter().map(|member| member.locator);
        pending.add_if(&kept, |kept| query::copy_out(collection, locators, kept))?;
        pending.add_if(&copies, |folder| {
            export::write(folder, &chosen, self.each_record)
        })?;
        pending.commit()?;
        log::info!("{} of {total} genomes are representatives", chosen.len());
        if let poor @ 1.. = members
            .iter()
            .filter(|member| member.membership.is_none())
            .count()
        {
            log::info!("{poor} are in no cluster, for their quality");
        }
        Ok(())
    }
}
