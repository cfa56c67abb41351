//! A DEFLATE (RFC 1951) decoder built for sequencing data, where literals and short matches
//! alternate unpredictably. `docs/performance.md` compares it with ISA-L.
//!
//! It needs slack around both buffers, so it has no separate slow path for their ends. It does not
//! check that a match starts inside the stream: the checksum that must follow catches that.

mod codes;
mod header;
mod symbols;

use codes::Codes;

/// How far back a match can reach. This much must precede the output position.
pub(super) const WINDOW: usize = 32 << 10;
/// Bytes that must be readable past the input limit: more than the longest block header.
pub(super) const INPUT_SLACK: usize = 1024;
/// Bytes that must be writable past the output limit: a longest match and its overrun.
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

/// Decompressed bytes, and a position in them.
pub(super) struct Window<'a> {
    pub bytes: &'a mut [u8],
    pub position: usize,
}

impl Window<'_> {
    pub fn limit(&self) -> usize {
        self.bytes.len() - OUTPUT_SLACK
    }
}

#[derive(Clone, Copy)]
enum Block {
    Between,
    Stored { remaining: usize },
    Coded,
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

    /// Decodes until a buffer reaches its limit, or until the stream ends, which returns `true`
    /// and readies the decoder for another stream.
    pub fn run(&mut self, input: &mut Bits, output: &mut Window) -> Result<bool, Fault> {
        loop {
            if matches!(self.block, Block::Between) && std::mem::take(&mut self.last_block) {
                return Ok(true);
            }
            if input.position / 8 >= input.limit || output.position >= output.limit() {
                return Ok(false);
            }
            self.block = match self.block {
                Block::Between => self.start_block(input)?,
                Block::Stored { remaining } => copy_stored(remaining, input, output),
                Block::Coded if symbols::decode(&self.codes, input, output)? => Block::Between,
                Block::Coded => Block::Coded,
            };
        }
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
            1 => self.codes.set_fixed().map(|()| Block::Coded),
            2 => self.codes.read(input).map(|()| Block::Coded),
            _ => Err("unknown block type"),
        }
    }
}

fn copy_stored(remaining: usize, input: &mut Bits, output: &mut Window) -> Block {
    let start = input.position / 8;
    let count = remaining
        .min(input.limit - start)
        .min(output.limit() - output.position);
    output.bytes[output.position..][..count].copy_from_slice(&input.bytes[start..][..count]);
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
