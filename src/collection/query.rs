//! The steps around a search: picking a query, checking and downsampling it, and copying out matches.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::writer::{self, Target, Writer};
use super::{Collection, Locator, Selection, describe_kinds};
use crate::base::error::shown;
use crate::base::hint::Hint;
use crate::base::io::output::{Pending, Plan};
use crate::sketch::Md5;
use crate::{Error, Result, Sampling, Scaled, Signature};

/// The k that is taken from a file that has several. It is sourmash's default.
const PREFERRED_K: u32 = 31;

/// Opens a collection, and declares every file that it leads to as an input.
pub(crate) fn open(paths: Vec<PathBuf>, force: bool, plan: &Plan) -> Result<Collection> {
    plan.reads(&paths)?;
    let collection = Collection::open_with(paths, force)?;
    plan.reads(collection.files())?;
    Ok(collection)
}

/// The selected sketches that have one value of k. Only the first is kept in memory.
struct OfOneK {
    first: Signature,
    count: usize,
}

/// The only sketch in a file that is selected, and whose md5 starts with `md5_prefix`.
/// If there are several values of k, 31 is taken.
pub(crate) fn load_one(
    path: &Path,
    selection: &Selection,
    md5_prefix: Option<&str>,
    plan: &Plan,
) -> Result<Signature> {
    let selection = Selection {
        md5: md5_prefix.map(str::to_lowercase),
        ..selection.clone()
    };
    // A selection takes the text anywhere in an md5, and here it must be the start.
    let has_prefix = |signature: &Signature| match &selection.md5 {
        Some(prefix) => signature.md5().to_string().starts_with(prefix),
        None => true,
    };

    let mut by_k = BTreeMap::<u32, OfOneK>::new();
    let census = open(vec![path.into()], false, plan)?.for_each(&selection, |found| {
        if has_prefix(&found.signature) {
            let k = found.signature.sketch().params().ksize.get();
            let first = found.signature;
            by_k.entry(k).or_insert(OfOneK { first, count: 0 }).count += 1;
        }
        Ok(())
    })?;

    let total: usize = by_k.values().map(|sketches| sketches.count).sum();
    let chosen = if by_k.len() == 1 {
        by_k.into_values().next()
    } else {
        by_k.remove(&PREFERRED_K)
    };
    let problem = match chosen {
        Some(OfOneK { first, count: 1 }) => return Ok(first),
        _ if total == 0 => "no sketch is as asked for".into(),
        _ => format!("one sketch is needed and {total} fit{}", Hint::ChooseQuery),
    };
    Err(Error::invalid(format_args!(
        "{}: {problem}. The file has {}",
        shown(path),
        describe_kinds(&census.kinds())
    )))
}

/// Warns if the md5 that the file at `path` gave for `query` is not that of its hashes.
pub(crate) fn check_md5(query: &Signature, path: &Path) {
    let stored = query.md5();
    let actual = Md5::of(query.sketch());
    if stored != actual {
        log::warn!(
            "{}: the stored md5 is {stored}, but the hashes give {actual}; was the file edited?",
            shown(path)
        );
    }
}

/// [`downsampled`] to a value of scaled.
pub(crate) fn at_scaled(query: &Signature, scaled: Scaled, path: &Path) -> Result<Signature> {
    downsampled(query, Sampling::Scaled(scaled), path)
}

/// A coarser copy of a signature. `path` is the signature's file, which an error names.
pub(crate) fn downsampled(
    signature: &Signature,
    sampling: Sampling,
    path: &Path,
) -> Result<Signature> {
    match signature.sketch().downsampled(sampling) {
        Ok(sketch) => Ok(signature.with_sketch(sketch.into_owned())),
        Err(cause) => Err(Error::Incompatible(format!("{}: {cause}", shown(path)))),
    }
}

/// About how many distinct k-mers were sketched. It is an error if the sketch is empty.
pub(crate) fn distinct_kmers(signature: &Signature) -> Result<f64> {
    if signature.sketch().is_empty() {
        let name = signature.record().label();
        return Err(Error::invalid(format_args!(
            "`{name}` has no hashes to count by"
        )));
    }
    Ok(signature.sketch().distinct_kmers())
}

/// Copies signatures out of a collection in its own order, without holding them all.
pub(crate) fn copy_out(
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

/// Copies signatures out of a collection in the order of `locators`, which must be distinct.
pub(crate) fn copy_in_order(
    collection: &Collection,
    locators: impl IntoIterator<Item = Locator>,
    target: &Target,
) -> Result<Pending> {
    writer::stage(target, collection.load(&Vec::from_iter(locators))?)
}
