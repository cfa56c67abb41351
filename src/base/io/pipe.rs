//! Reads a pipe in a way that can be given up.
//!
//! Opening and reading a pipe block for as long as its writer likes, and cannot be interrupted. So
//! a thread of its own does both, and is left behind if the data is no longer wanted.

use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

use super::input;
use crate::Error;

/// The most that a pipe on Linux holds, unless it was enlarged.
const BLOCK: usize = 64 << 10;
/// Enough blocks to keep the writer busy while a chunk is inflated.
const BLOCKS_AHEAD: usize = 16;
/// How long a failed run may still wait.
const PATIENCE: Duration = Duration::from_millis(50);

/// Says whether the data is no longer wanted.
pub(crate) type Unwanted = Arc<dyn Fn() -> bool + Send + Sync>;

/// The failure of a read that was given up.
#[derive(Debug, thiserror::Error)]
#[error("reading was given up because of another error")]
struct GivenUp;

/// Whether `error` only follows from another.
pub(crate) fn was_given_up(error: &Error) -> bool {
    let Error::Io { cause, .. } = error else {
        return false;
    };
    cause.get_ref().is_some_and(|inner| inner.is::<GivenUp>())
}

pub(crate) struct Pipe {
    blocks: Receiver<io::Result<Vec<u8>>>,
    /// The block that is being read.
    block: Cursor<Vec<u8>>,
    unwanted: Unwanted,
}

impl Pipe {
    pub fn open(path: &Path, unwanted: Unwanted) -> io::Result<Self> {
        let (sender, blocks) = sync_channel(BLOCKS_AHEAD);
        let path = path.to_owned();
        std::thread::Builder::new().spawn(move || {
            if let Err(error) = pump(&path, &sender) {
                drop(sender.send(Err(error)));
            }
        })?;
        Ok(Self {
            blocks,
            block: Cursor::default(),
            unwanted,
        })
    }
}

/// Sends the pipe's bytes until it ends or nobody listens.
fn pump(path: &Path, blocks: &SyncSender<io::Result<Vec<u8>>>) -> io::Result<()> {
    let mut pipe = input::open_stored(path)?;
    let mut buffer = vec![0; BLOCK];
    loop {
        let count = match pipe.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(count) => count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(error),
        };
        if blocks.send(Ok(buffer[..count].to_vec())).is_err() {
            return Ok(());
        }
    }
}

impl Read for Pipe {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.block.position() == self.block.get_ref().len() as u64 {
            if (self.unwanted)() {
                return Err(io::Error::other(GivenUp));
            }
            match self.blocks.recv_timeout(PATIENCE) {
                Ok(block) => self.block = Cursor::new(block?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.block.read(out)
    }
}
