//! `lauter tax metagenome`

use std::collections::BTreeSet;

use super::{Reports, Sources, write_all};
use crate::Error;
use crate::cli::{Outcome, usage};
use crate::io::input;
use crate::io::output::Plan;
use crate::report::tax::TaxReport;
use crate::taxonomy::Scheme;
use crate::taxonomy::summary::Summary;

/// Sum the gather results of metagenomes by taxon
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter tax metagenome -g gather.csv -t lineages.csv -F human\n  \
                        lauter tax metagenome -g *.csv -t lineages.csv -F lineage_summary -r genus -o all"
)]
pub(in crate::cli) struct Args {
    /// The formats to write [default: csv_summary]
    #[arg(short = 'F', long, num_args = 1.., value_name = "FORMAT")]
    output_format: Vec<Format>,
    /// Weight every format by abundance
    #[arg(long, overrides_with = "no_abundances")]
    use_abundances: bool,
    /// Count each k-mer once in the krona, lineage_summary, human and kreport formats
    #[arg(long, alias = "ignore-abundances")]
    no_abundances: bool,
    #[command(flatten)]
    reports: Reports,
    #[command(flatten)]
    sources: Sources,
}

/// In the order in which they are written, since one may inherit the sorting of another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
enum Format {
    LineageSummary,
    Krona,
    Human,
    CsvSummary,
    Kreport,
    Lingroup,
    Bioboxes,
}

impl Format {
    fn suffix(self) -> &'static str {
        match self {
            Self::LineageSummary => ".lineage_summary.tsv",
            Self::Krona => ".krona.tsv",
            Self::Human => ".human.txt",
            Self::CsvSummary => ".summarized.csv",
            Self::Kreport => ".kreport.txt",
            Self::Lingroup => ".lingroup.tsv",
            Self::Bioboxes => ".bioboxes.profile",
        }
    }
}

impl Args {
    fn formats(&self) -> Outcome<Vec<Format>> {
        let mut formats: BTreeSet<_> = self.output_format.iter().copied().collect();
        let to_terminal = input::is_standard(&self.reports.output_base);
        if self.reports.lingroup.is_some() && (formats.is_empty() || !to_terminal) {
            formats.insert(Format::Lingroup);
        } else if formats.is_empty() {
            formats.insert(if self.reports.v5 {
                Format::Human
            } else {
                Format::CsvSummary
            });
        }
        if formats.contains(&Format::Lingroup) && self.reports.lingroup.is_none() {
            return usage("the lingroup format needs --lins and --lingroup FILE");
        } else if formats
            .iter()
            .any(|format| matches!(format, Format::Krona | Format::LineageSummary))
            && self.reports.rank.is_none()
        {
            return usage("the krona and lineage_summary formats need --rank");
        }
        Ok(formats.into_iter().collect())
    }

    pub fn run(self) -> Outcome {
        let formats = self.formats()?;
        let plan = Plan::new();
        let outputs = self
            .reports
            .declare(&plan, formats.iter().map(|format| format.suffix()))?;
        let (samples, taxonomy) = self.sources.load(&plan)?;
        let rank = self
            .reports
            .rank(&taxonomy)?
            .unwrap_or_else(|| taxonomy.default_rank());
        let mut summaries: Vec<_> = samples
            .iter()
            .map(|sample| Summary::new(sample, &taxonomy))
            .collect();

        let has = |format| formats.contains(&format);
        if samples.len() > 1
            && (has(Format::Kreport) || has(Format::Lingroup) || has(Format::Bioboxes))
        {
            return usage(format!(
                "the kreport, lingroup and bioboxes formats hold one sample, and there are {}",
                samples.len()
            ));
        } else if taxonomy.scheme != Scheme::Standard
            && (has(Format::Kreport) || has(Format::Bioboxes))
        {
            return usage(
                "the kreport and bioboxes formats need the standard ranks, not --lins or --ictv",
            );
        }
        let mut taxa = summaries[0].ranks.iter().flatten();
        if let Some(taxon) = taxa.find(|taxon| {
            has(Format::Bioboxes) && taxon.is_classified() && taxon.lineage.taxids().is_empty()
        }) {
            let cause = format!(
                "bioboxes needs taxids, and the taxonomy has no `taxpath` for {}",
                taxon.lineage
            );
            return Err(Error::invalid(format_args!(
                "{cause}; `lauter profile` writes this format without them"
            ))
            .into());
        }
        let weighted = !self.no_abundances && (self.use_abundances || self.reports.v5);
        let mut shares = samples.iter().flat_map(|sample| &sample.shares).peekable();
        if weighted
            && shares.peek().is_some()
            && shares.all(|share| share.fraction == share.weighted)
        {
            log::warn!(
                "the gather results have no abundances to weight by; sketch reads with -p abund"
            );
        }

        let (ranks, lingroups) = (taxonomy.ranks(), self.reports.lingroups()?);
        let report = TaxReport {
            ranks: &ranks,
            lingroups: &lingroups,
            rounded: input::is_standard(outputs[0].path()),
        };
        write_all(&formats, &outputs, |format, out| match format {
            Format::LineageSummary => report.lineage_summary(out, &summaries, rank, weighted),
            Format::Krona => report.krona(out, &summaries, rank, weighted),
            Format::Human => {
                summaries
                    .iter_mut()
                    .for_each(|summary| summary.sort(rank, true));
                report.human(out, &summaries, rank, !self.no_abundances)
            }
            Format::CsvSummary => {
                summaries.iter_mut().for_each(|summary| {
                    (0..ranks.len()).for_each(|rank| summary.sort(rank, weighted))
                });
                report.csv_summary(out, &summaries)
            }
            Format::Kreport => report.kreport(out, &summaries[0], !self.no_abundances),
            Format::Lingroup => report.lingroup(out, &summaries[0]),
            Format::Bioboxes => report.bioboxes(out, &summaries[0]),
        })
    }
}
