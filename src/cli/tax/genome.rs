//! `lauter tax genome`

use std::collections::BTreeSet;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use super::{Reports, Sources, write_all};
use crate::base::io::output::Plan;
use crate::cli::manner::is_sourmash;
use crate::cli::{Outcome, args, usage};
use crate::report::tax::genome::{Format, Report};
use crate::taxonomy::results::SampleResult;
use crate::{Criteria, Error, Taxonomy};

/// Classify genomes from their gather results
///
/// Each genome gets the lowest rank at which one taxon holds enough of it.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter tax genome -g bin1.csv bin2.csv -t lineages.csv --ani-threshold 0.95"
)]
pub(in crate::cli) struct Args {
    /// The formats to write [default: csv_summary]
    #[arg(short = 'F', long, num_args = 0.., value_name = "FORMAT")]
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

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::CsvSummary, Self::Human, Self::Krona, Self::LineageCsv]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Self::CsvSummary => "csv_summary",
            Self::Human => "human",
            Self::Krona => "krona",
            Self::LineageCsv => "lineage_csv",
        }))
    }
}

impl Args {
    pub fn run(self) -> Outcome {
        let formats = self.formats()?;
        let plan = Plan::new();
        let outputs = self
            .reports
            .declare(&plan, formats.iter().map(|format| format.suffix()))?;
        let (mut genomes, taxonomy) = self.sources.load(&plan)?;
        let criteria = self.criteria(&taxonomy)?;
        let all = genomes.len();
        if is_sourmash() {
            drop_unclassifiable(&mut genomes, &taxonomy, self.reports.rank(&taxonomy)?);
            if genomes.is_empty() {
                return Err(Error::invalid("no genome could be classified").into());
            }
        }
        let report = Report::new(&genomes, &taxonomy, &criteria, self.reports.precision())?;
        write_all(&formats, &outputs, |format, out| report.write(format, out))?;
        if genomes.len() < all && !self.sources.reading.force {
            let cause = format!(
                "only {} of {all} genomes could be classified; --force allows that",
                genomes.len()
            );
            return Err(Error::invalid(cause).into());
        }
        Ok(())
    }

    /// Each format once, in the order of writing.
    fn formats(&self) -> Outcome<Vec<Format>> {
        let mut formats: BTreeSet<_> = self.output_format.iter().copied().collect();
        if formats.is_empty() {
            formats.insert(if self.reports.v5 {
                Format::Human
            } else {
                Format::CsvSummary
            });
        }
        if formats.contains(&Format::Krona) && self.reports.rank.is_none() {
            return usage("the krona format needs --rank");
        }
        Ok(formats.into_iter().collect())
    }

    fn criteria(&self, taxonomy: &Taxonomy) -> Outcome<Criteria> {
        let mut criteria = Criteria::new()
            .min_containment(self.containment_threshold)
            .lingroups(self.reports.lingroups()?);
        if let Some(ani) = self.ani_threshold {
            criteria = criteria.min_ani(ani);
        }
        if let Some(rank) = self.reports.rank(taxonomy)? {
            criteria = criteria.rank(&taxonomy.ranks()[rank]);
        }
        Ok(criteria)
    }
}

/// sourmash has no row for a genome without a taxon, where ours says `nomatch`.
fn drop_unclassifiable(genomes: &mut Vec<SampleResult>, taxonomy: &Taxonomy, rank: Option<usize>) {
    genomes.retain(|genome| {
        let outcome = taxonomy.require_classified(genome, rank);
        outcome
            .inspect_err(|error| log::warn!("{error}, so it is left out"))
            .is_ok()
    });
}
