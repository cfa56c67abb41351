//! Whose habits the program follows. Started through a link named `sourmash`, it stands in for
//! sourmash in somebody's pipeline, and chooses as sourmash does wherever the two differ.

use std::path::Path;
use std::sync::LazyLock;

/// Whether the program was started under the name `sourmash`.
pub(super) fn is_sourmash() -> bool {
    static NAMED_SOURMASH: LazyLock<bool> = LazyLock::new(|| {
        // The first argument is the link's name. `current_exe` would follow the link.
        let program = std::env::args_os().next().unwrap_or_default();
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
