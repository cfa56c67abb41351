//! `lauter tax genome`

use std::collections::BTreeSet;

use super::{Reports, Sources, write_all};
use crate::cli::{Outcome, args, usage};
use crate::io::input;
use crate::io::output::Plan;
use crate::report::tax::TaxReport;
use crate::taxonomy::summary::Summary;
use crate::taxonomy::{Lineage, Taxon, files};

/// Classify genomes from their gather results
///
/// Each genome gets the lowest rank at which one taxon holds enough of it.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter tax genome -g bin1.csv bin2.csv -t lineages.csv --ani-threshold 0.95"
)]
pub(in crate::cli) struct Args {
    /// The formats to write [default: csv_summary]
    #[arg(short = 'F', long, num_args = 1.., value_name = "FORMAT")]
    output_format: Vec<Format>,
    /// The share of a genome that a taxon must hold
    #[arg(long, value_name = "FRACTION", default_value = "0.1", value_parser = args::fraction)]
    containment_threshold: f64,
    /// The identity that a taxon must reach, in place of --containment-threshold
    #[arg(long, alias = "aai-threshold", value_name = "FRACTION", value_parser = args::fraction)]
    ani_threshold: Option<f64>,
    #[command(flatten)]
    reports: Reports,
    #[command(flatten)]
    sources: Sources,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
enum Format {
    CsvSummary,
    Human,
    Krona,
    LineageCsv,
}

impl Args {
    pub fn run(self) -> Outcome {
        let mut formats = Vec::from_iter(BTreeSet::from_iter(self.output_format.iter().copied()));
        if formats.is_empty() {
            formats.push(if self.reports.v5 {
                Format::Human
            } else {
                Format::CsvSummary
            });
        } else if formats.contains(&Format::Krona) && self.reports.rank.is_none() {
            return usage("the krona format needs --rank");
        }
        let plan = Plan::new();
        let outputs = self.reports.declare(
            &plan,
            formats.iter().map(|format| match format {
                Format::CsvSummary => ".classifications.csv",
                Format::Human => ".human.txt",
                Format::Krona => ".krona.tsv",
                Format::LineageCsv => ".lineage.csv",
            }),
        )?;
        let (samples, taxonomy) = self.sources.load(&plan)?;
        let (ranks, lingroups) = (taxonomy.ranks(), self.reports.lingroups()?);
        let tried: Vec<_> = self
            .reports
            .rank(&taxonomy)?
            .map_or(0..ranks.len(), |rank| rank..rank + 1)
            .collect();
        let eligible = |lineage: &Lineage| {
            lingroups.is_empty()
                || lingroups
                    .iter()
                    .any(|(_, lin)| lin.names() == lineage.names())
        };
        let enough = |taxon: &Taxon| match self.ani_threshold {
            Some(threshold) => taxon.ani >= Some(threshold),
            None => taxon.fraction >= self.containment_threshold,
        };
        let classify = |sample| {
            (
                sample,
                Summary::new(sample, &taxonomy).classify(&tried, eligible, enough),
            )
        };
        let genomes: Vec<_> = samples.iter().map(classify).collect();

        let report = TaxReport {
            ranks: &ranks,
            lingroups: &[],
            rounded: input::is_standard(outputs[0].path()),
        };
        let taxa = || {
            genomes
                .iter()
                .map(|(sample, classification)| (sample.name.as_str(), &classification.taxon))
        };
        write_all(&formats, &outputs, |format, out| match format {
            Format::CsvSummary => report.classifications(out, &genomes),
            Format::Human => report.human_classifications(out, &genomes),
            Format::Krona => report.krona_rows(
                out,
                tried[0],
                taxa().map(|(_, taxon)| (taxon.fraction, &taxon.lineage)),
            ),
            Format::LineageCsv => files::write_csv(
                out,
                "ident",
                &taxonomy.listed_ranks(),
                taxa().map(|(name, taxon)| (name, &taxon.lineage)),
            ),
        })
    }
}
