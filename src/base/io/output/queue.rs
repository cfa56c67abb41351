//! Lets a pipe wait for its reader without holding up the run's other outputs.
//!
//! An aligner reads two files of mates in step. A writer that waited for it to take more of the first,
//! while it waits for more of the second, would wait for ever.

use std::io::{self, Write};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::JoinHandle;

use super::Destination;
use super::stream::Stream;

/// The reader may be this many pieces further in one pipe than in another, which is 64 MiB.
const PIECES: usize = 256;
const PIECE: usize = 256 << 10;

/// A thread that opens a stream and writes to it.
pub(super) type Drain = JoinHandle<io::Result<()>>;

pub(super) struct Queue {
    filling: Vec<u8>,
    pieces: SyncSender<Vec<u8>>,
    /// `None` once its error has been reported.
    drain: Option<Drain>,
}

impl Queue {
    pub fn open(destination: &Destination) -> io::Result<Self> {
        let (pieces, queued) = sync_channel::<Vec<u8>>(PIECES);
        let destination = destination.clone();
        let drain = std::thread::Builder::new().spawn(move || {
            let mut stream = Stream::open(&destination)?;
            queued
                .iter()
                .try_for_each(|piece| stream.write_all(&piece))?;
            stream.flush()
        })?;
        Ok(Self {
            filling: Vec::new(),
            pieces,
            drain: Some(drain),
        })
    }

    /// For after a flush. The stream is closed once its reader has taken the rest.
    pub fn close(self) -> Option<Drain> {
        self.drain
    }
}

pub(super) fn wait_for(drain: Drain) -> io::Result<()> {
    drain.join().expect("writing does not panic")
}

impl Write for Queue {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.filling.len() == PIECE {
            self.flush()?;
        }
        let count = bytes.len().min(PIECE - self.filling.len());
        self.filling.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.pieces.send(std::mem::take(&mut self.filling)) {
            Ok(()) => Ok(()),
            Err(_) => self
                .drain
                .take()
                .map_or(Err(io::ErrorKind::BrokenPipe.into()), wait_for),
        }
    }
}
