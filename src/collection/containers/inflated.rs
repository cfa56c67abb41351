//! The text of a file of signatures. A database has very many small ones, so those are inflated
//! whole, in buffers that each thread keeps. Others are streamed.

use std::cell::Cell;
use std::io::{self, Read};

use crate::base::compression::{self, WholeInflater};
use crate::base::stream::read_fully;

/// The largest file that is read whole. Gzipped, that is a sketch of about 60,000 hashes.
const MOST_STORED: u64 = 512 << 10;

struct Buffers {
    file: Vec<u8>,
    inflater: WholeInflater,
}

thread_local! {
    /// Taken out while in use, since a thread that waits for others may start on another file.
    static BUFFERS: Cell<Option<Buffers>> = const { Cell::new(None) };
}

/// Runs `work` on the decompressed bytes of `source`, which is expected to have `stored` bytes.
pub(super) fn with_text<T>(
    mut source: impl Read + Send,
    stored: u64,
    work: impl FnOnce(&mut (dyn Read + Send)) -> T,
) -> io::Result<T> {
    if stored > MOST_STORED {
        return Ok(work(&mut compression::decompressed(source)?));
    }
    let mut buffers = BUFFERS.take().unwrap_or_else(|| Buffers {
        file: Vec::new(),
        inflater: WholeInflater::new(),
    });
    // One byte more shows whether the source ends where it was expected to.
    let room = stored as usize + 1;
    buffers.file.resize(room.max(buffers.file.len()), 0);
    let filled = read_fully(&mut source, &mut buffers.file[..room])?;
    let file = &buffers.file[..filled];
    let result = if filled < room
        && let Some(mut text) = buffers.inflater.inflate(file)
    {
        work(&mut text)
    } else {
        work(&mut compression::decompressed(file.chain(source))?)
    };
    BUFFERS.set(Some(buffers));
    Ok(result)
}
