//! Decides whether a file can be replaced by its own signatures without losing anything.

use std::fs::File;
use std::path::Path;

use super::Format;
use crate::collection::containers::Kind;
use crate::collection::{Collection, Selection};
use crate::{Error, Result};

/// Fails unless writing the `selection` of `collection` over `path`, which is its only file, keeps all that is there.
pub(crate) fn check_lossless(
    collection: &Collection,
    selection: &Selection,
    path: &Path,
) -> Result<()> {
    let all = count(collection, &Selection::default())?;
    let left_out = all - count(collection, selection)?;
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

fn count(collection: &Collection, selection: &Selection) -> Result<u64> {
    let mut sketches = 0;
    collection.records(selection, false, |_, _| {
        sketches += 1;
        Ok(())
    })?;
    Ok(sketches)
}

/// Lists, trees and lineages are not written back, nor are the other members of a zip.
fn holds_only_sketches(collection: &Collection, path: &Path, sketches: u64) -> Result<bool> {
    let [source] = collection.sources() else {
        return Ok(false);
    };
    if !source.other_files.is_empty() {
        return Ok(false);
    }
    Ok(
        match (
            Format::of(path),
            source.container.kind(),
            source.container.index(),
        ) {
            (Format::Json, Kind::Json, _) => true,
            // The one more is the manifest.
            (Format::Zip, Kind::Zip, _) => {
                zip_members(path).is_some_and(|members| members <= sketches + 1)
            }
            (Format::Index, _, Some(index)) => index.taxonomy()?.is_none(),
            _ => false,
        },
    )
}

fn zip_members(path: &Path) -> Option<u64> {
    let mut buffer = vec![0; rawzip::RECOMMENDED_BUFFER_SIZE];
    Some(
        rawzip::ZipArchive::from_file(File::open(path).ok()?, &mut buffer)
            .ok()?
            .entries_hint(),
    )
}
