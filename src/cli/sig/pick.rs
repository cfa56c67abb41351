//! The commands that copy signatures unchanged.

use std::path::PathBuf;

use regex::RegexBuilder;

use super::{Containing, ManifestNeed, OutputArgs};
use crate::base::io::input;
use crate::base::io::output::{Pending, Plan};
use crate::cli::args::{self, Inputs};
use crate::cli::{Outcome, terminal, usage};
use crate::collection::edit::listing::{self, NewManifest};
use crate::collection::edit::{Change, copy};
use crate::collection::{IfNone, Pattern};
use crate::report::signatures as report;

/// Join signatures into one file, or convert between containers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig cat signatures/ more.zip -k 31 -o all.zip")]
pub(in crate::cli) struct Cat {
    /// Keep only the first sketch with each md5
    #[arg(short, long)]
    unique: bool,
    #[command(flatten)]
    to: OutputArgs,
    #[command(flatten)]
    inputs: Inputs,
}

impl Cat {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let to = self.to.declare(&plan)?;
        let inputs = self.inputs.open(&plan)?;
        let subset = inputs.subset();
        if self.unique {
            to.write(|writer| inputs.reading(|| copy::unique(&subset, IfNone::Warn, writer)))
        } else {
            to.copy(&subset, Change::Nothing, IfNone::Warn)
        }
    }
}

/// Take out the signatures with some name or md5, or those in a picklist
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig extract gtdb.zip --name GCF_000005845 -o ecoli.sig")]
pub(in crate::cli) struct Extract {
    #[command(flatten)]
    to: OutputArgs,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    containing: Containing,
}

impl Extract {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let to = self.to.declare(&plan)?;
        let inputs = self.inputs.open(&plan)?;
        let mut subset = self.containing.narrow(&inputs);
        subset.selection.md5_or_name = true;
        to.copy(&subset, Change::Nothing, IfNone::Fail)
    }
}

/// Take out the signatures whose name, file name or md5 matches a pattern
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig grep -i 'shewanella|vibrio' gtdb.zip -o some.zip")]
pub(in crate::cli) struct Grep {
    /// A regular expression
    pattern: String,
    /// Take those that do not match
    #[arg(short = 'v', long)]
    invert_match: bool,
    /// Match in any case
    #[arg(short, long)]
    ignore_case: bool,
    /// Write the manifest rows of the matches
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write no signatures
    #[arg(long, alias = "no-signatures-output", conflicts_with = "append")]
    silent: bool,
    /// Print the number of matches in each input, and write no signatures
    #[arg(short, long, conflicts_with = "append")]
    count: bool,
    #[command(flatten)]
    manifests: ManifestNeed,
    #[command(flatten)]
    to: OutputArgs,
    #[command(flatten)]
    inputs: Inputs,
}

impl Grep {
    pub fn run(self) -> Outcome {
        let pattern = self.pattern()?;
        let plan = Plan::new();
        let writes_signatures = !self.silent && !self.count;
        if !writes_signatures && !input::is_standard(&self.to.output) {
            log::warn!("--silent and --count write no signatures, so -o is not used");
        }
        let to = writes_signatures
            .then(|| self.to.declare(&plan))
            .transpose()?;
        let csv = self
            .csv
            .as_ref()
            .map(|path| NewManifest::csv(&plan, path))
            .transpose()?;
        let inputs = self.inputs.open(&plan)?;
        self.manifests.check(&inputs)?;
        let mut matches = inputs.subset();
        matches.selection.patterns.push(pattern);

        if let Some(mut to) = to {
            if csv.is_some() {
                listing::count_by_argument(&matches, csv.as_ref(), &mut to.companions)?;
            }
            return to.copy(&matches, Change::Nothing, IfNone::Fail);
        }
        let mut pending = Pending::default();
        let counts = listing::count_by_argument(&matches, csv.as_ref(), &mut pending)?;
        pending.commit()?;
        if self.count {
            terminal::print_text(&report::match_counts(
                inputs.collection.arguments(),
                &counts,
            ))?;
        }
        Ok(())
    }

    fn pattern(&self) -> Outcome<Pattern> {
        let regex = RegexBuilder::new(&self.pattern)
            .case_insensitive(self.ignore_case)
            .build();
        match regex {
            Ok(regex) if self.invert_match => Ok(Pattern::Exclude(regex)),
            Ok(regex) => Ok(Pattern::Include(regex)),
            Err(error) => usage(format!("the pattern is not valid: {error}")),
        }
    }
}

/// Write each sketch to a file of its own
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig split genomes.zip --output-dir sketches")]
pub(in crate::cli) struct Split {
    /// The folder to write into
    #[arg(long, alias = "outdir", value_name = "DIR", default_value = ".")]
    output_dir: PathBuf,
    /// How the files' names end, which decides their format
    #[arg(short = 'E', long, default_value = ".sig")]
    extension: String,
    #[command(flatten)]
    inputs: Inputs,
}

impl Split {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let folder = plan.folder(&self.output_dir)?;
        let inputs = self.inputs.open(&plan)?;
        let subset = inputs.subset();
        let mut pending = Pending::default();
        let written =
            inputs.reading(|| copy::split(&subset, &folder, &self.extension, &mut pending))?;
        pending.commit()?;
        args::report_written(written, &self.output_dir);
        Ok(())
    }
}
