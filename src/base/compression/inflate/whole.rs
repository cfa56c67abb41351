//! Inflates small gzip files whole, in memory that is reused. It is for the members of a database,
//! which are many, and whose text is decimal hashes.
//!
//! Such text deflates to short matches with short codes. So one lookup can decode a match's length
//! and the code of its distance together, which halves the chain of dependent loads of
//! [`symbols`]. Whatever does not fit that table is left to [`symbols`].

#![allow(unsafe_code)]

use super::canonical::Canonical;
use super::codes::{Codes, END_OF_BLOCK, distance_entry, length_code};
use super::{Bits, Block, INPUT_SLACK, Inflater, OUTPUT_SLACK, WINDOW, Window};
use super::{copy_stored, symbols};
use crate::base::compression::gzip::{MAGIC, TRAILER};

/// How many bits index the table, which then takes half of the fastest cache.
const INDEX_BITS: u32 = 11;
const TOKENS: usize = 1 << INDEX_BITS;
/// The bytes that every token copies, and so the longest match in the table.
const COPIED: usize = 8;
/// The table's share of gaps is about the share of the input that misses it. A miss costs as much
/// as a few dozen hits save.
const MOST_GAPS: usize = TOKENS / 24;

/// Inflates one file after another.
pub(crate) struct WholeInflater {
    inflater: Inflater,
    table: Box<Table>,
    /// The compressed data, with slack behind it.
    input: Vec<u8>,
    /// [`WINDOW`] zeros, the text, and slack.
    output: Vec<u8>,
}

impl WholeInflater {
    /// The most text that is inflated whole: a sketch of 100,000 hashes.
    pub const MOST_TEXT: usize = 2 << 20;

    pub fn new() -> Self {
        Self {
            inflater: Inflater::new(),
            table: Box::new(Table([Token::GAP; _])),
            input: Vec::new(),
            output: Vec::new(),
        }
    }

    /// The text of `file`, if that is one small, intact gzip member with an ordinary header.
    /// Anything else is for the streaming reader, which also says what is wrong.
    pub fn inflate(&mut self, file: &[u8]) -> Option<&[u8]> {
        let (data, trailer) = after_header(file)?.split_last_chunk::<TRAILER>()?;
        let trailer = u64::from_le_bytes(*trailer);
        let (crc, length) = (trailer as u32, (trailer >> 32) as usize);
        if length > Self::MOST_TEXT {
            return None;
        }
        self.inflate_exactly(data, length)?;
        let text = &self.output[WINDOW..][..length];
        (crc32fast::hash(text) == crc).then_some(text)
    }

    /// Fails unless `data` is one whole stream, of `length` bytes of text.
    fn inflate_exactly(&mut self, data: &[u8], length: usize) -> Option<()> {
        // Both limits are a little past the end, so that only a damaged stream reaches them.
        const BEYOND: usize = 16;
        self.input.clear();
        self.input.extend(data);
        self.input.resize(data.len() + BEYOND + INPUT_SLACK, 0);
        let room = WINDOW + length + BEYOND + OUTPUT_SLACK;
        self.output.resize(room.max(self.output.len()), 0);
        let mut input = Bits {
            bytes: &self.input,
            position: 0,
            limit: data.len() + BEYOND,
        };
        let mut output = Window {
            cells: &mut self.output[..room],
            position: WINDOW,
        };
        loop {
            let block = self.inflater.start_block(&mut input).ok()?;
            check_room(&input, &output)?;
            if let Block::Stored { remaining } = block {
                copy_stored(remaining, &mut input, &mut output);
            } else {
                self.table
                    .decode_block(&self.inflater.codes, &mut input, &mut output)?;
            }
            check_room(&input, &output)?;
            if self.inflater.last_block {
                let ends = (input.position.div_ceil(8), output.position - WINDOW);
                return (ends == (data.len(), length)).then_some(());
            }
        }
    }
}

/// What follows a gzip header that has no optional field, or only a file name.
fn after_header(file: &[u8]) -> Option<&[u8]> {
    // After the magic come the method, the flags, and six bytes that do not matter.
    match file.strip_prefix(&MAGIC)?.split_first_chunk::<8>()? {
        ([8, 0, ..], rest) => Some(rest),
        ([8, 8, ..], named) => Some(&named[memchr::memchr(0, named)? + 1..]),
        _ => None,
    }
}

fn check_room(input: &Bits, output: &Window<u8>) -> Option<()> {
    (input.position / 8 < input.limit && !output.is_full()).then_some(())
}

/// What the next [`INDEX_BITS`] bits mean: up to two literals, or a match and at most one before it.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
struct Token {
    /// All its bits, with the extra bits of the distance, which need not fit the index.
    bits: u8,
    /// The bits before those extra bits. More than [`INDEX_BITS`] marks a gap.
    code_bits: u8,
    literal_count: u8,
    length: u8,
    literals: [u8; 2],
    /// The distance without its extra bits. It is at least `length`, so no copy overlaps itself.
    distance: u16,
}

impl Token {
    const GAP: Self = Self {
        bits: 0,
        code_bits: u8::MAX / 2,
        literal_count: 0,
        length: 0,
        literals: [0; 2],
        // Far enough back that the idle copy of a literal does not wait for recent stores.
        distance: 1500,
    };

    fn is_gap(&self) -> bool {
        u32::from(self.code_bits) > INDEX_BITS
    }

    /// This token, which has at most one literal, with another literal in front.
    fn after_literal(self, literal: Code) -> Self {
        Self {
            bits: self.bits + literal.bits as u8,
            code_bits: self.code_bits + literal.bits as u8,
            literal_count: self.literal_count + 1,
            literals: [literal.symbol as u8, self.literals[0]],
            ..self
        }
    }
}

/// A symbol, and the bits that stand for it as they are read: from the lowest on.
#[derive(Clone, Copy)]
struct Code {
    symbol: u32,
    pattern: usize,
    bits: u32,
}

/// The codes that fit the table's index, shortest first.
fn short_codes(canonical: &Canonical) -> impl Iterator<Item = Code> {
    // Canonical codes count upwards from their first bit, which is the highest here.
    let mut next = Some(0u16);
    std::iter::from_fn(move || {
        let pattern = next?.reverse_bits();
        let (symbol, bits) = canonical.decode(pattern.into()).ok()?;
        next = next?.checked_add(1 << (u16::BITS - bits));
        (bits <= INDEX_BITS).then_some(Code {
            symbol,
            pattern: pattern.into(),
            bits,
        })
    })
}

struct Table([Token; TOKENS]);

impl Table {
    /// Decodes a block to its end, unless it is damaged or a buffer reaches its limit.
    fn decode_block(
        &mut self,
        codes: &Codes,
        input: &mut Bits,
        output: &mut Window<u8>,
    ) -> Option<()> {
        self.fill(codes);
        if self.0.iter().filter(|token| token.is_gap()).count() > MOST_GAPS {
            return symbols::decode(codes, input, output).ok()?.then_some(());
        }
        loop {
            crate::base::cpu::with_bit_instructions(
                #[inline(always)]
                || self.decode_to_gap(input, output),
            );
            check_room(input, output)?;
            // With its limit at the next byte, the general decoder takes a single step.
            let mut step = Bits {
                limit: input.position / 8 + 1,
                ..*input
            };
            let ended = symbols::decode(codes, &mut step, output).ok()?;
            input.position = step.position;
            if ended {
                return Some(());
            }
            check_room(input, output)?;
        }
    }

    fn fill(&mut self, codes: &Codes) {
        let distances: Vec<_> = short_codes(&codes.distance_code).collect();
        let (literals, lengths): (Vec<_>, Vec<_>) =
            short_codes(&codes.literal_code).partition(|code| code.symbol < END_OF_BLOCK);
        self.0.fill(Token::GAP);
        for &length in &lengths {
            self.add_matches(length, &distances);
        }
        let nothing = Token {
            code_bits: 0,
            ..Token::GAP
        };
        for &literal in &literals {
            self.add(literal.pattern, nothing.after_literal(literal));
        }
        // A literal takes at least one bit of the index, so what follows it is in the first half.
        let singles: [Token; TOKENS / 2] = std::array::from_fn(|index| self.0[index]);
        for &literal in &literals {
            for (rest, single) in singles[..TOKENS >> literal.bits].iter().enumerate() {
                let both = single.after_literal(literal);
                if !both.is_gap() {
                    self.0[rest << literal.bits | literal.pattern] = both;
                }
            }
        }
    }

    /// Adds the matches that start with the code of a length.
    fn add_matches(&mut self, code: Code, distances: &[Code]) {
        let Some((shortest, extra_bits)) = length_code(code.symbol) else {
            return;
        };
        let length_bits = code.bits + extra_bits;
        for length in shortest..(shortest + (1 << extra_bits)).min(COPIED as u32 + 1) {
            let pattern = code.pattern | ((length - shortest) as usize) << code.bits;
            for distance in distances {
                let entry = distance_entry(distance.symbol, length_bits + distance.bits);
                let [bits, code_bits, ..] = entry.to_le_bytes();
                let token = Token {
                    bits,
                    code_bits,
                    length: length as u8,
                    distance: (entry >> 16) as u16,
                    ..Token::GAP
                };
                // An invalid symbol has the distance 0, and so stays a gap too.
                if !token.is_gap() && u32::from(token.distance) >= length {
                    self.add(pattern | distance.pattern << length_bits, token);
                }
            }
        }
    }

    /// Puts a token at every index that starts with its pattern.
    fn add(&mut self, pattern: usize, token: Token) {
        for slot in self.0[pattern..].iter_mut().step_by(1 << token.code_bits) {
            *slot = token;
        }
    }

    /// Decodes tokens until the next is a gap or a buffer reaches its limit.
    #[inline(always)]
    fn decode_to_gap(&self, input: &mut Bits, output: &mut Window<u8>) {
        assert!(input.position / 8 < input.limit && input.limit + INPUT_SLACK <= input.bytes.len());
        assert!(output.position >= WINDOW && output.position < output.limit());
        let limit = output.limit();
        let (in_start, out_start) = (input.bytes.as_ptr(), output.cells.as_mut_ptr());

        // SAFETY: a turn starts only while both positions are below their limits. It then reads
        // 16 bytes of input, writes at most 2 × (2 + COPIED) bytes of output, and looks back at
        // most 32,768 bytes (the largest distance with its extra bits). The asserts show the room.
        unsafe {
            let (in_limit, out_limit) = (8 * input.limit, out_start.add(limit));
            let mut out = out_start.add(output.position);
            let mut position = input.position;
            let word_at =
                |byte: usize| u64::from_le(in_start.add(byte).cast::<u64>().read_unaligned());
            let mut bits = word_at(position / 8) >> (position % 8);
            let mut token = &self.0[bits as usize % TOKENS];
            // The bytes before `next` have been in `bits`, of which `8 * next - position` are left.
            let mut next = position / 8 + 7;
            'turns: while position < in_limit && out < out_limit {
                // This fills all 64 bits. A token takes at most 24, so that is enough for two
                // and for the index of a third, whose lookup thus never waits for the input.
                bits |= word_at(next) << (8 * next - position);
                next = position.div_ceil(8) + 7;
                for _ in 0..2 {
                    if token.is_gap() {
                        break 'turns;
                    }
                    let own_bits = bits & ((1 << (token.bits % 64)) - 1);
                    let extra = own_bits.wrapping_shr(token.code_bits.into()) as usize;
                    bits = bits.wrapping_shr(token.bits.into());
                    position += usize::from(token.bits);
                    out.cast::<[u8; 2]>().write(token.literals);
                    out = out.add(token.literal_count.into());
                    std::ptr::copy(out.sub(usize::from(token.distance) + extra), out, COPIED);
                    out = out.add(token.length.into());
                    token = &self.0[bits as usize % TOKENS];
                }
            }
            input.position = position;
            output.position = out.offset_from_unsigned(out_start);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn zipped(text: &[u8], level: u32) -> Vec<u8> {
        let header = flate2::GzBuilder::new().filename("name");
        let mut encoder = header.write(Vec::new(), flate2::Compression::new(level));
        // A flush ends a block, and adds an empty stored one.
        for part in text.chunks(50_000) {
            encoder.write_all(part).unwrap();
            encoder.flush().unwrap();
        }
        encoder.finish().unwrap()
    }

    /// Sorted hashes, and then abundances, whose matches are long and overlap themselves.
    fn sketch_text(hashes: usize) -> Vec<u8> {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut mins: Vec<_> = (0..hashes).map(|_| rng.u64(..) / 1000).collect();
        mins.sort_unstable();
        let counts: Vec<_> = (0..hashes).map(|_| 1 + rng.u8(..) / 240).collect();
        format!("{mins:?}{counts:?}").replace(' ', "").into_bytes()
    }

    #[test]
    fn inflates_what_zlib_deflates_at_every_level() {
        let mut inflater = WholeInflater::new();
        for level in 0..=9 {
            for text in [20_000, 0, 1, 300, 4000].map(sketch_text) {
                let file = zipped(&text, level);
                assert!(inflater.inflate(&file) == Some(&text), "level {level}");
            }
        }
    }

    #[test]
    fn only_one_whole_member_is_taken() {
        let mut inflater = WholeInflater::new();
        let file = zipped(&sketch_text(100), 6);
        assert_eq!(inflater.inflate(&file.repeat(2)), None);
        assert_eq!(
            inflater.inflate(&zipped(&[0; WholeInflater::MOST_TEXT + 1], 6)),
            None
        );
        for cut in 0..file.len() {
            assert_eq!(inflater.inflate(&file[..cut]), None);
        }
    }

    #[test]
    fn no_flipped_bit_changes_the_text_unnoticed() {
        let mut inflater = WholeInflater::new();
        let text = sketch_text(300);
        let file = zipped(&text, 2);
        // An odd step reaches each bit of a byte in turn.
        for bit in (0..8 * file.len()).step_by(13) {
            let mut damaged = file.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(inflater.inflate(&damaged).is_none_or(|got| got == text));
        }
    }
}
