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
        let reader = rapidgzip_core::Decoder::builder()
            .decoder_threads(threads)
            .build()
            .ok()?
            .open(path)
            .ok()?;
        Some(Self {
            reader: Box::new(reader),
            fallback: Some(path.into()),
            delivered: 0,
        })
    }
}

impl Read for ParallelGzip {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = match self.reader.read(out) {
            Ok(count) => count,
            Err(error) => {
                self.reader = Box::new(GzipReader::new(File::open(
                    self.fallback.take().ok_or(error)?,
                )?));
                io::copy(
                    &mut self.reader.by_ref().take(self.delivered),
                    &mut io::sink(),
                )?;
                self.reader.read(out)?
            }
        };
        self.delivered += count as u64;
        Ok(count)
    }
}
