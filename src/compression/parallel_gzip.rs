//! Inflates one ordinary gzip member on several threads, by speculating on where blocks start.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::gzip::GzipReader;
use crate::stream::Stream;

/// Reads a gzip file with `rapidgzip-core`.
///
/// If that refuses the file, the serial reader takes over at the same place. So what is accepted,
/// and what the message says, does not depend on the number of threads.
pub(crate) struct ParallelGzip {
    reader: Stream,
    /// The file, until the serial reader has taken over.
    fallback: Option<PathBuf>,
    delivered: u64,
}

impl ParallelGzip {
    pub fn open(path: &Path, threads: usize) -> Option<Self> {
        let builder = rapidgzip_core::Decoder::builder().decoder_threads(threads);
        let reader = builder.build().ok()?.open(path).ok()?;
        Some(Self {
            reader: Box::new(reader),
            fallback: Some(path.into()),
            delivered: 0,
        })
    }

    /// Inflates the file again with the serial reader, up to where the parallel one stopped.
    fn fall_back(&mut self, path: &Path) -> io::Result<()> {
        self.reader = Box::new(GzipReader::new(File::open(path)?));
        let mut already_delivered = self.reader.by_ref().take(self.delivered);
        io::copy(&mut already_delivered, &mut io::sink()).map(drop)
    }
}

impl Read for ParallelGzip {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = match self.reader.read(out) {
            Ok(count) => count,
            Err(error) => {
                let path = self.fallback.take().ok_or(error)?;
                self.fall_back(&path)?;
                self.reader.read(out)?
            }
        };
        self.delivered += count as u64;
        Ok(count)
    }
}
