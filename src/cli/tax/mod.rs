//! `lauter tax`

mod annotate;
mod genome;
mod metagenome;
mod tables;

use std::collections::HashSet;
use std::io;
use std::path::PathBuf;

use super::manner::is_sourmash;
use super::{Outcome, args, usage};
use crate::base::io::input;
use crate::base::io::output::{Destination, Output, Pending, Plan, is_stream};
use crate::report::tax::Precision;
use crate::taxonomy::results::{self, SampleResult};
use crate::taxonomy::{Habits, Identifiers, Lingroup, OnMissing, Scheme};
use crate::{Error, Result, Taxonomy};

/// Add lineages to gather results, and sum them by rank
#[derive(clap::Subcommand)]
#[command(after_help = "Example:\n  lauter tax metagenome -g gather.csv -t lineages.csv -F human")]
pub(super) enum Command {
    Metagenome(metagenome::Args),
    #[command(alias = "classify")]
    Genome(genome::Args),
    Annotate(annotate::Args),
    Prepare(tables::Prepare),
    Grep(tables::Grep),
    Summarize(tables::Summarize),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Metagenome(args) => args.run(),
            Self::Genome(args) => args.run(),
            Self::Annotate(args) => args.run(),
            Self::Prepare(args) => args.run(),
            Self::Grep(args) => args.run(),
            Self::Summarize(args) => args.run(),
        }
    }
}

/// How to read a taxonomy.
#[derive(clap::Args)]
#[command(next_help_heading = "Taxonomy")]
pub(super) struct Reading {
    /// Match identifiers with their versions, such as the .1 of GCF_000005845.1
    #[arg(long)]
    keep_identifier_versions: bool,
    /// Match whole names, spaces and versions included
    #[arg(long)]
    keep_full_identifiers: bool,
    /// The lineages are Life Identification Numbers, in a column `lin`
    #[arg(long, alias = "lin-taxonomy", conflicts_with = "ictv")]
    lins: bool,
    /// The lineages have the ICTV's ranks
    #[arg(long, alias = "ictv-taxonomy")]
    ictv: bool,
    /// Keep the first of conflicting entries, and skip files that are empty or unreadable
    #[arg(short, long)]
    force: bool,
}

impl Reading {
    pub fn load(&self, paths: &[PathBuf]) -> Result<Taxonomy> {
        let scheme = match (self.lins, self.ictv) {
            (true, _) => Scheme::Lin,
            (_, true) => Scheme::Ictv,
            _ => Scheme::Standard,
        };
        let identifiers = match (self.keep_full_identifiers, self.keep_identifier_versions) {
            (true, _) => Identifiers::Full,
            (_, true) => Identifiers::Versioned,
            _ => Identifiers::Unversioned,
        };
        load_taxonomy(Taxonomy::new(scheme, identifiers), paths, self.force)
    }
}

fn habits() -> Habits {
    if is_sourmash() {
        Habits::Sourmash
    } else {
        Habits::Own
    }
}

/// Adds files to an `empty` taxonomy. As in sourmash, it may stay empty under that name.
fn load_taxonomy(empty: Taxonomy, paths: &[PathBuf], force: bool) -> Result<Taxonomy> {
    let paths = Vec::from_iter(
        paths
            .iter()
            .map(|path| crate::inputs::installed::locate(path)),
    );
    let taxonomy = empty.with_habits(habits()).with_files(&paths, force)?;
    if force && !is_sourmash() {
        require_lineages(&taxonomy)?;
    }
    Ok(taxonomy)
}

fn require_lineages(taxonomy: &Taxonomy) -> Result<()> {
    if taxonomy.is_empty() {
        return Err(Error::invalid("none of the taxonomies has a lineage"));
    }
    Ok(())
}

/// Gather results and a taxonomy.
#[derive(clap::Args)]
struct Sources {
    /// CSV files from gather
    #[arg(short, long, num_args = 0.., value_name = "FILE", required_unless_present = "from_file")]
    gather_csv: Vec<PathBuf>,
    /// Also read the gather files listed here, one on each line
    #[arg(long, value_name = "FILE")]
    from_file: Option<PathBuf>,
    /// Lineage tables (CSV, SQLite, GTDB's and GTDB-Tk's files) or an index; later ones override
    #[arg(short, long, alias = "taxonomy-csv", num_args = 1.., value_name = "FILE", required = true)]
    taxonomy: Vec<PathBuf>,
    /// Fail if a match has no lineage, instead of counting it as unclassified
    #[arg(long)]
    fail_on_missing_taxonomy: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Sources {
    /// Each gather file once. These and the taxonomies are declared as inputs.
    fn gather_files(&self, plan: &Plan) -> Outcome<Vec<PathBuf>> {
        let mut files = args::with_listed(&self.gather_csv, self.from_file.as_ref(), plan)?;
        plan.reads(&self.taxonomy)?;
        if files.is_empty() {
            return usage("name a gather file with -g or --from-file");
        }
        let mut seen = HashSet::new();
        files.retain(|file| seen.insert(file.clone()));
        Ok(files)
    }

    fn taxonomy(&self) -> Result<Taxonomy> {
        let taxonomy = self.reading.load(&self.taxonomy)?;
        if is_sourmash() {
            require_lineages(&taxonomy)?;
        }
        Ok(taxonomy)
    }

    fn load(&self, plan: &Plan) -> Outcome<(Vec<SampleResult>, Taxonomy)> {
        let files = self.gather_files(plan)?;
        let taxonomy = self.taxonomy()?;
        let samples = results::read_all(&files, self.reading.force, habits())?;
        taxonomy.check_samples(&samples, self.on_missing())?;
        Ok((samples, taxonomy))
    }

    fn on_missing(&self) -> OnMissing {
        if self.fail_on_missing_taxonomy {
            OnMissing::Fail
        } else {
            OnMissing::Warn
        }
    }
}

/// Where reports go, and at which rank.
#[derive(clap::Args)]
struct Reports {
    /// Write each format to BASE plus a suffix; - is standard output
    #[arg(
        short,
        long,
        alias = "output",
        value_name = "BASE",
        default_value = "-"
    )]
    output_base: PathBuf,
    /// Write into this folder
    #[arg(long, value_name = "DIR")]
    output_dir: Option<PathBuf>,
    /// The rank, or the position in a LIN, to report
    #[arg(short, long, aliases = ["position", "lin-position"])]
    rank: Option<String>,
    /// A table of named groups of LINs, with the columns name and lin
    #[arg(long, alias = "lingroups", value_name = "FILE", requires = "lins")]
    lingroup: Option<PathBuf>,
    /// Use the defaults of sourmash 5: the human format, weighted by abundance
    #[arg(long, overrides_with = "v4")]
    v5: bool,
    /// Use the defaults of sourmash 4 (the default)
    #[arg(long)]
    v4: bool,
}

impl Reports {
    /// Declares the output for each suffix, and the table of lingroups as an input.
    fn declare(
        &self,
        plan: &Plan,
        suffixes: impl ExactSizeIterator<Item = &'static str>,
    ) -> Outcome<Vec<Destination>> {
        plan.reads(&self.lingroup)?;
        let paths = self.paths(suffixes)?;
        Ok(paths
            .iter()
            .map(|path| plan.file(path))
            .collect::<Result<_>>()?)
    }

    /// The path for each suffix.
    fn paths(
        &self,
        suffixes: impl ExactSizeIterator<Item = &'static str>,
    ) -> Outcome<Vec<PathBuf>> {
        if self.output_dir.is_some() && input::is_standard(&self.output_base) {
            log::warn!(
                "without -o BASE, the report goes to standard output and not into --output-dir"
            );
        }
        if is_stream(&self.output_base) {
            return match suffixes.len() {
                1 => Ok(vec![self.output_base.clone()]),
                _ => usage("several formats cannot share standard output; add -o BASE"),
            };
        }
        let folder = self.output_dir.clone().unwrap_or_default();
        let mut paths = Vec::new();
        for suffix in suffixes {
            let mut path = folder.join(&self.output_base).into_os_string();
            path.push(suffix);
            paths.push(path.into());
        }
        Ok(paths)
    }

    fn rank(&self, taxonomy: &Taxonomy) -> Outcome<Option<usize>> {
        let rank = self.rank.as_deref().map(|name| taxonomy.rank(name));
        let rank = rank.transpose().or_else(|error| usage(error.to_string()))?;
        if is_sourmash()
            && let Some(rank) = rank
        {
            taxonomy.require_rank(rank)?;
        }
        Ok(rank)
    }

    fn lingroups(&self) -> Result<Vec<Lingroup>> {
        self.lingroup
            .as_deref()
            .map_or(Ok(Vec::new()), Lingroup::read_all)
    }

    fn precision(&self) -> Precision {
        if input::is_standard(&self.output_base) {
            Precision::Rounded
        } else {
            Precision::Exact
        }
    }
}

/// Writes each format to its output, and puts them all in place together.
fn write_all<F: Copy>(
    formats: &[F],
    outputs: &[Destination],
    mut write: impl FnMut(F, &mut Output) -> io::Result<()>,
) -> Outcome {
    let mut pending = Pending::default();
    for (&format, output) in formats.iter().zip(outputs) {
        pending.write(output, |out| write(format, out))?;
    }
    pending.commit()?;
    for file in outputs.iter().filter(|output| !output.is_stream()) {
        log::info!("wrote {}", file.path().display());
    }
    Ok(())
}
