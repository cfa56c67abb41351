//! Opens files and pipes.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::{foreign, unicode};
use crate::Result;
use crate::compression::decompressed;
use crate::error::InFile;
use crate::stream::{Stream, peek};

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
    if is_standard(path) {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).in_file(path)?))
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

/// Whether a regular file starts with these bytes. A pipe is not read, since that would use it up.
pub(crate) fn has_magic(path: &Path, magic: &[u8]) -> bool {
    let start = || File::open(path).and_then(|file| peek(file, magic.len()));
    file_size(path).is_some() && start().is_ok_and(|(head, _)| head == magic)
}

/// The size of a regular file. Pipes and devices have none.
pub(crate) fn file_size(path: &Path) -> Option<u64> {
    let metadata = path
        .metadata()
        .ok()
        .filter(|metadata| metadata.is_file() && !is_standard(path))?;
    Some(metadata.len())
}

/// SAM and sequence dictionaries start with `@` too, but with a tag of two letters and a tab.
pub(crate) fn starts_as_fastq(head: &[u8]) -> bool {
    let text = head.trim_ascii_start();
    text.starts_with(b"@") && !matches!(text, [_, b'A'..=b'Z', b'A'..=b'Z', b'\t', ..])
}

/// What a file appears to be from its first bytes, for messages about a wrong kind of input.
pub(crate) fn looks_like(head: &[u8]) -> Option<&'static str> {
    if let Some(advice) = foreign::advice(head) {
        return Some(advice);
    }
    let text = head.trim_ascii_start();
    Some(match text {
        [b'>', ..] => "FASTA sequences",
        [b'@', ..] => "FASTQ reads",
        [b'[' | b'{', ..] => "JSON, such as a signature",
        [b'<', ..] => "a web page or XML, as a failed download leaves",
        [b'P', b'K', 3 | 5, ..] => "a zip archive or a spreadsheet",
        _ if text.starts_with(b"SQLite format 3") => "a SQLite database",
        _ if text.starts_with(b"\x89LAUTER") => "a lauter index",
        _ if text.starts_with(b"\xd0\xcf\x11\xe0") => "an Excel workbook",
        _ => return None,
    })
}
