//! BGZF: gzip whose members state their own size, so they can be handed out before inflating.

use std::io::{self, Cursor, Read};

use super::gzip::{GzipReader, is_padding};
use crate::error::Damage;
use crate::stream::{Stream, read_fully};

const HEADER: usize = 18;

/// The size of the block that starts with `header`, if it is a BGZF block.
pub(crate) fn block_size(header: &[u8]) -> Option<usize> {
    match *header.first_chunk::<HEADER>()? {
        [
            0x1f,
            0x8b,
            8,
            4,
            _,
            _,
            _,
            _,
            _,
            _,
            6,
            0,
            b'B',
            b'C',
            2,
            0,
            low,
            high,
        ] => Some(usize::from(u16::from_le_bytes([low, high])) + 1)
            .filter(|&size| size >= HEADER + 8),
        _ => None,
    }
}

/// Whole blocks, still compressed.
pub(crate) struct Blocks {
    bytes: Vec<u8>,
    offset: u64,
    /// The size that they claim to inflate to.
    inflated: usize,
}

impl Blocks {
    pub fn inflate(&self, out: &mut Vec<u8>) -> io::Result<()> {
        // The reader sees the end, and so checks the last block, only if room is left over.
        out.resize(self.inflated + 1024, 0);
        let count = read_fully(
            &mut GzipReader::at_offset(&self.bytes[..], self.offset),
            out,
        )?;
        out.truncate(count);
        if count == self.inflated {
            return Ok(());
        }
        let message = format!(
            "the gzip data is corrupt after byte {}: a block is longer than it says",
            self.offset
        );
        Err(Damage::new(message).at_byte(self.offset).into())
    }
}

/// Cuts a file into runs of blocks, for as long as it is BGZF.
pub(crate) struct Splitter {
    source: Stream,
    offset: u64,
    /// Bytes that were read but do not form a block.
    leftover: Option<Vec<u8>>,
    last_block_empty: bool,
}

impl Splitter {
    pub fn new(source: Stream) -> Self {
        Self {
            source,
            offset: 0,
            leftover: None,
            last_block_empty: false,
        }
    }

    /// Blocks that inflate to about `size` bytes, or `None` when no block follows.
    pub fn next(&mut self, size: usize) -> io::Result<Option<Blocks>> {
        let (mut bytes, mut inflated) = (Vec::with_capacity(size / 2), 0);
        while self.leftover.is_none() && inflated < size && bytes.len() < size {
            let start = bytes.len();
            bytes.resize(start + HEADER, 0);
            let mut end = start + read_fully(&mut self.source, &mut bytes[start..])?;
            let expected = block_size(&bytes[start..end]);
            if let Some(block) = expected {
                bytes.resize(start + block, 0);
                end += read_fully(&mut self.source, &mut bytes[end..])?;
            }
            match bytes.last_chunk() {
                Some(&length)
                    if expected == Some(end - start) && u32::from_le_bytes(length) <= 1 << 16 =>
                {
                    inflated += u32::from_le_bytes(length) as usize;
                    self.last_block_empty = length == [0; 4];
                }
                _ => self.leftover = Some(bytes.drain(start..).take(end - start).collect()),
            }
        }
        let offset = self.offset;
        self.offset += bytes.len() as u64;
        Ok((!bytes.is_empty()).then_some(Blocks {
            bytes,
            offset,
            inflated,
        }))
    }

    /// Whether the file stopped after a block of data, without the empty block that ends BGZF.
    pub fn lacks_end_marker(&self) -> bool {
        let nothing_follows = self
            .leftover
            .as_ref()
            .is_some_and(|bytes| bytes.iter().copied().all(is_padding));
        nothing_follows && !self.last_block_empty
    }

    /// Reads what follows the last block as ordinary gzip, which also reports a cut-off block.
    pub fn into_rest(self) -> Stream {
        let rest = Cursor::new(self.leftover.unwrap_or_default()).chain(self.source);
        Box::new(GzipReader::at_offset(rest, self.offset))
    }
}
