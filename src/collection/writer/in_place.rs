//! Decides whether a file can be replaced by its own signatures without losing anything.

use std::fs::File;
use std::path::Path;

use super::Format;
use crate::collection::containers::Kind;
use crate::collection::{Collection, Subset};
use crate::{Error, Result};

/// Fails unless writing `subset` over `path`, which is its only file, keeps all that is there.
pub(crate) fn check_lossless(subset: &Subset, path: &Path) -> Result<()> {
    let collection = subset.collection;
    let all = Subset::all(collection).count()?;
    let left_out = all - subset.count()?;
    let loss = if left_out > 0 {
        format!("the {left_out} of its {all} sketches that are not selected")
    } else if !holds_only_sketches(collection, path, all)? {
        "what it holds besides sketches".into()
    } else {
        return Ok(());
    };
    let path = path.display();
    Err(Error::Conflict(format!(
        "{path} is both an input and an output, and would lose {loss}; write to another file"
    )))
}

/// Lists, trees and lineages are not written back, nor are the other members of a zip.
fn holds_only_sketches(collection: &Collection, path: &Path, sketches: u64) -> Result<bool> {
    let [source] = collection.sources() else {
        return Ok(false);
    };
    if !source.other_files.is_empty() {
        return Ok(false);
    }
    let format = Format::of(path);
    if let Some(index) = source.container.index() {
        return Ok(format == Format::Index && index.taxonomy()?.is_none());
    }
    Ok(match (format, source.container.kind()) {
        (Format::Json, Kind::Json) => true,
        // The one more is the manifest.
        (Format::Zip, Kind::Zip) => {
            zip_members(path).is_some_and(|members| members <= sketches + 1)
        }
        _ => false,
    })
}

fn zip_members(path: &Path) -> Option<u64> {
    let mut buffer = vec![0; rawzip::RECOMMENDED_BUFFER_SIZE];
    let archive = rawzip::ZipArchive::from_file(File::open(path).ok()?, &mut buffer).ok()?;
    Some(archive.entries_hint())
}
