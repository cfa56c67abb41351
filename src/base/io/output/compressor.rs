//! The compression that an output's name promises.

use std::io::{self, Write};
use std::path::Path;

use crate::base::compression::gzip;

/// What `bgzip` puts in a block: with this much, even data that does not shrink stays under 64 KiB.
const BGZF_BLOCK_INPUT: usize = 0xff00;
/// The empty block that ends a BGZF file (SAM specification, section 4.1.2).
const BGZF_END: &[u8; 28] =
    b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";
/// xz's usual level, 6, is several times slower and needs ten times the memory.
const XZ_LEVEL: u32 = 1;

#[derive(Clone, Copy)]
pub(super) enum Codec {
    Gzip,
    Bgzf,
    Bzip2,
    Xz,
    Zstd,
}

impl Codec {
    pub fn promised_by(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" => Some(Self::Gzip),
            "bgz" => Some(Self::Bgzf),
            "bz2" => Some(Self::Bzip2),
            "xz" => Some(Self::Xz),
            "zst" => Some(Self::Zstd),
            _ => None,
        }
    }

    /// Part of a file, compressed by itself.
    pub fn stream_of(self, bytes: &[u8], is_last: bool) -> io::Result<Vec<u8>> {
        let mut stream = Vec::new();
        if matches!(self, Self::Bgzf) && !is_last {
            // Some readers stop at the first end marker.
            write_bgzf(bytes, &mut stream)?;
        } else {
            let mut compressor = Compressor::new(self)?;
            compressor.write(bytes, &mut stream)?;
            compressor.finish(&mut stream)?;
        }
        Ok(stream)
    }
}

/// Encoders finish their stream when dropped. These write to memory, so that an abandoned output
/// gets no trailer and shows as cut off.
pub(super) enum Compressor {
    Gzip(flate2::write::GzEncoder<Vec<u8>>),
    /// The bytes that do not yet fill a block.
    Bgzf(Vec<u8>),
    Bzip2(bzip2::write::BzEncoder<Vec<u8>>),
    Xz(liblzma::write::XzEncoder<Vec<u8>>),
    Zstd(zstd::Encoder<'static, Vec<u8>>),
}

impl Compressor {
    pub fn new(codec: Codec) -> io::Result<Self> {
        Ok(match codec {
            Codec::Gzip => Self::Gzip(gzip::encoder(Vec::new())),
            Codec::Bgzf => Self::Bgzf(Vec::new()),
            Codec::Bzip2 => Self::Bzip2(bzip2::write::BzEncoder::new(
                Vec::new(),
                bzip2::Compression::default(),
            )),
            Codec::Xz => Self::Xz(liblzma::write::XzEncoder::new(Vec::new(), XZ_LEVEL)),
            Codec::Zstd => {
                let mut encoder = zstd::Encoder::new(Vec::new(), zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                Self::Zstd(encoder)
            }
        })
    }

    /// Takes all of `bytes`, and passes on to `sink` what is compressed so far.
    pub fn write(&mut self, bytes: &[u8], sink: &mut impl Write) -> io::Result<()> {
        let ready = match self {
            Self::Bgzf(waiting) => {
                waiting.extend_from_slice(bytes);
                let in_whole_blocks = waiting.len() - waiting.len() % BGZF_BLOCK_INPUT;
                return write_bgzf(waiting.drain(..in_whole_blocks).as_slice(), sink);
            }
            Self::Gzip(encoder) => encoder.write_all(bytes).map(|()| encoder.get_mut())?,
            Self::Bzip2(encoder) => encoder.write_all(bytes).map(|()| encoder.get_mut())?,
            Self::Xz(encoder) => encoder.write_all(bytes).map(|()| encoder.get_mut())?,
            Self::Zstd(encoder) => encoder.write_all(bytes).map(|()| encoder.get_mut())?,
        };
        sink.write_all(ready)?;
        ready.clear();
        Ok(())
    }

    pub fn finish(self, sink: &mut impl Write) -> io::Result<()> {
        let rest = match self {
            Self::Bgzf(waiting) => write_bgzf(&waiting, sink).map(|()| BGZF_END.to_vec()),
            Self::Gzip(encoder) => encoder.finish(),
            Self::Bzip2(encoder) => encoder.finish(),
            Self::Xz(encoder) => encoder.finish(),
            Self::Zstd(encoder) => encoder.finish(),
        };
        sink.write_all(&rest?)
    }
}

/// A block is a gzip member whose extra field, `BC`, holds the member's size less one.
fn write_bgzf(bytes: &[u8], sink: &mut impl Write) -> io::Result<()> {
    const SIZE_FIELD: std::ops::Range<usize> = 16..18;
    for input in bytes.chunks(BGZF_BLOCK_INPUT) {
        let header = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
        let mut encoder = header.write(Vec::new(), flate2::Compression::default());
        encoder.write_all(input)?;
        let mut block = encoder.finish()?;
        let size = u16::try_from(block.len() - 1).map_err(io::Error::other)?;
        block[SIZE_FIELD].copy_from_slice(&size.to_le_bytes());
        sink.write_all(&block)?;
    }
    Ok(())
}
