//! Bytes to bytes: gzip, BGZF and our inflater, and the other codecs through their crates.

pub(crate) mod bgzf;
mod compressor;
pub(crate) mod gzip;
mod inflate;
mod streams;

use std::io::{self, Read};

use crate::base::stream::peek;
pub(crate) use compressor::{Codec, Compressor, gzipped};
use gzip::GzipReader;
pub(crate) use inflate::whole::WholeInflater;
use streams::Streams;

/// Enough bytes for [`Compression::sniff`]. xz's magic number is the longest.
const LONGEST_MAGIC: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    /// The compression of a file that starts with `head`, if it has any.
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
    let (head, source) = peek(source, LONGEST_MAGIC)?;
    Ok(match Compression::sniff(&head) {
        None => Box::new(source),
        Some(Compression::Gzip) => Box::new(GzipReader::new(source)),
        Some(other) => Box::new(Streams::new(other, source)?),
    })
}
