//! Marks the result of an earlier run when its sample has since failed, or been sketched anew without
//! being profiled. The result stays, since a failure must lose nothing,
//! but it no longer says what is in the sample.

use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::base::error::shown;
use crate::base::io::output::{Folder, Pending};
use crate::{Error, Result};

pub(super) const RESULT: &str = ".result.json";
const MARK: &str = ".failed.txt";

/// Marks the sample's result in `folder`, if there is one.
pub(super) fn mark(folder: &Folder, sample: &str, cause: impl Display) -> Result<()> {
    let mut pending = Pending::default();
    if folder.path().join(format!("{sample}{RESULT}")).is_file() {
        pending.write(&folder.file(format!("{sample}{MARK}"))?, |out| {
            writeln!(out, "{cause}")
        })?;
    }
    pending.commit()
}

/// The cause of a mark after which the sample's sketch is current.
pub(super) const ONLY_SKETCHED: &str = "the sample has a new sketch, which was not profiled";

/// For a `SAMPLE.sig` in an earlier output, which is then of the reads as they were before they failed.
pub(super) fn warn_if_outdated(signature: &Path) {
    let mark = signature.with_extension(&MARK[1..]);
    if std::fs::read_to_string(&mark).is_ok_and(|cause| cause.trim() != ONLY_SKETCHED) {
        log::warn!(
            "{} may be of earlier reads, since the sample's last run failed: see {}",
            shown(signature),
            shown(&mark)
        );
    }
}

/// For when the sample has a new result.
pub(super) fn clear(folder: &Folder, sample: &str) -> Result<()> {
    folder.remove(format!("{sample}{MARK}"))
}

/// Drops the marked ones among `results`, with a warning. It is an error if none is left.
pub(super) fn leave_out(results: &mut Vec<PathBuf>) -> Result<()> {
    let had_any = !results.is_empty();
    results.retain(|result| {
        let name = result.file_name().unwrap_or_default().to_string_lossy();
        let Some(sample) = name.strip_suffix(RESULT) else {
            return true;
        };
        let mark = result.with_file_name(format!("{sample}{MARK}"));
        let is_marked = mark.is_file();
        if is_marked {
            log::warn!(
                "the last run of sample {sample} failed or only sketched it, so its older result is left out; profile it again, or delete {}",
                shown(&mark)
            );
        }
        !is_marked
    });
    if had_any && results.is_empty() {
        return Err(Error::invalid("every result is out of date"));
    }
    Ok(())
}
