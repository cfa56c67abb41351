//! Bytes to bytes: gzip, BGZF and our inflater, and the other codecs through their crates.

pub(crate) mod bgzf;
mod compressor;
pub(crate) mod gzip;
mod inflate;

use std::io::{self, Read};

use crate::base::error::bad_data;
use crate::base::stream::peek;
pub(crate) use compressor::{Codec, Compressor, gzipped};
use gzip::GzipReader;
pub(crate) use inflate::whole::WholeInflater;

/// Enough bytes for [`Compression::sniff`]. xz's magic number is the longest.
const LONGEST_MAGIC: usize = 6;
/// The largest window that zstd has. It is popular for genomes, and is refused by default.
const ZSTD_WINDOW_LOG: u32 = if cfg!(target_pointer_width = "64") {
    31
} else {
    30
};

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
        Some(Compression::Bzip2) => {
            Explained::boxed("bzip2", bzip2::read::MultiBzDecoder::new(source))
        }
        Some(Compression::Xz) => {
            Explained::boxed("xz", liblzma::read::XzDecoder::new_multi_decoder(source))
        }
        Some(Compression::Zstd) => {
            let mut decoder = zstd::Decoder::new(source)?;
            decoder.window_log_max(ZSTD_WINDOW_LOG)?;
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
        match self.decoder.read(out) {
            Ok(count) => {
                self.delivered += count as u64;
                Ok(count)
            }
            // The disk failed, which says nothing about the data.
            Err(error) if error.raw_os_error().is_some() => Err(error),
            Err(error) => Err(bad_data(format_args!(
                "the {} data is truncated or corrupt after {} bytes of text: {error}",
                self.format, self.delivered
            ))),
        }
    }
}
