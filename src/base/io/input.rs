//! Opens files and pipes.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::unicode;
use crate::Result;
use crate::base::compression::decompressed;
use crate::base::error::InFile;
use crate::base::stream::{Stream, peek};

/// Enough for a path, or for a long header and the start of its sequence.
const HEAD: usize = 2048;

/// Whether `path` is `-`, which stands for standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The same path for every spelling of a file and every symbolic link to it.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize()
        .or_else(|_| std::path::absolute(path))
        .unwrap_or_else(|_| path.into())
}

/// A path that is written in `list` is looked for in the working folder, and then beside the list.
pub(crate) fn locate(path: &Path, list: &Path) -> PathBuf {
    let beside = list.with_file_name(path);
    if !path.exists() && beside.exists() {
        beside
    } else {
        path.into()
    }
}

/// The bytes of a file as they are stored.
pub(crate) fn open_raw(path: &Path) -> Result<Stream> {
    open_stored(path).in_file(path)
}

/// [`open_raw`] for a caller that names the file in errors itself.
pub(super) fn open_stored(path: &Path) -> io::Result<Stream> {
    if is_standard(path) {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path)?))
}

/// The bytes of a file, decompressed if need be.
pub(crate) fn open(path: &Path) -> Result<Stream> {
    decompressed(open_raw(path)?).in_file(path)
}

/// The start of the text in a regular file. A pipe is not read, since that would use it up.
pub(crate) fn head(path: &Path) -> Option<Vec<u8>> {
    file_size(path)?;
    let text = unicode::decoded(open(path).ok()?).ok()?;
    let (head, _) = peek(text, HEAD).ok()?;
    Some(head)
}

/// The size of a regular file. Pipes and devices have none.
pub(crate) fn file_size(path: &Path) -> Option<u64> {
    if is_standard(path) {
        return None;
    }
    let metadata = path.metadata().ok()?;
    metadata.is_file().then_some(metadata.len())
}
