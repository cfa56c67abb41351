//! Picks the one sketch that is the query, and holds the arguments of commands that take one.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::args::{self, Select, Selected};
use super::{Outcome, progress};
use crate::collection::writer::{Target, Writer};
use crate::collection::{Locator, Selection, describe_kinds};
use crate::error::shown;
use crate::io::output::{Pending, Plan};
use crate::sketch::Md5;
use crate::{Collection, Error, Result, Sampling, Scaled, Signature};

#[derive(clap::Args)]
pub(super) struct QueryArgs {
    /// The signature to look for
    query: PathBuf,
    /// Signature files, zips, directories, indexes or other collections to look in
    #[arg(required_unless_present = "db_from_file")]
    databases: Vec<PathBuf>,
    /// Also look in the databases listed here, one on each line
    #[arg(long, value_name = "FILE")]
    db_from_file: Option<PathBuf>,
    /// Of several sketches in the query file, take the one whose md5 starts with this
    #[arg(long, value_name = "PREFIX")]
    md5: Option<String>,
    /// Downsample the query to this scaled first
    #[arg(long, value_name = "N", value_parser = args::scaled)]
    scaled: Option<Scaled>,
    /// Skip unreadable members of a database, with a warning
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    select: Select,
}

impl QueryArgs {
    /// Loads the query, opens the databases, and runs `work` on them. It also gets a check of the
    /// query's md5, to run when a core is free: for a large query that takes as long as an index lookup.
    pub fn with(
        &self,
        plan: &Plan,
        work: impl FnOnce(&Signature, &Selected, &(dyn Fn() + Sync)) -> Result<()>,
    ) -> Outcome {
        let stored = load_one(
            &self.query,
            &self.select.kind.selection(),
            self.md5.as_deref(),
            plan,
        )?;
        let paths = args::with_listed(&self.databases, self.db_from_file.as_ref(), plan)?;
        let databases = self.select.open(paths, self.force, plan)?;
        let coarser = self
            .scaled
            .map(|scaled| at_scaled(&stored, scaled, &self.query))
            .transpose()?;
        let query = coarser.as_ref().unwrap_or(&stored);
        if query.sketch().is_empty() {
            log::warn!(
                "{}: the query has no hashes, so nothing can match",
                shown(&self.query)
            );
        }
        let check = || check_md5(&stored, &self.query);
        Ok(progress::reading(&databases.collection, || {
            work(query, &databases, &check)
        })?)
    }
}

pub(super) fn check_md5(query: &Signature, path: &Path) {
    let (stored, actual) = (query.md5(), Md5::of(query.sketch()));
    if stored != actual {
        log::warn!(
            "{}: the stored md5 is {stored}, but the hashes give {actual}; was the file edited?",
            shown(path)
        );
    }
}

pub(super) fn at_scaled(query: &Signature, scaled: Scaled, path: &Path) -> Result<Signature> {
    downsampled(query, Sampling::Scaled(scaled), path)
}

/// `path` is the signature's file, for a message.
pub(super) fn downsampled(
    signature: &Signature,
    sampling: Sampling,
    path: &Path,
) -> Result<Signature> {
    match signature.sketch().downsampled(sampling) {
        Ok(sketch) => Ok(signature.with_sketch(sketch.into_owned())),
        Err(cause) => Err(Error::Incompatible(format!("{}: {cause}", shown(path)))),
    }
}

/// Opens a collection, and declares every file that it leads to as an input.
pub(super) fn open(paths: Vec<PathBuf>, force: bool, plan: &Plan) -> Result<Collection> {
    plan.reads(&paths)?;
    let collection = Collection::open_with(paths, force)?;
    plan.reads(collection.files())?;
    Ok(collection)
}

/// The only selected sketch in a file. If there are several values of k, 31 is taken.
pub(super) fn load_one(
    path: &Path,
    selection: &Selection,
    md5: Option<&str>,
    plan: &Plan,
) -> Result<Signature> {
    let selection = Selection {
        md5: md5.map(str::to_lowercase),
        ..selection.clone()
    };
    // For each k: the first sketch, and how many there are.
    let mut by_k = BTreeMap::<u32, (Signature, usize)>::new();
    let census = open(vec![path.into()], false, plan)?.for_each(&selection, |found| {
        if selection
            .md5
            .as_ref()
            .is_none_or(|prefix| found.signature.md5().to_string().starts_with(prefix))
        {
            by_k.entry(found.signature.sketch().params().ksize.get())
                .or_insert((found.signature, 0))
                .1 += 1;
        }
        Ok(())
    })?;
    let total: usize = by_k.values().map(|(_, count)| count).sum();
    let chosen = if by_k.len() == 1 {
        by_k.into_values().next()
    } else {
        by_k.remove(&31)
    };
    let problem = match chosen {
        Some((signature, 1)) => return Ok(signature),
        _ if total == 0 => "no sketch is as asked for".into(),
        _ => format!(
            "one sketch is needed and {total} fit; choose with -k, a molecule flag or --md5"
        ),
    };
    Err(Error::invalid(format_args!(
        "{}: {problem}. The file has {}",
        shown(path),
        describe_kinds(&census.kinds())
    )))
}

/// Copies signatures out of a collection in its own order, without holding them all.
pub(super) fn copy_out(
    collection: &Collection,
    locators: impl IntoIterator<Item = Locator>,
    target: &Target,
) -> Result<Pending> {
    let mut writer = Writer::create(target)?;
    let format = writer.format();
    collection.scan_at(
        locators,
        |found| Ok(format.encode_one(found.signature)),
        |encoded| writer.put(encoded),
    )?;
    writer.finish()
}
