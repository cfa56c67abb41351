//! A DEFLATE (RFC 1951) decoder built for sequencing data, where literals and short matches
//! alternate unpredictably. `docs/performance.md` compares it with ISA-L.
//!
//! It needs slack around both buffers, so it has no separate slow path for their ends. It does not
//! check that a match starts inside the stream: the checksum that must follow catches that.

mod canonical;
mod codes;
mod header;
mod search;
mod symbols;
mod tokens;
pub(super) mod whole;

use codes::Codes;
pub(super) use search::find_block;

/// How far back a match can reach. This much must precede the output position.
pub(super) const WINDOW: usize = 32 << 10;
/// Bytes that must be readable past the input limit: more than the longest block header.
pub(super) const INPUT_SLACK: usize = 1024;
/// Cells that must be writable past the output limit: a longest match and its overrun.
pub(super) const OUTPUT_SLACK: usize = 512;

/// Why a stream is not valid.
pub(super) type Fault = &'static str;

/// Compressed bytes, and a position in them.
pub(super) struct Bits<'a> {
    pub bytes: &'a [u8],
    /// In bits.
    pub position: usize,
    /// No step starts at or after this byte.
    pub limit: usize,
}

impl Bits<'_> {
    /// At least 57 bits from the current position.
    fn peek(&self) -> u64 {
        let word = self.bytes[self.position / 8..]
            .first_chunk()
            .expect("the input has slack");
        u64::from_le_bytes(*word) >> (self.position % 8)
    }

    fn take(&mut self, count: u32) -> usize {
        let value = self.peek() & ((1 << count) - 1);
        self.position += count as usize;
        value as usize
    }
}

/// What holds one byte of output. Matches copy cells unseen, so a wider one can stand for a byte
/// that is not known yet.
pub(super) trait Cell: Copy + From<u8> {
    /// The cells of the low and the high byte of `literals`.
    fn pair(literals: u16) -> [Self; 2];
}

impl Cell for u8 {
    #[inline(always)]
    fn pair(literals: u16) -> [Self; 2] {
        literals.to_le_bytes()
    }
}

impl Cell for u16 {
    #[inline(always)]
    fn pair(literals: u16) -> [Self; 2] {
        [literals & 0xff, literals >> 8]
    }
}

/// Decompressed text, and a position in it.
pub(super) struct Window<'a, C> {
    pub cells: &'a mut [C],
    pub position: usize,
}

impl<C> Window<'_, C> {
    fn limit(&self) -> usize {
        self.cells.len() - OUTPUT_SLACK
    }

    pub fn is_full(&self) -> bool {
        self.position >= self.limit()
    }
}

/// Why [`Inflater::run`] stopped.
pub(super) enum Reached {
    /// That of the input or of the output.
    Limit,
    /// The header of another block, from which a new inflater could go on.
    NextBlock,
    /// The inflater is ready for another stream.
    End,
}

#[derive(Clone, Copy)]
enum Block {
    Between,
    Stored { remaining: usize },
    Coded { is_fixed: bool },
}

pub(super) struct Inflater {
    block: Block,
    last_block: bool,
    codes: Box<Codes>,
}

impl Inflater {
    pub fn new() -> Self {
        Self {
            block: Block::Between,
            last_block: false,
            codes: Codes::new(),
        }
    }

    /// Decodes until a buffer reaches its limit or a block ends.
    pub fn run<C: Cell>(
        &mut self,
        input: &mut Bits,
        output: &mut Window<C>,
    ) -> Result<Reached, Fault> {
        while input.position / 8 < input.limit && !output.is_full() {
            self.block = match self.block {
                Block::Between => self.start_block(input)?,
                Block::Stored { remaining } => copy_stored(remaining, input, output),
                block @ Block::Coded { is_fixed } => {
                    let codes = if is_fixed {
                        Codes::fixed()
                    } else {
                        &self.codes
                    };
                    let has_ended = symbols::decode(codes, input, output)?;
                    if has_ended { Block::Between } else { block }
                }
            };
            match self.block {
                Block::Between if self.last_block => return Ok(Reached::End),
                Block::Between => return Ok(Reached::NextBlock),
                _ => {}
            }
        }
        Ok(Reached::Limit)
    }

    /// Forgets the current block, so that the next input is taken for a header.
    pub fn reset(&mut self) {
        self.block = Block::Between;
    }

    fn start_block(&mut self, input: &mut Bits) -> Result<Block, Fault> {
        self.last_block = input.take(1) == 1;
        // The types of block: stored, with fixed codes, and with codes of its own.
        match input.take(2) {
            0 => {
                input.position = input.position.next_multiple_of(8);
                let remaining = input.take(16);
                let complement = input.take(16);
                if remaining ^ complement == 0xffff {
                    Ok(Block::Stored { remaining })
                } else {
                    Err("bad stored block length")
                }
            }
            1 => Ok(Block::Coded { is_fixed: true }),
            2 => self
                .codes
                .read(input)
                .map(|()| Block::Coded { is_fixed: false }),
            _ => Err("unknown block type"),
        }
    }
}

fn copy_stored<C: Cell>(remaining: usize, input: &mut Bits, output: &mut Window<C>) -> Block {
    let start = input.position / 8;
    let count = remaining
        .min(input.limit - start)
        .min(output.limit() - output.position);
    let cells = &mut output.cells[output.position..][..count];
    for (cell, &byte) in cells.iter_mut().zip(&input.bytes[start..]) {
        *cell = byte.into();
    }
    input.position += 8 * count;
    output.position += count;
    if count == remaining {
        Block::Between
    } else {
        Block::Stored {
            remaining: remaining - count,
        }
    }
}
