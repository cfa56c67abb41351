//! Opens files and pipes, and recognises compression by content.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use super::foreign;
use super::gzip::{self, GzipReader};
use crate::Result;
use crate::error::{InFile, bad_data};

/// A source of bytes.
pub(crate) type Stream = Box<dyn Read + Send>;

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
    Some(
        peek(super::text::decoded(open(path).ok()?).ok()?, HEAD)
            .ok()?
            .0,
    )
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

/// Fills `buffer` unless the source ends first, and returns the number of bytes read.
pub(crate) fn read_fully(source: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match source.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

/// The first `count` bytes of a source, and the whole source again.
pub(crate) fn peek<R: Read>(
    mut source: R,
    count: usize,
) -> io::Result<(Vec<u8>, impl Read + use<R>)> {
    let mut head = vec![0; count];
    let filled = read_fully(&mut source, &mut head)?;
    head.truncate(filled);
    Ok((head.clone(), Cursor::new(head).chain(source)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    pub fn sniff(head: &[u8]) -> Option<Self> {
        match head {
            // The first byte of the magic alone is a gzip file that was cut off.
            [0x1f] => Some(Self::Gzip),
            _ if head.starts_with(&gzip::MAGIC) => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            // The second form is a skippable frame, with which `pzstd` starts its files.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }
}

/// Decompresses every stream in `source`, or passes it through if it is not compressed.
pub(crate) fn decompressed<'a>(
    source: impl Read + Send + 'a,
) -> io::Result<Box<dyn Read + Send + 'a>> {
    let (head, source) = peek(source, 6)?;
    Ok(match Compression::sniff(&head) {
        None => Box::new(source),
        Some(Compression::Gzip) => Box::new(GzipReader::new(source)),
        Some(Compression::Bzip2) => {
            Explained::boxed("bzip2", bzip2::read::MultiBzDecoder::new(source))
        }
        Some(Compression::Xz) => {
            Explained::boxed("xz", liblzma::read::XzDecoder::new_multi_decoder(source))
        }
        Some(Compression::Zstd) => {
            let mut decoder = zstd::Decoder::new(source)?;
            // Accept `zstd --long=31`, which is popular for genomes.
            decoder.window_log_max(if cfg!(target_pointer_width = "64") {
                31
            } else {
                30
            })?;
            Explained::boxed("zstd", decoder)
        }
    })
}

/// Adds the format and the place to a decompressor's terse errors.
struct Explained<R> {
    format: &'static str,
    decoder: R,
    delivered: u64,
}

impl<R: Read + Send> Explained<R> {
    fn boxed<'a>(format: &'static str, decoder: R) -> Box<dyn Read + Send + 'a>
    where
        R: 'a,
    {
        Box::new(Self {
            format,
            decoder,
            delivered: 0,
        })
    }
}

impl<R: Read> Read for Explained<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let Self {
            format,
            decoder,
            delivered,
        } = self;
        let count = decoder.read(out).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => bad_data(format_args!(
                "the {format} data is truncated or corrupt after {delivered} bytes of text: {error}"
            )),
        })?;
        *delivered += count as u64;
        Ok(count)
    }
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
