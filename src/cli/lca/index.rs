//! `lauter lca index`

use std::path::PathBuf;

use super::Columns;
use crate::base::hint::Hint;
use crate::base::io::output::Plan;
use crate::cli::args::{self, Select};
use crate::cli::{Outcome, usage};
use crate::compat::lca::build::{Draft, Leftovers, Recipe, Unplaced};
use crate::compat::lca::report;
use crate::compat::lca::sheet::{Cut, Sheet};
use crate::compat::lca::store::Form;
use crate::{Molecule, Params, Scaled};

/// Build an LCA database from sketches and a table of their lineages
///
/// It takes DNA sketches with k=31, unless others are selected.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter lca index lineages.csv db.lca.json.gz genomes.zip --split-identifiers"
)]
pub(in crate::cli) struct Args {
    /// A table of identifiers, each followed by its names from superkingdom to strain
    csv: PathBuf,
    /// The database to write; .lca.json or .lca.sql is added if need be
    output: PathBuf,
    /// Signature files, zips, directories or other collections
    #[arg(required_unless_present = "from_file")]
    signatures: Vec<PathBuf>,
    /// Also read the files listed here, one on each line
    #[arg(long, value_name = "FILE")]
    from_file: Option<PathBuf>,
    /// Downsample the sketches to this scaled
    #[arg(long, value_name = "N", default_value = "10000", value_parser = args::scaled)]
    scaled: Scaled,
    /// The format of the database
    #[arg(short = 'F', long, value_name = "FORMAT", default_value = "json")]
    database_format: Format,
    #[command(flatten)]
    columns: Columns,
    /// Cut names and identifiers at their first space or dot
    #[arg(long)]
    split_identifiers: bool,
    /// With --split-identifiers, cut only at a space
    #[arg(long)]
    keep_identifier_versions: bool,
    /// Leave out sketches that have no lineage
    #[arg(long)]
    require_taxonomy: bool,
    /// With --require-taxonomy, fail on such a sketch
    #[arg(long)]
    fail_on_missing_taxonomy: bool,
    /// List the sketches and lineages that do not pair up, if there are any
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Accept a table that looks mistaken, try every file in a directory, and skip unreadable ones
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    select: Select,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Json,
    Sql,
}

impl Args {
    pub fn run(self) -> Outcome {
        let form = match self.database_format {
            Format::Json => Form::Json,
            Format::Sql => Form::Sql,
        };
        let path = form.complete(&self.output);
        if path.exists() {
            return usage(format!(
                "{} exists, and an LCA database is never replaced",
                path.display()
            ));
        }
        let plan = Plan::new();
        let output = plan.file(&path)?;
        let report = plan.file_if(&self.report)?;
        plan.reads([&self.csv])?;
        let recipe = self.recipe();
        let sheet = Sheet::read(&self.csv, self.columns.layout(recipe.cut, self.force))?;
        let paths = args::with_listed(&self.signatures, self.from_file.as_ref(), &plan)?;
        let inputs = self.select.open(paths, self.force, &plan)?;
        let mut subset = inputs.subset();
        let usual = Params::defaults(Molecule::Dna);
        subset.selection.ksize.get_or_insert(usual.ksize);
        subset.selection.molecule.get_or_insert(usual.molecule);

        let draft = inputs.reading(|| Draft::new(&subset, &sheet, recipe))?;
        let leftovers = draft.leftovers();
        let mut pending = form.stage(&draft, &output)?;
        // sourmash writes no empty report, but one from an earlier run must not pass for this one's.
        let report = report.filter(|file| !leftovers.is_empty() || file.path().exists());
        pending.write_if(&report, |out| report::leftovers(out, &leftovers))?;
        pending.commit()?;
        mention(&leftovers);
        args::report_written(draft.len(), &path);
        Ok(())
    }

    fn recipe(&self) -> Recipe {
        if self.fail_on_missing_taxonomy && !self.require_taxonomy {
            log::warn!("--fail-on-missing-taxonomy takes effect only with --require-taxonomy");
        }
        let cut = match (self.split_identifiers, self.keep_identifier_versions) {
            (false, _) => Cut::Nowhere,
            (true, true) => Cut::AtSpace,
            (true, false) => Cut::AtSpaceOrDot,
        };
        let unplaced = match (self.require_taxonomy, self.fail_on_missing_taxonomy) {
            (false, _) => Unplaced::Keep,
            (true, false) => Unplaced::Skip,
            (true, true) => Unplaced::Fail,
        };
        Recipe {
            scaled: self.scaled,
            cut,
            unplaced,
        }
    }
}

fn mention(leftovers: &Leftovers) {
    if let [first, ..] = leftovers.duplicates[..] {
        let count = leftovers.duplicates.len();
        log::warn!("sketches that repeat an earlier one are left out: {count}, such as `{first}`");
    }
    if let [first, ..] = leftovers.without_lineage[..] {
        let count = leftovers.without_lineage.len();
        log::warn!(
            "sketches without a lineage: {count}, such as `{first}`{}",
            Hint::LcaIdentifiers
        );
    }
    if let [first, ..] = leftovers.without_sketch[..] {
        let count = leftovers.without_sketch.len();
        log::info!("lineages without a sketch: {count}, such as that of `{first}`");
    }
}
