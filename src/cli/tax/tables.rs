//! `lauter tax prepare`, `grep` and `summarize`, which work on taxonomies alone.

use std::path::PathBuf;

use regex::RegexBuilder;

use super::{Reading, load_taxonomy};
use crate::Taxonomy;
use crate::base::io::input;
use crate::base::io::output::{Pending, Plan};
use crate::cli::manner::is_sourmash;
use crate::cli::{Outcome, terminal, usage};
use crate::report::tax::census;
use crate::taxonomy::contents::Pattern;
use crate::taxonomy::files::{self, Storage};
use crate::taxonomy::{Identifiers, Scheme};

/// Combine taxonomies into one CSV or SQLite file
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter tax prepare -t bac120_taxonomy.tsv ar53_taxonomy.tsv -F csv -o lineages.csv"
)]
pub(in crate::cli) struct Prepare {
    /// The taxonomies; later ones override
    #[arg(short, long, alias = "taxonomy-csv", num_args = 1.., value_name = "FILE", required = true)]
    taxonomy: Vec<PathBuf>,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Its format
    #[arg(short = 'F', long, default_value = "sql", value_parser = ["csv", "sql"])]
    database_format: String,
    // sourmash takes this here too, though there are no matches that could lack a lineage.
    #[arg(long, hide = true)]
    fail_on_missing_taxonomy: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Prepare {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        plan.reads(&self.taxonomy)?;
        let output = plan.file(&self.output)?;
        let format = if self.database_format == "sql" {
            output.require_plain_file()?;
            Storage::Sqlite
        } else {
            Storage::Csv
        };
        let taxonomy = self.reading.load(&self.taxonomy)?;
        if !format.can_hold(taxonomy.scheme) {
            return usage("that format cannot hold these ranks");
        }
        taxonomy.stage(format, &output)?.commit()?;
        log::info!(
            "wrote {} lineages to {}",
            taxonomy.len(),
            self.output.display()
        );
        Ok(())
    }
}

/// Find the genomes whose lineage matches a pattern, as a picklist
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter tax grep Prevotella -t lineages.csv -o prevotella.csv")]
pub(in crate::cli) struct Grep {
    /// A regular expression
    pattern: String,
    /// The taxonomies; later ones override
    #[arg(short, long, alias = "taxonomy-csv", num_args = 1.., value_name = "FILE", required = true)]
    taxonomy: Vec<PathBuf>,
    /// Look only at this rank
    #[arg(short, long)]
    rank: Option<String>,
    /// Keep the genomes that do not match
    #[arg(short = 'v', long)]
    invert_match: bool,
    /// Match in any case
    #[arg(short, long)]
    ignore_case: bool,
    /// Only count the matches
    #[arg(short, long, aliases = ["silent", "no-picklist-output"])]
    count: bool,
    /// The file to write
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Keep the first of conflicting lineages, and skip files that are empty or unreadable
    #[arg(short, long)]
    force: bool,
}

impl Grep {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        plan.reads(&self.taxonomy)?;
        let output = plan.file_if(&(!self.count).then(|| self.output.clone()))?;
        let regex = RegexBuilder::new(&self.pattern)
            .case_insensitive(self.ignore_case)
            .build()
            .or_else(|error| usage(error.to_string()))?;
        let identifiers = if is_sourmash() {
            Identifiers::Versioned
        } else {
            Identifiers::Full
        };
        let empty = Taxonomy::new(Scheme::Standard, identifiers);
        let taxonomy = load_taxonomy(empty, &self.taxonomy, self.force)?;
        let rank = self.rank.as_deref().map(|name| taxonomy.rank(name));
        let genomes = taxonomy.genomes_matching(&Pattern {
            regex,
            rank: rank.transpose()?,
            inverted: self.invert_match,
        });
        log::info!("{} genomes match", genomes.len());
        if self.count && !input::is_standard(&self.output) {
            log::warn!(
                "--count writes no table, so {} is not written",
                self.output.display()
            );
        }
        let mut pending = Pending::default();
        pending.write_if(&output, |out| {
            let ranks = taxonomy.listed_ranks();
            if is_sourmash() {
                files::write_ragged_csv(out, &ranks, genomes)
            } else {
                files::write_csv(out, "ident", &ranks, genomes)
            }
        })?;
        Ok(pending.commit()?)
    }
}

/// Count the taxa at each rank of a taxonomy
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter tax summarize lineages.csv -o counts.csv")]
pub(in crate::cli) struct Summarize {
    /// The taxonomies; later ones override
    #[arg(required = true)]
    taxonomy_files: Vec<PathBuf>,
    /// Write the number of genomes in each taxon to this CSV file
    #[arg(short, long, value_name = "FILE")]
    output_lineage_information: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

impl Summarize {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        plan.reads(&self.taxonomy_files)?;
        let output = plan.file_if(&self.output_lineage_information)?;
        let taxonomy = self.reading.load(&self.taxonomy_files)?;
        let counts = taxonomy.census();
        let mut pending = Pending::default();
        pending.write_if(&output, |out| census::csv(out, &counts))?;
        pending.commit()?;
        Ok(terminal::show(&plan, output.as_ref(), |out| {
            census::overview(out, &counts)
        })?)
    }
}
