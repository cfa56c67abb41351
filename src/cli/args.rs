//! Groups of arguments that several commands share, and what they resolve to.

use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, TypedValueParser};
use regex::{Regex, RegexBuilder};

use super::{Outcome, manner, progress, usage};
use crate::base::io::output::Plan;
use crate::base::io::{input, text};
use crate::collection::overlaps::Threshold;
use crate::collection::writer::{Format, Target, Writer};
use crate::collection::{Found, IfNone, Pattern, Picklist, PicklistSpec, Selection, Subset};
use crate::inputs::installed;
use crate::{Collection, Error, Ksize, Molecule, Result, Scaled};

/// Which kind of sketch to use.
#[derive(clap::Args)]
#[command(next_help_heading = "Selection")]
pub(super) struct Kind {
    /// Use sketches with this k-mer size
    #[arg(short, long, value_name = "K")]
    pub ksize: Option<Ksize>,
    /// Use DNA sketches
    #[arg(long, aliases = ["rna", "nucleotide"], group = "molecule")]
    dna: bool,
    /// Use protein sketches
    #[arg(long, group = "molecule")]
    protein: bool,
    /// Use Dayhoff-encoded sketches
    #[arg(long, group = "molecule")]
    dayhoff: bool,
    /// Use hydrophobic-polar sketches
    #[arg(long, alias = "hydrophobic-polar", group = "molecule")]
    hp: bool,
    /// Use skipmer sketches that keep 1 base of 3
    #[arg(long, alias = "skipmer-m1n3", group = "molecule")]
    skipm1n3: bool,
    /// Use skipmer sketches that keep 2 bases of 3
    #[arg(long, alias = "skipmer-m2n3", group = "molecule")]
    skipm2n3: bool,
    // As in sourmash, each of these only cancels its own flag.
    #[arg(long, hide = true, aliases = ["no-rna", "no-nucleotide"], overrides_with = "dna")]
    no_dna: bool,
    #[arg(long, hide = true, overrides_with = "protein")]
    no_protein: bool,
    #[arg(long, hide = true, overrides_with = "dayhoff")]
    no_dayhoff: bool,
    #[arg(
        long,
        hide = true,
        alias = "no-hydrophobic-polar",
        overrides_with = "hp"
    )]
    no_hp: bool,
    #[arg(
        long,
        hide = true,
        alias = "no-skipmer-m1n3",
        overrides_with = "skipm1n3"
    )]
    no_skipm1n3: bool,
    #[arg(
        long,
        hide = true,
        alias = "no-skipmer-m2n3",
        overrides_with = "skipm2n3"
    )]
    no_skipm2n3: bool,
}

impl Kind {
    pub fn selection<'a>(&self) -> Selection<'a> {
        let flags = [
            (self.dna, Molecule::Dna),
            (self.protein, Molecule::Protein),
            (self.dayhoff, Molecule::Dayhoff),
            (self.hp, Molecule::Hp),
            (self.skipm1n3, Molecule::Skipm1n3),
            (self.skipm2n3, Molecule::Skipm2n3),
        ];
        let molecule = flags
            .into_iter()
            .find_map(|(is_set, molecule)| is_set.then_some(molecule));
        Selection {
            ksize: self.ksize,
            molecule,
            ..Selection::default()
        }
    }
}

/// Which sketches of a collection to use.
#[derive(clap::Args)]
#[command(next_help_heading = "Selection")]
pub(super) struct Select {
    #[command(flatten)]
    pub kind: Kind,
    /// Use the sketches that a table's column lists
    ///
    /// TYPE is name, ident, identprefix, md5 or md5short. With an empty COLUMN it is gather, search,
    /// prefetch or manifest. Add :exclude to leave those sketches out instead.
    #[arg(long, value_name = "FILE:COLUMN:TYPE")]
    pub picklist: Option<PicklistSpec>,
    /// Fail if a value in the picklist matches no sketch
    #[arg(long)]
    picklist_require_all: bool,
    /// Use sketches whose name, file name or md5 matches, in any case
    #[arg(long, value_name = "REGEX", value_parser = any_case)]
    include_db_pattern: Option<Regex>,
    /// Leave out sketches whose name, file name or md5 matches, in any case
    #[arg(long, value_name = "REGEX", value_parser = any_case)]
    exclude_db_pattern: Option<Regex>,
    #[command(flatten)]
    debug: Debug,
}

#[derive(clap::Args)]
pub(super) struct Debug {
    /// Say which files are read
    #[arg(short, long, help_heading = "General")]
    debug: bool,
}

impl Debug {
    pub fn list(&self, collection: &Collection) {
        if self.debug {
            for source in collection.sources() {
                log::info!("reading {}", source.path.display());
            }
        }
    }
}

fn any_case(pattern: &str) -> Result<Regex, regex::Error> {
    RegexBuilder::new(pattern).case_insensitive(true).build()
}

/// An open collection, and the sketches in it that were asked for.
pub(super) struct Selected<'a> {
    pub collection: Collection,
    pub picklist: Option<Picklist>,
    args: &'a Select,
}

impl Select {
    /// For a run that reads no collection. `reason` says why it does not.
    pub fn warn_if_given(&self, reason: &str) {
        let Selection {
            ksize, molecule, ..
        } = self.kind.selection();
        let selects = ksize.is_some()
            || molecule.is_some()
            || self.picklist.is_some()
            || self.include_db_pattern.is_some()
            || self.exclude_db_pattern.is_some();
        if selects {
            log::warn!("the flags that select sketches have no effect, since {reason}");
        }
    }

    /// Opens `paths`, and declares every file that they lead to as an input.
    pub fn open(&self, paths: Vec<PathBuf>, force: bool, plan: &Plan) -> Outcome<Selected<'_>> {
        let paths = Vec::from_iter(paths.iter().map(|path| installed::locate(path)));
        plan.reads(&paths)?;
        plan.reads(self.picklist.iter().map(|spec| &spec.path))?;
        let picklist = self.picklist.as_ref().map(PicklistSpec::load).transpose()?;
        let collection = Collection::open_with(paths, force)?;
        plan.reads(collection.files())?;
        self.debug.list(&collection);
        self.check_patterns(&collection)?;
        let selected = Selected {
            collection,
            picklist,
            args: self,
        };
        if self.picklist_require_all
            && let Some(picklist) = &selected.picklist
            && !picklist.excludes()
        {
            selected.subset().count()?;
            picklist.require_all_matched()?;
        }
        Ok(selected)
    }

    fn check_patterns(&self, collection: &Collection) -> Result<()> {
        let patterns = self
            .include_db_pattern
            .iter()
            .chain(&self.exclude_db_pattern)
            .count();
        if patterns == 0 {
            return Ok(());
        }
        manner::refuse_if(
            patterns > 1 || self.picklist.is_some(),
            "give only one of --picklist, --include-db-pattern and --exclude-db-pattern",
        )?;
        manner::require_manifests(collection, "select from it with --picklist")
    }
}

impl Selected<'_> {
    pub fn selection(&self) -> Selection<'_> {
        let include = self.args.include_db_pattern.clone().map(Pattern::Include);
        let exclude = self.args.exclude_db_pattern.clone().map(Pattern::Exclude);
        Selection {
            picklist: self.picklist.as_ref(),
            patterns: include.into_iter().chain(exclude).collect(),
            ..self.args.kind.selection()
        }
    }

    pub fn subset(&self) -> Subset<'_> {
        Subset::new(&self.collection, self.selection())
    }

    /// Runs `work` while a progress bar follows the reading of the collection.
    pub fn reading<T>(&self, work: impl FnOnce() -> T) -> T {
        progress::reading(&self.collection, work)
    }

    /// [`Subset::scan`] under a progress bar. It is an error if no sketch is selected.
    pub fn scan<T: Send>(
        &self,
        map: impl Fn(Found) -> Result<T> + Sync,
        sink: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        self.reading(|| self.subset().scan(IfNone::Fail, map, sink))
    }
}

/// Signature files, named on the command line or in a list.
#[derive(clap::Args)]
pub(super) struct Inputs {
    /// Signature files, zips, directories or other collections
    // The last one of `sig rename` is a name, which may be empty or a negative number.
    #[arg(allow_negative_numbers = true, value_parser = OsStringValueParser::new().map(PathBuf::from))]
    pub signatures: Vec<PathBuf>,
    /// Also read the files listed here, one on each line
    #[arg(long, value_name = "FILE")]
    pub from_file: Option<PathBuf>,
    /// Try every file in a directory or zip, and skip unreadable ones with a warning
    #[arg(short, long)]
    pub force: bool,
    #[command(flatten)]
    pub select: Select,
}

impl Inputs {
    pub fn open(&self, plan: &Plan) -> Outcome<Selected<'_>> {
        let paths = with_listed(&self.signatures, self.from_file.as_ref(), plan)?;
        if paths.is_empty() {
            log::warn!("no signature files were given; name them, or give - for standard input");
        }
        self.select.open(paths, self.force, plan)
    }
}

/// How much a genome must share with a query.
#[derive(clap::Args)]
pub(super) struct Thresholds {
    /// Report matches that share at least this many base pairs
    #[arg(long, alias = "threshold", value_name = "BP", default_value = "50000", value_parser = not_negative)]
    threshold_bp: f64,
    /// Also report a genome, however small, if this share of it is found
    #[arg(long, value_name = "FRACTION", value_parser = fraction)]
    threshold_fraction: Option<f64>,
}

impl Thresholds {
    pub fn get(&self) -> Threshold {
        Threshold {
            bp: self.threshold_bp,
            fraction: self.threshold_fraction,
        }
    }
}

#[derive(clap::Args)]
pub(super) struct EmptyDatabases {
    /// Go on if a database has no sketch that can be compared with the query
    #[arg(long, overrides_with = "fail_on_empty_database")]
    pub no_fail_on_empty_database: bool,
    #[arg(long, hide = true)]
    fail_on_empty_database: bool,
}

/// sourmash's tuning flags. They change at most the order of equals, and only in its manner.
#[derive(clap::Args)]
pub(super) struct Tuning {
    #[arg(long, hide = true, overrides_with = "no_linear")]
    linear: bool,
    #[arg(long, hide = true)]
    no_linear: bool,
    #[arg(long, hide = true)]
    cache_size: Option<usize>,
}

impl Tuning {
    /// Whether every sketch is to be visited in turn, as if no database had an index.
    pub fn is_linear(&self) -> bool {
        self.linear
    }
}

pub(super) fn finite(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok();
    value
        .filter(|value: &f64| value.is_finite())
        .ok_or("it must be a number")
}

pub(super) fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0)
        .ok_or("it must be a number, 0 or more")
}

pub(super) fn fraction(text: &str) -> Result<f64, &'static str> {
    not_negative(text)
        .ok()
        .filter(|&value| value <= 1.0)
        .ok_or("it must be a number from 0 to 1")
}

/// sourmash takes forms such as `1e4` for `--scaled`.
pub(super) fn scaled(text: &str) -> Result<Scaled> {
    match text.parse::<f64>() {
        Ok(value) if value.fract() == 0.0 && value <= f64::from(u32::MAX) => {
            Scaled::new(value as u32)
        }
        _ => text.parse(),
    }
}

/// The paths on the command line, and then those in a list. All are declared as inputs.
pub(super) fn with_listed(
    paths: &[PathBuf],
    list: Option<&PathBuf>,
    plan: &Plan,
) -> Outcome<Vec<PathBuf>> {
    let mut all = paths.to_vec();
    if let Some(list) = list {
        plan.reads([list])?;
        all.extend(text::read_path_list(list)?);
        if all.is_empty() {
            return Err(Error::malformed(list, "the list names no files").into());
        }
    }
    if all.iter().filter(|path| input::is_standard(path)).count() > 1 {
        return usage("standard input can be read only once");
    }
    plan.reads(&all)?;
    Ok(all)
}

/// Opens an output for signatures. With `append`, it starts with what the file holds now.
/// sourmash always adds to a zip or a SQLite database.
pub(super) fn signature_writer(target: &Target, append: bool) -> Result<Writer> {
    let mut writer = Writer::create(target)?;
    if manner::is_sourmash() {
        writer.store_copies_once();
    }
    if append && input::is_standard(target.path()) {
        log::warn!("--append has no effect on standard output; name a file with -o");
    }
    if append || (manner::is_sourmash() && is_archive(target.path())) {
        writer.keep_existing()?;
    }
    Ok(writer)
}

fn is_archive(path: &Path) -> bool {
    // A workflow may have made an empty file in advance.
    let has_content = input::file_size(path).is_some_and(|bytes| bytes > 0);
    has_content && matches!(Format::of(path), Format::Zip | Format::Sqlite)
}

pub(super) fn report_written(sketches: usize, path: &Path) {
    let noun = if sketches == 1 { "sketch" } else { "sketches" };
    log::info!(
        "wrote {sketches} {noun} to {}",
        crate::base::error::shown(path)
    );
}
