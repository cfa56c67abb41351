//! The only code that creates files. Outputs appear whole or not at all, and never replace an input.
//!
//! A run tells its [`Plan`] what it reads and writes, and gets a [`Destination`] for each output that
//! passes the checks. Only a destination opens an [`Output`], which writes under a hidden name.
//! Finished outputs wait in [`Pending`] until it puts them in place together.
#![allow(
    clippy::disallowed_methods,
    reason = "the methods are reserved for this module"
)]

mod destination;
mod ledger;
mod pending;
mod plan;
mod queue;
#[cfg(feature = "cli")]
mod resumable;
mod stream;
mod system;
mod unfinished;
mod writer;

use std::path::Path;

pub(crate) use destination::Destination;
pub(crate) use pending::Pending;
pub(crate) use plan::{Folder, Plan};
#[cfg(feature = "cli")]
pub(crate) use resumable::{Resumable, Workshop};
pub(crate) use system::is_stream;
#[cfg(feature = "cli")]
pub(crate) use system::{free_bytes, is_same_file};
pub(crate) use unfinished::Hidden;
#[cfg(feature = "cli")]
pub(crate) use unfinished::abandon_all;
pub(crate) use writer::Output;

/// The folder that holds `path`.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

pub(crate) fn has_suffix(path: &Path, suffix: &str) -> bool {
    path.as_os_str()
        .as_encoded_bytes()
        .ends_with(suffix.as_bytes())
}
