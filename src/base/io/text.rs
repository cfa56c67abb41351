//! Text as people save it: byte-order marks, UTF-16, Windows code pages and any line end.

use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::WINDOWS_1252;

use super::format::Format;
use super::{input, unicode};
use crate::base::error::{InFile, shown};
use crate::base::stream;
use crate::{Error, Result};

/// The largest table or list that is read, after decompression.
const MAX_TEXT: u64 = 4 << 30;
/// The longest line of one. An SBT describes itself in one line, which for a million leaves is nearly this.
const MAX_LINE: usize = 256 << 20;
/// The limits are looked at after this many bytes.
const STEP: u64 = 1 << 20;
/// Binary formats start with small numbers, and so have a zero among this many bytes.
const BINARY_SHOWS_WITHIN: usize = 512;

/// Text that is not UTF-8 is taken as Windows-1252, a superset of Latin-1.
pub(crate) fn from_bytes(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    text.into_owned()
}

/// All of a text, with UTF-16 turned into UTF-8. A zero byte near the start shows that it is none.
fn read_bytes(path: &Path, source: impl Read + Send) -> Result<Vec<u8>> {
    let source = unicode::decoded(source).in_file(path)?;
    let (head, source) = stream::peek(source, BINARY_SHOWS_WITHIN).in_file(path)?;
    if head.contains(&0) {
        let kind = match Format::of(&head) {
            format if format.is_recognised() => format.to_string(),
            _ => "binary data".into(),
        };
        let cause = format!("expected text, such as CSV, but this looks like {kind}");
        return Err(Error::malformed(path, cause));
    }
    let (mut source, mut bytes, mut line_start) = (source, Vec::new(), 0);
    loop {
        let before = bytes.len();
        if source
            .by_ref()
            .take(STEP)
            .read_to_end(&mut bytes)
            .in_file(path)?
            == 0
        {
            return Ok(bytes);
        }
        if let Some(end) = memchr::memrchr2(b'\n', b'\r', &bytes[before..]) {
            line_start = before + end + 1;
        }
        if bytes.len() - line_start > MAX_LINE {
            let line = memchr::memchr_iter(b'\n', &bytes).count() + 1;
            let cause = format!("line {line}: a line of a table or list may have at most 256 MiB");
            return Err(Error::malformed(path, cause));
        }
        if bytes.len() as u64 > MAX_TEXT {
            let cause = "a table or list may hold at most 4 GiB of text";
            return Err(Error::malformed(path, cause));
        }
    }
}

/// Reads a whole text file.
pub(crate) fn read(path: &Path) -> Result<String> {
    decode(path, input::open(path)?)
}

/// The text of the file at `path`. A file does not say its code page, so that guess is reported.
pub(crate) fn decode(path: &Path, source: impl Read + Send) -> Result<String> {
    let error = match String::from_utf8(read_bytes(path, source)?) {
        Ok(text) => return Ok(text),
        Err(error) => error,
    };
    let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
    let line = memchr::memchr_iter(b'\n', valid).count() + 1;
    log::warn!(
        "{}: line {line} is not UTF-8, so the file was read as Windows-1252; if names look wrong, save it as UTF-8",
        shown(path)
    );
    Ok(from_bytes(error.as_bytes()))
}

/// Reads a list of paths, one on each line, in order. Blank lines are skipped.
pub(crate) fn read_path_list(path: &Path) -> Result<Vec<PathBuf>> {
    let bytes = read_bytes(path, input::open(path)?)?;
    let format = Format::of(&bytes);
    if format.is_recognised() && !first_line_exists(&bytes) {
        return Err(Error::malformed(
            path,
            format_args!("expected a list of paths, but this looks like {format}"),
        ));
    }
    Ok(lines(&bytes).map(listed_path).collect())
}

/// Whether the first line of `text` names something that exists.
pub(crate) fn first_line_exists(text: &[u8]) -> bool {
    first_listed(text).is_some_and(|path| path.exists())
}

/// The first line of `text` as a path.
pub(crate) fn first_listed(text: &[u8]) -> Option<PathBuf> {
    lines(text).next().map(listed_path)
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| matches!(byte, b'\n' | b'\r'))
        .filter(|line| !line.trim_ascii().is_empty())
}

/// The line exactly, if such a file exists; otherwise without the spaces and quotes around it.
fn listed_path(line: &[u8]) -> PathBuf {
    let trimmed = line.trim_ascii();
    let bare = trimmed
        .strip_prefix(b"\"")
        .and_then(|rest| rest.strip_suffix(b"\""))
        .unwrap_or(trimmed);
    // A Unix name is any bytes, so decoding it or trimming it could lose the file.
    #[cfg(unix)]
    if bare != line || !bare.is_ascii() {
        use std::os::unix::ffi::OsStrExt;
        let exact = [line, bare].map(|bytes| Path::new(std::ffi::OsStr::from_bytes(bytes)));
        if let Some(path) = exact.into_iter().find(|path| path.exists()) {
            return path.into();
        }
    }
    from_bytes(bare).into()
}

/// Replaces control characters, which could drive a terminal or break a row, with spaces.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
