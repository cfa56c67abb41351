//! Compresses an output on all threads, in the format that its name promises.
//!
//! The text is cut into parts of one size, so the bytes do not depend on the number of threads. In gzip
//! the parts form one member, as pigz writes it. In the other formats each is a stream of its own,
//! which every decompressor joins.

use std::io::{self, Write};
use std::path::Path;

use crate::base::parallel;

const PART: usize = 1 << 20;
/// A deflate stream without a name or a time, from an unknown system (RFC 1952, section 2.3).
const GZIP_HEADER: &[u8; 10] = b"\x1f\x8b\x08\0\0\0\0\0\0\xff";
/// Decimal hashes gain under 5% from slower levels.
const GZIP_LEVEL: u32 = 2;
/// What `bgzip` puts in a block: with this much, even data that does not shrink stays under 64 KiB.
const BGZF_BLOCK_INPUT: usize = 0xff00;
/// The empty block that ends a BGZF file (SAM specification, section 4.1.2).
const BGZF_END: &[u8; 28] =
    b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";
/// xz's usual level, 6, is several times slower and needs ten times the memory.
const XZ_LEVEL: u32 = 1;

#[derive(Clone, Copy)]
pub(crate) enum Codec {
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

    fn compress(self, part: &[u8], is_last: bool) -> io::Result<Vec<u8>> {
        let mut stream = Vec::with_capacity(part.len() / 2);
        match self {
            Self::Gzip => {
                let level = flate2::Compression::new(GZIP_LEVEL);
                let mut encoder = flate2::write::DeflateEncoder::new(stream, level);
                encoder.write_all(part)?;
                // A flush ends on a whole byte, where the next part's blocks can follow.
                return if is_last {
                    encoder.finish()
                } else {
                    encoder.flush_finish()
                };
            }
            Self::Bgzf => write_bgzf(part, &mut stream)?,
            Self::Bzip2 => {
                let mut encoder =
                    bzip2::write::BzEncoder::new(stream, bzip2::Compression::default());
                return encoder.write_all(part).and_then(|()| encoder.finish());
            }
            Self::Xz => {
                let mut encoder = liblzma::write::XzEncoder::new(stream, XZ_LEVEL);
                return encoder.write_all(part).and_then(|()| encoder.finish());
            }
            Self::Zstd => {
                let mut encoder = zstd::Encoder::new(stream, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                return encoder.write_all(part).and_then(|()| encoder.finish());
            }
        }
        Ok(stream)
    }
}

/// Passes on to a sink what is written to it, compressed if there is a codec.
pub(crate) struct Compressor<W> {
    pub sink: W,
    codec: Option<Codec>,
    /// Text that is yet to be compressed.
    waiting: Vec<u8>,
    /// How much text is compressed at once.
    batch: usize,
    /// Compressed bytes that the sink has yet to get. The last is always held back, so that an
    /// abandoned output shows as cut off.
    held: Vec<u8>,
    /// The checksum and length of the text that was compressed.
    sum: flate2::Crc,
}

impl<W: Write> Compressor<W> {
    pub fn new(codec: Option<Codec>, sink: W) -> Self {
        Self {
            sink,
            codec,
            waiting: Vec::new(),
            batch: 2 * parallel::threads() * PART,
            held: match codec {
                Some(Codec::Gzip) => GZIP_HEADER.into(),
                _ => Vec::new(),
            },
            sum: flate2::Crc::new(),
        }
    }

    /// Compresses all that waits. Only at the end may that be less than whole parts, or nothing.
    fn compress(&mut self, codec: Codec, is_end: bool) -> io::Result<()> {
        let text = &self.waiting;
        let count = text.len().div_ceil(PART).max(1);
        let compress = |number: usize| {
            let part = &text[number * PART..text.len().min((number + 1) * PART)];
            let mut sum = flate2::Crc::new();
            sum.update(part);
            (codec.compress(part, is_end && number + 1 == count), sum)
        };
        parallel::in_order(parallel::threads(), 0..count, compress, |(stream, sum)| {
            self.sum.combine(&sum);
            self.held.append(&mut stream?);
            let ready = self.held.len().saturating_sub(1);
            self.sink.write_all(self.held.drain(..ready).as_slice())
        })?;
        self.waiting.clear();
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<W> {
        if let Some(codec) = self.codec {
            self.compress(codec, true)?;
            let trailer = [self.sum.sum(), self.sum.amount()].map(u32::to_le_bytes);
            self.held.extend(match codec {
                Codec::Gzip => trailer.as_flattened(),
                Codec::Bgzf => BGZF_END,
                Codec::Bzip2 | Codec::Xz | Codec::Zstd => &[],
            });
            self.sink.write_all(&self.held)?;
        }
        Ok(self.sink)
    }
}

impl<W: Write> Write for Compressor<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(codec) = self.codec.filter(|_| !bytes.is_empty()) else {
            return self.sink.write(bytes);
        };
        // A full batch waits for one more byte, since only then is its last part known not to end the text.
        if self.waiting.len() == self.batch {
            self.compress(codec, false)?;
        }
        let count = bytes.len().min(self.batch - self.waiting.len());
        self.waiting.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

/// What `write` writes, as a gzip file in memory.
pub(crate) fn gzipped(write: impl FnOnce(&mut Compressor<Vec<u8>>) -> io::Result<()>) -> Vec<u8> {
    let mut compressor = Compressor::new(Some(Codec::Gzip), Vec::new());
    let written = write(&mut compressor).and_then(|()| compressor.finish());
    written.expect("writing to memory succeeds")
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

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;
    use crate::base::compression::decompressed;

    const CODECS: [Codec; 5] = [
        Codec::Gzip,
        Codec::Bgzf,
        Codec::Bzip2,
        Codec::Xz,
        Codec::Zstd,
    ];

    fn text(length: usize) -> Vec<u8> {
        (0..length).map(|place| (place / 1000) as u8).collect()
    }

    fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.build().unwrap().install(work)
    }

    fn fed(codec: Codec, text: &[u8]) -> Compressor<Vec<u8>> {
        let mut compressor = Compressor::new(Some(codec), Vec::new());
        compressor.write_all(text).unwrap();
        compressor
    }

    fn all_of(mut source: impl Read) -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        source.read_to_end(&mut text).map(|_| text)
    }

    #[test]
    fn the_bytes_are_the_same_on_any_number_of_threads_and_give_the_text_back() {
        for (codec, length) in CODECS
            .into_iter()
            .flat_map(|codec| [0, 2 * PART, 2 * PART + 1].map(|length| (codec, length)))
        {
            let text = text(length);
            let [alone, shared] =
                [1, 3].map(|threads| on_threads(threads, || fed(codec, &text).finish().unwrap()));
            assert!(alone == shared);
            assert!(all_of(decompressed(&alone[..]).unwrap()).unwrap() == text);
        }
    }

    #[test]
    fn gzip_is_one_member_which_the_simplest_reader_takes() {
        let text = text(5 * PART + 7);
        let file = gzipped(|out| out.write_all(&text));
        assert!(all_of(flate2::read::GzDecoder::new(&file[..])).unwrap() == text);
    }

    #[test]
    fn an_abandoned_output_is_not_a_whole_file() {
        for codec in CODECS {
            let file = on_threads(1, || fed(codec, &text(2 * PART + 1)).sink);
            assert!(file.len() > 20 && decompressed(&file[..]).and_then(all_of).is_err());
        }
    }
}
