//! Whose habits the program follows. Started through a link named `sourmash`, it stands in for
//! sourmash in somebody's pipeline, and chooses as sourmash does wherever the two differ.

use std::path::Path;
use std::sync::LazyLock;

use crate::{Collection, Error, Result, Signature};

/// Whether the program was started under the name `sourmash`.
pub(super) fn is_sourmash() -> bool {
    static NAMED_SOURMASH: LazyLock<bool> = LazyLock::new(|| {
        let program = super::invocation::arguments().next().unwrap_or_default();
        Path::new(&program).file_stem() == Some("sourmash".as_ref())
    });
    *NAMED_SOURMASH
}

/// The release of sourmash that lauter stands in for.
pub(super) const SOURMASH_VERSION: &str = "4.9.4";

/// What `sourmash --version` prints. Workflows record its second word.
pub(super) fn version() -> String {
    let own = env!("CARGO_PKG_VERSION");
    format!("sourmash {SOURMASH_VERSION} (lauter {own})")
}

/// Stops where sourmash does although lauter could go on, since a pipeline may count on that.
pub(super) fn refuse_if(sourmash_refuses: bool, cause: impl std::fmt::Display) -> Result<()> {
    if sourmash_refuses && is_sourmash() {
        return Err(Error::invalid(cause));
    }
    Ok(())
}

pub(super) fn require_hashes(query: &Signature) -> Result<()> {
    refuse_if(query.sketch().is_empty(), "the query has no hashes")
}

/// `way_out` is the flag that lets the command replace or extend the file.
pub(super) fn require_new(output: &Path, way_out: &str) -> Result<()> {
    let cause = format!("{} exists; remove it, or add {way_out}", output.display());
    refuse_if(output.is_file(), cause)
}

pub(super) fn require_manifests(collection: &Collection, advice: &str) -> Result<()> {
    match collection.lacking_manifest() {
        Some(path) => refuse_if(
            true,
            format!("{} has no manifest; {advice}", path.display()),
        ),
        None => Ok(()),
    }
}

/// Whether `output` is left unwritten if there is nothing to put into it. A file from an earlier
/// run is replaced all the same, or it would pass for this run's result.
pub(super) fn omits_empty(output: &Path) -> bool {
    is_sourmash() && !output.exists()
}
