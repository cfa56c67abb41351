//! `lauter tax metagenome`

use std::collections::BTreeSet;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use super::{Reports, Sources, write_all};
use crate::base::io::input;
use crate::base::io::output::{Destination, Plan};
use crate::cli::manner::is_sourmash;
use crate::cli::{Outcome, usage};
use crate::report::tax::metagenome::{Format, Report, Settings, Weighting};

/// Sum the gather results of metagenomes by taxon
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter tax metagenome -g gather.csv -t lineages.csv -F human\n  \
                        lauter tax metagenome -g *.csv -t lineages.csv -F lineage_summary -r genus -o all"
)]
pub(in crate::cli) struct Args {
    /// The formats to write [default: csv_summary]
    #[arg(short = 'F', long, num_args = 0.., value_name = "FORMAT")]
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

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        &[
            Self::LineageSummary,
            Self::Krona,
            Self::Human,
            Self::CsvSummary,
            Self::Kreport,
            Self::Lingroup,
            Self::Bioboxes,
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Self::LineageSummary => "lineage_summary",
            Self::Krona => "krona",
            Self::Human => "human",
            Self::CsvSummary => "csv_summary",
            Self::Kreport => "kreport",
            Self::Lingroup => "lingroup",
            Self::Bioboxes => "bioboxes",
        }))
    }
}

impl Args {
    pub fn run(self) -> Outcome {
        let mut formats = self.formats()?;
        let plan = Plan::new();
        let mut outputs = self
            .reports
            .declare(&plan, formats.iter().map(|format| format.suffix()))?;
        let (samples, taxonomy) = self.sources.load(&plan)?;
        let rank = self.reports.rank(&taxonomy)?;
        if samples.len() > 1 {
            skip_formats_for_one_sample(&mut formats, &mut outputs);
        }
        for format in &formats {
            if let Some(objection) = format.objection(samples.len(), taxonomy.scheme) {
                return usage(objection);
            }
        }
        let settings = Settings {
            rank: rank.unwrap_or_else(|| taxonomy.default_rank()),
            weighting: self.weighting(),
            precision: self.reports.precision(),
            lingroups: self.reports.lingroups()?,
        };
        let mut report = Report::new(&samples, &taxonomy, settings);
        if is_sourmash() {
            for &format in &formats {
                report.check_as_sourmash(format, &taxonomy)?;
            }
        }
        if formats.contains(&Format::Bioboxes) {
            report.require_taxids()?;
        }
        write_all(&formats, &outputs, |format, out| report.write(format, out))
    }

    /// Each format once, in the order of writing.
    fn formats(&self) -> Outcome<Vec<Format>> {
        let Reports {
            lingroup,
            output_base,
            rank,
            v5,
            ..
        } = &self.reports;
        let mut formats: BTreeSet<_> = self.output_format.iter().copied().collect();
        // Lingroups bring their own format, unless another has taken standard output.
        if lingroup.is_some() && (formats.is_empty() || !input::is_standard(output_base)) {
            formats.insert(Format::Lingroup);
        } else if formats.is_empty() {
            formats.insert(if *v5 {
                Format::Human
            } else {
                Format::CsvSummary
            });
        }
        if formats.contains(&Format::Lingroup) && lingroup.is_none() {
            return usage("the lingroup format needs --lins and --lingroup FILE");
        }
        if formats.iter().any(|format| format.needs_rank()) && rank.is_none() {
            return usage("the krona and lineage_summary formats need --rank");
        }
        Ok(formats.into_iter().collect())
    }

    fn weighting(&self) -> Weighting {
        if self.no_abundances {
            Weighting::Never
        } else if self.use_abundances || self.reports.v5 {
            Weighting::Always
        } else {
            Weighting::ByFormat
        }
    }
}

/// Drops those formats and their outputs, unless nothing would be left to write.
fn skip_formats_for_one_sample(formats: &mut Vec<Format>, outputs: &mut Vec<Destination>) {
    if formats.iter().all(|format| format.holds_one_sample()) {
        return;
    }
    while let Some(position) = formats.iter().position(|format| format.holds_one_sample()) {
        formats.remove(position);
        log::warn!(
            "{} is not written, since its format holds one sample and there are several",
            outputs.remove(position).path().display()
        );
    }
}
