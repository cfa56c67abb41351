//! BGZF: gzip whose members state their own size, so they can be handed out before inflating.

use std::io::{self, Cursor, Read};

use super::gzip::{GzipReader, TRAILER, is_padding};
use super::inflate::OUTPUT_SLACK;
use crate::base::error::Damage;
use crate::base::stream::{Positioned, SharedBytes, Stream, read_fully};

// The layout is in the SAM specification, section 4.1.
/// What comes before the extra field. Its last two bytes are that field's length.
const FIXED: usize = 12;
/// The header that bgzip writes, in which the extra field has only the block's size.
const USUAL_HEADER: usize = 18;
/// gzip's magic number, its method, and the flag for an extra field.
const HEADER_START: &[u8] = b"\x1f\x8b\x08\x04";
const MOST_TEXT_IN_BLOCK: usize = 64 << 10;

/// The length of the header that `start` begins, if it has an extra field.
pub(crate) fn header_length(start: &[u8]) -> Option<usize> {
    let [.., low, high] = *start.first_chunk::<FIXED>()?;
    start
        .starts_with(HEADER_START)
        .then(|| FIXED + usize::from(u16::from_le_bytes([low, high])))
}

/// The size of the block that starts with `header`, if it is a BGZF block.
pub(crate) fn block_size(header: &[u8]) -> Option<usize> {
    let length = header_length(header)?;
    let mut subfields = header.get(FIXED..length)?;
    // Each has a name of two letters and a length. `BC` holds the block's size less one.
    loop {
        match *subfields {
            [b'B', b'C', 2, 0, low, high, ..] => {
                let size = usize::from(u16::from_le_bytes([low, high])) + 1;
                return (size >= length + TRAILER).then_some(size);
            }
            [_, _, low, high, ref rest @ ..] => {
                subfields = rest.get(usize::from(u16::from_le_bytes([low, high]))..)?
            }
            _ => return None,
        }
    }
}

/// The length of text that `bytes` claim to hold, if they are exactly one block.
fn text_length(bytes: &[u8]) -> Option<usize> {
    let length = u32::from_le_bytes(*bytes.last_chunk()?) as usize;
    (block_size(bytes)? == bytes.len() && length <= MOST_TEXT_IN_BLOCK).then_some(length)
}

/// The size of the block at `offset` of a file and the length of its text, if a whole one is there.
fn block_at(file: &SharedBytes, offset: u64) -> Option<(usize, usize)> {
    let mut header = vec![0; USUAL_HEADER];
    file.read_exact_at(&mut header, offset).ok()?;
    if let Some(longer) = header_length(&header).filter(|&length| length > USUAL_HEADER) {
        header.resize(longer, 0);
        file.read_exact_at(&mut header, offset).ok()?;
    }
    let size = block_size(&header)?;
    let mut length = [0; 4];
    file.read_exact_at(&mut length, offset + (size - 4) as u64)
        .ok()?;
    let length = u32::from_le_bytes(length) as usize;
    (length <= MOST_TEXT_IN_BLOCK).then_some((size, length))
}

/// Whole blocks, still compressed.
pub(crate) struct Blocks {
    bytes: Stream,
    /// Where in the file they start.
    offset: u64,
    /// The size that they claim to inflate to.
    inflated: usize,
}

impl Blocks {
    pub fn inflate(self, out: &mut Vec<u8>) -> io::Result<()> {
        // The reader sees the end, and so checks the last block, only if room is left over.
        out.resize(self.inflated + 2 * OUTPUT_SLACK, 0);
        let count = read_fully(&mut GzipReader::at_offset(self.bytes, self.offset), out)?;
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
    /// While there is this, blocks are only measured, and are read by whoever inflates them.
    file: Option<SharedBytes>,
    /// Where in the file the next block starts.
    offset: u64,
    /// Bytes that were read but do not form a block.
    leftover: Option<Vec<u8>>,
    last_block_empty: bool,
}

impl Splitter {
    pub fn new(source: Stream) -> Self {
        Self {
            source,
            file: None,
            offset: 0,
            leftover: None,
            last_block_empty: false,
        }
    }

    pub fn of_file(file: SharedBytes) -> Self {
        Self {
            file: Some(file),
            ..Self::new(Box::new(io::empty()))
        }
    }

    /// How far a regular file has been measured.
    pub fn place(&self) -> Option<u64> {
        self.file.is_some().then_some(self.offset)
    }

    /// Blocks that inflate to about `size` bytes, or `None` when no block follows.
    pub fn next(&mut self, size: usize) -> io::Result<Option<Blocks>> {
        match self.measure(size) {
            Some(blocks) => Ok(Some(blocks)),
            None => self.read(size),
        }
    }

    /// At the first thing that is no whole block, the file is left to [`Self::read`].
    fn measure(&mut self, size: usize) -> Option<Blocks> {
        let file = self.file.take()?;
        let start = self.offset;
        let mut inflated = 0;
        while inflated < size
            && self.offset - start < size as u64
            && let Some((block_size, length)) = block_at(&file, self.offset)
        {
            self.offset += block_size as u64;
            inflated += length;
            self.last_block_empty = length == 0;
        }
        let bytes = Positioned::new(&file, start);
        if self.offset == start {
            self.source = Box::new(bytes);
            return None;
        }
        self.file = Some(file);
        Some(Blocks {
            bytes: Box::new(bytes.take(self.offset - start)),
            offset: start,
            inflated,
        })
    }

    fn read(&mut self, size: usize) -> io::Result<Option<Blocks>> {
        let mut bytes = Vec::with_capacity(size / 2);
        let mut inflated = 0;
        while self.leftover.is_none() && inflated < size && bytes.len() < size {
            let start = bytes.len();
            self.append(FIXED, &mut bytes)?;
            // Each step tells how far the next goes.
            for length_of in [header_length, block_size] {
                if let Some(length) = length_of(&bytes[start..]) {
                    self.append(start + length - bytes.len(), &mut bytes)?;
                }
            }
            match text_length(&bytes[start..]) {
                Some(length) => {
                    inflated += length;
                    self.last_block_empty = length == 0;
                }
                None => self.leftover = Some(bytes.split_off(start)),
            }
        }
        let offset = self.offset;
        self.offset += bytes.len() as u64;
        Ok((!bytes.is_empty()).then(|| Blocks {
            bytes: Box::new(Cursor::new(bytes)),
            offset,
            inflated,
        }))
    }

    /// Appends the next `count` bytes of the file, or as many as it has.
    fn append(&mut self, count: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
        let start = bytes.len();
        bytes.resize(start + count, 0);
        let read = read_fully(&mut self.source, &mut bytes[start..])?;
        bytes.truncate(start + read);
        Ok(())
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

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::sync::Arc;

    use super::*;

    #[test]
    fn a_block_may_have_other_subfields_around_its_size() {
        let header = flate2::GzBuilder::new().extra(*b"XY\x03\0abcBC\x02\0\0\0ZZ\0\0");
        let mut encoder = header.write(Vec::new(), flate2::Compression::default());
        encoder.write_all(b"ACGT").unwrap();
        let mut block = encoder.finish().unwrap();
        block[FIXED + 11] = block.len() as u8 - 1;
        let file = block.repeat(2);

        let of_pipe = Splitter::new(Box::new(Cursor::new(file.clone())));
        for mut splitter in [of_pipe, Splitter::of_file(Arc::new(file))] {
            let mut text = Vec::new();
            splitter
                .next(1000)
                .unwrap()
                .unwrap()
                .inflate(&mut text)
                .unwrap();
            assert_eq!(text, b"ACGTACGT");
            assert!(splitter.next(1000).unwrap().is_none() && splitter.lacks_end_marker());
        }
    }
}
