//! Part of a sequence file. As much as possible is left to do, since threads do that side by side.

use std::io;
use std::ops::Range;

use crate::base::compression::bgzf::Blocks;
use crate::base::compression::gzip::Sum;
use crate::base::compression::gzip::pieces::Piece;
use crate::base::error::bad_data;
use crate::base::stream::SharedBytes;

pub(crate) enum Chunk {
    /// The text is this many bytes at the start of the buffer.
    Text(usize),
    Gzip(Piece),
    Bgzf(Blocks),
    /// Bytes of an uncompressed file.
    Stored(SharedBytes, Range<u64>),
}

impl Chunk {
    /// The text, and any sums that are yet to be checked in the order of the file. `buffer` is the
    /// one that the chunk was [read](super::Source::next) with.
    pub fn fetch(self, buffer: &mut Vec<u8>) -> io::Result<(&[u8], Vec<Sum>)> {
        match self {
            Self::Text(length) => return Ok((&buffer[..length], Vec::new())),
            Self::Gzip(piece) => return Ok(piece.finish(buffer)),
            Self::Bgzf(blocks) => blocks.inflate(buffer)?,
            Self::Stored(file, range) => {
                buffer.resize((range.end - range.start) as usize, 0);
                match file.read_exact_at(buffer, range.start) {
                    Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                        return Err(bad_data("the file got shorter while it was being read"));
                    }
                    outcome => outcome?,
                }
            }
        }
        Ok((buffer, Vec::new()))
    }
}
