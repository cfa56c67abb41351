//! `lauter tax prepare`, `grep` and `summarize`, which work on taxonomies alone.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use regex::RegexBuilder;

use super::Reading;
use crate::Taxonomy;
use crate::cli::{Outcome, terminal, usage};
use crate::io::output::{Pending, Plan};
use crate::io::table_writer::{Style, cells, write_table};
use crate::taxonomy::{Identifiers, Lineage, Scheme, files};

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
    #[command(flatten)]
    reading: Reading,
}

impl Prepare {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        plan.reads(&self.taxonomy)?;
        let output = plan.file(&self.output)?;
        if self.database_format == "sql" {
            output.require_plain_file()?;
        }
        let taxonomy = self.reading.load(&self.taxonomy)?;
        let (genomes, mut pending) = (taxonomy.genomes(), Pending::default());
        match (taxonomy.scheme, self.database_format.as_str()) {
            (Scheme::Lin, _) | (Scheme::Ictv, "sql") => {
                return usage("that format cannot hold these ranks");
            }
            (_, "sql") => pending.add(taxonomy.write_sqlite(&output)?),
            _ => pending.write(&output, |out| {
                files::write_csv(out, "identifiers", &taxonomy.ranks(), genomes.clone())
            })?,
        }
        pending.commit()?;
        log::info!(
            "wrote {} lineages to {}",
            genomes.len(),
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
    /// Keep the first of conflicting lineages
    #[arg(short, long)]
    force: bool,
}

impl Grep {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        plan.reads(&self.taxonomy)?;
        let output = plan.file_if(&(!self.count).then(|| self.output.clone()))?;
        let pattern = RegexBuilder::new(&self.pattern)
            .case_insensitive(self.ignore_case)
            .build()
            .or_else(|error| usage(error.to_string()))?;
        let mut taxonomy = Taxonomy::new(Scheme::Standard, Identifiers::Full);
        self.taxonomy
            .iter()
            .try_for_each(|path| taxonomy.read(path, self.force))?;
        let rank = self
            .rank
            .as_deref()
            .map(|name| taxonomy.rank(name))
            .transpose()?;
        let matches = |lineage: &Lineage| {
            lineage
                .names()
                .iter()
                .enumerate()
                .any(|(at, name)| rank.is_none_or(|rank| rank == at) && pattern.is_match(name))
        };
        let mut genomes = taxonomy.genomes();
        genomes.retain(|(_, lineage)| matches(lineage) != self.invert_match);
        genomes.sort_unstable();
        log::info!("{} genomes match", genomes.len());
        if self.count && !crate::io::input::is_standard(&self.output) {
            log::warn!(
                "--count writes no table, so {} is not written",
                self.output.display()
            );
        }
        let mut pending = Pending::default();
        pending.write_if(&output, |out| {
            files::write_csv(out, "ident", &taxonomy.listed_ranks(), genomes)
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
        let (genomes, ranks) = (taxonomy.genomes(), taxonomy.ranks());
        // For each taxon: its genomes, and when it was first seen, walking each lineage upwards.
        let mut taxa = BTreeMap::<&[String], (usize, usize)>::new();
        for names in genomes.iter().flat_map(|(_, lineage)| {
            (0..ranks.len())
                .rev()
                .filter_map(|rank| lineage.names_to(rank))
        }) {
            let order = taxa.len();
            taxa.entry(names).or_insert((0, order)).0 += 1;
        }
        let mut taxa = Vec::from_iter(taxa);
        taxa.sort_unstable_by_key(|&(_, (count, order))| (std::cmp::Reverse(count), order));
        let mut pending = Pending::default();
        pending.write_if(&output, |out| {
            let rows = taxa.iter().map(|&(names, (count, _))| {
                cells![&ranks[names.len() - 1], count, names.join(";")]
            });
            write_table(out, Style::Csv, "rank lineage_count lineage", rows)
        })?;
        pending.commit()?;
        Ok(terminal::show(&plan, output.as_ref(), |out| {
            writeln!(
                out,
                "number of distinct taxonomic lineages: {}",
                genomes.len()
            )?;
            let counts = ranks.iter().zip(1..).map(|(rank, depth)| {
                (
                    rank,
                    taxa.iter()
                        .filter(|(names, _)| names.len() == depth)
                        .count(),
                )
            });
            counts
                .filter(|&(_, count)| count > 0)
                .try_for_each(|(rank, count)| {
                    writeln!(
                        out,
                        "rank {:<20} {count} distinct taxonomic lineages",
                        format!("{rank}:")
                    )
                })
        })?)
    }
}
