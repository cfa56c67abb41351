//! The command line, which is not the process's own if an interpreter has loaded lauter.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::{env, io};

static OF_SCRIPT: OnceLock<Vec<OsString>> = OnceLock::new();

/// The first of the `arguments` is the script's path.
pub(super) fn set(arguments: Vec<OsString>) {
    OF_SCRIPT.get_or_init(|| arguments);
}

/// The first is the name under which the program was started, which may be a link's.
pub(super) fn arguments() -> impl Iterator<Item = OsString> {
    OF_SCRIPT
        .get()
        .cloned()
        .unwrap_or_else(|| env::args_os().collect())
        .into_iter()
}

pub(super) fn program() -> io::Result<PathBuf> {
    let script = OF_SCRIPT.get().and_then(|arguments| arguments.first());
    script.map_or_else(env::current_exe, |path| Ok(path.into()))
}
