//! Walks through the headers, blocks and trailers of a gzip file.

use std::io::{self, Read};

use super::MAGIC;
use super::checks::{Trailer, corrupt};
use crate::base::compression::inflate::{Bits, Cell, INPUT_SLACK, Inflater, Reached, Window};
use crate::base::error::Damage;
use crate::base::stream::read_fully;

/// How many compressed bytes are read at a time.
const INPUT: usize = 64 << 10;
/// The only compression method that gzip has.
const DEFLATE: u8 = 8;
/// A member ends with its CRC and its length, of four bytes each.
pub(in crate::base::compression) const TRAILER: usize = 8;

/// The flags that say which optional fields a header has, in the order of those fields.
mod flag {
    pub const EXTRA: u8 = 0x04;
    pub const NAME: u8 = 0x08;
    pub const COMMENT: u8 = 0x10;
    pub const HEADER_CRC: u8 = 0x02;
    pub const RESERVED: u8 = 0xe0;
}

/// What may follow a member: the zeros that fill a tape's or a disk's block, and the line end that
/// `echo` or a transfer adds.
pub(in crate::base::compression) fn is_padding(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

/// The compressed bytes in hand.
struct Compressed<R> {
    source: R,
    buffer: Vec<u8>,
    filled: usize,
    /// In bits.
    position: usize,
    /// The offset in the file of the start of the buffer.
    offset: u64,
    /// Whether the file ends at `filled`. Zeros then follow, as the inflater's slack.
    exhausted: bool,
}

impl<R: Read> Compressed<R> {
    /// Makes [`INPUT_SLACK`] bytes and more available, or else everything that is left.
    fn top_up(&mut self) -> io::Result<()> {
        let start = self.position / 8;
        if self.exhausted || start + 2 * INPUT_SLACK <= self.filled {
            return Ok(());
        }
        self.buffer.copy_within(start..self.filled, 0);
        self.filled -= start;
        self.position %= 8;
        self.offset += start as u64;
        self.filled += read_fully(&mut self.source, &mut self.buffer[self.filled..INPUT])?;
        self.exhausted = self.filled < INPUT;
        if self.exhausted {
            self.buffer[self.filled..].fill(0);
        }
        Ok(())
    }

    fn next_byte(&mut self) -> io::Result<Option<u8>> {
        self.top_up()?;
        let byte = self.buffer[..self.filled].get(self.position / 8).copied();
        self.position += 8 * usize::from(byte.is_some());
        Ok(byte)
    }

    fn bytes<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        for byte in &mut bytes {
            *byte = self.next_byte()?.ok_or_else(|| self.truncated())?;
        }
        Ok(bytes)
    }

    fn truncated(&self) -> io::Error {
        let size = self.offset + self.filled as u64;
        let message = format!(
            "the gzip data stops short at byte {size}: the file is truncated; fetch it again"
        );
        Damage::new(message).at_byte(size).truncated().into()
    }

    fn corrupt(&self, cause: &str) -> io::Error {
        corrupt(self.place(), cause)
    }

    /// The offset in the file of the next byte.
    fn place(&self) -> u64 {
        self.offset + self.position as u64 / 8
    }

    /// Reads a member's header. Returns `false` at the end of the file, which may be padded.
    fn start_member(&mut self) -> io::Result<bool> {
        let first = loop {
            match self.next_byte()? {
                None => return Ok(false),
                Some(byte) if is_padding(byte) => {}
                Some(byte) => break byte,
            }
        };
        if first != MAGIC[0] || self.bytes()? != [MAGIC[1]] {
            return Err(self.corrupt("what follows a member is not gzip"));
        }
        // The rest are a time, a level and an operating system.
        let [method, flags, ..] = self.bytes::<8>()?;
        if method != DEFLATE || flags & flag::RESERVED != 0 {
            return Err(self.corrupt("unknown method or flags in a header"));
        }
        self.skip_optional_fields(flags)?;
        Ok(true)
    }

    fn skip_optional_fields(&mut self, flags: u8) -> io::Result<()> {
        if flags & flag::EXTRA != 0 {
            let length = u16::from_le_bytes(self.bytes()?);
            for _ in 0..length {
                self.bytes::<1>()?;
            }
        }
        for text in [flag::NAME, flag::COMMENT] {
            if flags & text != 0 {
                // A text ends with a zero byte.
                while self.bytes()? != [0] {}
            }
        }
        if flags & flag::HEADER_CRC != 0 {
            self.bytes::<2>()?;
        }
        Ok(())
    }

    /// Inflates as far as the bytes in hand and the room in `window` allow, and at most to the end of a block.
    fn inflate<C: Cell>(
        &mut self,
        inflater: &mut Inflater,
        window: &mut Window<C>,
    ) -> io::Result<Reached> {
        self.top_up()?;
        let limit = if self.exhausted {
            // A little way into the zeros, so that a cut-off member overruns and is caught below.
            self.filled + 16
        } else {
            self.filled - INPUT_SLACK
        };
        let mut bits = Bits {
            bytes: &self.buffer,
            position: self.position,
            limit,
        };
        let outcome = inflater.run(&mut bits, window);
        self.position = bits.position;
        // This comes first, since the zeros after a cut may also have looked corrupt.
        if self.exhausted && self.position / 8 + TRAILER > self.filled {
            return Err(self.truncated());
        }
        outcome.map_err(|fault| self.corrupt(fault))
    }

    /// Reads a member's trailer, which starts at the next whole byte.
    fn end_member(&mut self) -> io::Result<Trailer> {
        self.position = self.position.next_multiple_of(8);
        let crc = u32::from_le_bytes(self.bytes()?);
        let length = u32::from_le_bytes(self.bytes()?);
        Ok(Trailer {
            crc,
            length,
            place: self.place(),
        })
    }
}

/// How far [`Members::step`] got.
pub(super) enum Step {
    /// The window has no more room.
    Full,
    /// The header of a block is next.
    Block,
    /// The caller has to check the text against this.
    MemberEnd(Trailer),
    End,
}

/// The members of a file, one after another.
pub(super) struct Members<R> {
    input: Compressed<R>,
    inflater: Inflater,
    within_member: bool,
}

impl<R: Read> Members<R> {
    /// For members that start `offset` bytes into a file.
    pub fn new(source: R, offset: u64) -> Self {
        let input = Compressed {
            source,
            buffer: vec![0; INPUT + 2 * INPUT_SLACK],
            filled: 0,
            position: 0,
            offset,
            exhausted: false,
        };
        Self {
            input,
            inflater: Inflater::new(),
            within_member: false,
        }
    }

    /// The place in the file, in bits.
    pub fn bit(&self) -> u64 {
        8 * self.input.offset + self.input.position as u64
    }

    /// Goes on with the block at `bit`. `source` starts with the byte that has that bit.
    pub fn jump(&mut self, source: R, bit: u64) {
        self.input.source = source;
        self.input.filled = 0;
        self.input.position = (bit % 8) as usize;
        self.input.offset = bit / 8;
        self.input.exhausted = false;
        self.inflater.reset();
        self.within_member = true;
    }

    /// Decodes at most one block.
    pub fn step<C: Cell>(&mut self, window: &mut Window<C>) -> io::Result<Step> {
        if !self.within_member && !window.is_full() {
            self.within_member = self.input.start_member()?;
            return Ok(if self.within_member {
                Step::Block
            } else {
                Step::End
            });
        }
        while !window.is_full() {
            match self.input.inflate(&mut self.inflater, window)? {
                Reached::Limit => {}
                Reached::NextBlock => return Ok(Step::Block),
                Reached::End => {
                    self.within_member = false;
                    return self.input.end_member().map(Step::MemberEnd);
                }
            }
        }
        Ok(Step::Full)
    }
}
