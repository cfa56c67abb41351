//! An output of gigabytes, which is compressed on all cores.

use rayon::prelude::*;

use super::compressor::Codec;
use super::{Destination, Output, Pending};
use crate::Result;
use crate::base::error::InFile;

/// Each part of this size is a stream of its own, which every decompressor joins. So the file's
/// bytes do not depend on the number of threads.
const PART: usize = 1 << 20;
/// After this many bytes the disk is asked to start on them.
const SYNC_STEP: usize = 8 << 20;

/// Like an [`Output`], compressed as its name says. Dropping it discards a file.
pub(crate) struct Bulk {
    output: Output,
    destination: Destination,
    codec: Option<Codec>,
    /// Bytes that are yet to be compressed.
    waiting: Vec<u8>,
    unsynced: usize,
}

impl Bulk {
    pub fn create(destination: &Destination) -> Result<Self> {
        Ok(Self {
            output: Output::create_precompressed(destination)?,
            destination: destination.clone(),
            codec: Codec::promised_by(destination.path()),
            waiting: Vec::new(),
            unsynced: 0,
        })
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        let Some(codec) = self.codec else {
            return self.put_finished(bytes);
        };
        self.waiting.extend_from_slice(bytes);
        if self.waiting.len() >= 2 * rayon::current_num_threads() * PART {
            self.compress_whole_parts(codec)?;
        }
        Ok(())
    }

    fn compress_whole_parts(&mut self, codec: Codec) -> Result<()> {
        let parts = self.waiting.par_chunks_exact(PART);
        let streams: Vec<_> = parts.map(|part| codec.stream_of(part, false)).collect();
        self.waiting.drain(..streams.len() * PART);
        for stream in streams {
            self.put_finished(&stream.in_file(self.destination.path())?)?;
        }
        Ok(())
    }

    fn put_finished(&mut self, bytes: &[u8]) -> Result<()> {
        self.output.put(bytes)?;
        self.unsynced += bytes.len();
        if self.unsynced >= SYNC_STEP {
            self.unsynced = 0;
            self.output.start_syncing();
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Pending> {
        if let Some(codec) = self.codec {
            self.compress_whole_parts(codec)?;
            let last = codec.stream_of(&self.waiting, true);
            self.output.put(&last.in_file(self.destination.path())?)?;
        }
        self.output.finish()
    }
}
