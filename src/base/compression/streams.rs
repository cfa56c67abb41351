//! Reads bzip2, xz and zstd through their crates: any number of streams, with the zeros and white space
//! between and after them that gzip may have too.

use std::io::{self, BufRead, BufReader, Read};

use super::Compression;
use super::gzip::is_padding;
use crate::base::error::bad_data;

const BUFFER: usize = 128 << 10;
/// The largest window that zstd has. It is popular for genomes, and is refused by default.
const ZSTD_WINDOW_LOG: u32 = if cfg!(target_pointer_width = "64") {
    31
} else {
    30
};

/// Reads one stream, and nothing after it.
enum Decoder<R: BufRead> {
    Bzip2(bzip2::bufread::BzDecoder<R>),
    Xz(liblzma::bufread::XzDecoder<R>),
    Zstd(zstd::Decoder<'static, R>),
}

impl<R: BufRead> Decoder<R> {
    fn new(compression: Compression, source: R) -> io::Result<Self> {
        Ok(match compression {
            Compression::Bzip2 => Self::Bzip2(bzip2::bufread::BzDecoder::new(source)),
            Compression::Xz => Self::Xz(liblzma::bufread::XzDecoder::new(source)),
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(source)?.single_frame();
                decoder.window_log_max(ZSTD_WINDOW_LOG)?;
                Self::Zstd(decoder)
            }
            Compression::Gzip => unreachable!("gzip has a reader of its own"),
        })
    }

    fn reader(&mut self) -> &mut dyn Read {
        match self {
            Self::Bzip2(decoder) => decoder,
            Self::Xz(decoder) => decoder,
            Self::Zstd(decoder) => decoder,
        }
    }

    fn into_source(self) -> R {
        match self {
            Self::Bzip2(decoder) => decoder.into_inner(),
            Self::Xz(decoder) => decoder.into_inner(),
            Self::Zstd(decoder) => decoder.finish(),
        }
    }
}

pub(super) struct Streams<R: Read> {
    compression: Compression,
    /// `None` after the last stream.
    decoder: Option<Decoder<BufReader<R>>>,
    delivered: u64,
}

impl<R: Read> Streams<R> {
    pub fn new(compression: Compression, source: R) -> io::Result<Self> {
        Ok(Self {
            compression,
            decoder: Some(Decoder::new(
                compression,
                BufReader::with_capacity(BUFFER, source),
            )?),
            delivered: 0,
        })
    }

    fn read_on(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let count = decoder.reader().read(out)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            if let Some(mut source) = self.decoder.take().map(Decoder::into_source)
                && skip_padding(&mut source)?
            {
                self.decoder = Some(Decoder::new(self.compression, source)?);
            }
        }
        Ok(0)
    }
}

/// Returns whether anything follows.
fn skip_padding(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let ahead = source.fill_buf()?;
        match ahead.iter().take_while(|&&byte| is_padding(byte)).count() {
            0 => return Ok(!ahead.is_empty()),
            padding => source.consume(padding),
        }
    }
}

/// Adds the format and the place to the crates' terse errors.
impl<R: Read> Read for Streams<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self.read_on(out) {
            Ok(count) => {
                self.delivered += count as u64;
                Ok(count)
            }
            // The disk failed, which says nothing about the data.
            Err(error) if error.raw_os_error().is_some() => Err(error),
            Err(error) => Err(bad_data(format_args!(
                "the {} data is truncated or corrupt after {} bytes of text: {error}",
                format!("{:?}", self.compression).to_lowercase(),
                self.delivered
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::super::{Codec, Compressor, decompressed};

    #[test]
    fn padding_after_a_stream_is_passed_over_and_anything_else_is_refused() {
        for codec in [Codec::Gzip, Codec::Bzip2, Codec::Xz, Codec::Zstd] {
            let mut compressor = Compressor::new(Some(codec), Vec::new());
            compressor.write_all(b"ACGT").unwrap();
            let stream = compressor.finish().unwrap();
            let text =
                |parts: &[&[u8]]| std::io::read_to_string(decompressed(&parts.concat()[..])?);
            assert_eq!(text(&[&stream, b"\n"]).unwrap(), "ACGT");
            assert_eq!(
                text(&[&stream, b"\0\r\n", &stream, &[0; 511]]).unwrap(),
                "ACGTACGT"
            );
            assert!(text(&[&stream, b"\nmore"]).is_err());
            assert!(text(&[&stream, &stream[..stream.len() - 1]]).is_err());
        }
    }
}
