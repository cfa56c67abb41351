//! The inner loop of inflate.
//!
//! Ordinary inflaters branch on "literal or match?", which FASTQ makes a coin toss. Here every
//! [token](super::tokens) stores two literals and copies 32 cells, and then advances only by what
//! was real. Each waits for one lookup of the one before, and there is nothing to mispredict.

#![allow(unsafe_code)]

use std::hint::cold_path;

use super::codes::{Codes, DISTANCE_BITS, DISTANCES, END_OF_BLOCK, LENGTHS, Range};
use super::tokens::{INDEX_BITS, SHORT_MATCH, Token};
use super::{Bits, Cell, Fault, INPUT_SLACK, WINDOW, Window};

/// Decodes symbols until a buffer reaches its limit, or the block ends, which returns `true`.
pub(super) fn decode<C: Cell>(
    codes: &Codes,
    input: &mut Bits,
    output: &mut Window<C>,
) -> Result<bool, Fault> {
    crate::base::cpu::with_bit_instructions(
        #[inline(always)]
        || turns(codes, input, output),
    )
}

/// The next input bits in a register.
struct BitBuffer {
    bits: u64,
    /// Its low six bits say how many of `bits` are valid. The rest is left dirty to save a mask.
    count: u32,
    next: *const u8,
}

impl BitBuffer {
    /// Tops up to at least 56 bits, advancing by at most 7 bytes.
    ///
    /// # Safety
    /// Eight bytes at `next` must be readable.
    #[inline(always)]
    unsafe fn refill(&mut self) {
        // SAFETY: guaranteed by the caller.
        unsafe {
            self.bits |=
                u64::from_le(self.next.cast::<u64>().read_unaligned()).wrapping_shl(self.count);
            self.next = self.next.add((!self.count >> 3 & 7) as usize);
        }
        self.count |= 56;
    }

    /// Drops as many bits as the low six bits of `entry` say.
    #[inline(always)]
    fn consume(&mut self, entry: u32) {
        self.bits = self.bits.wrapping_shr(entry);
        self.count = self.count.wrapping_sub(entry);
    }

    #[inline(always)]
    fn low(&self, count: u32) -> usize {
        (self.bits & ((1 << count) - 1)) as usize
    }

    /// The value of a symbol, whose extra bits are next.
    #[inline(always)]
    fn take(&mut self, range: Range) -> usize {
        let extra = self.low(range.extra_bits);
        self.consume(range.extra_bits);
        range.least as usize + extra
    }

    /// Drops a token's bits, and gives its distance. The extra bits of that are its last.
    #[inline(always)]
    fn take_token(&mut self, token: Token) -> usize {
        let reach = token.reach();
        let code_bits = token.0.wrapping_sub(reach.extra_bits);
        let extra = self.low(token.bits()).wrapping_shr(code_bits) as u32;
        self.consume(token.0);
        (reach.least + extra) as usize
    }
}

#[inline(always)]
fn turns<C: Cell>(codes: &Codes, input: &mut Bits, output: &mut Window<C>) -> Result<bool, Fault> {
    assert!(input.position / 8 < input.limit && input.limit + INPUT_SLACK <= input.bytes.len());
    assert!(output.position >= WINDOW && output.position < output.limit());
    let limit = output.limit();
    let (in_start, out_start) = (input.bytes.as_ptr(), output.cells.as_mut_ptr());

    // SAFETY: a turn starts only while both positions are below their limits. It then reads at
    // most 15 bytes of input, writes at most 33 + 258 + 32 cells of output, and looks back at most
    // 32,768 cells (the end of the last of `DISTANCES`). The asserts show that there is room.
    unsafe {
        let (in_limit, out_limit) = (in_start.add(input.limit), out_start.add(limit));
        let mut out = out_start.add(output.position);
        let mut buffer = BitBuffer {
            bits: 0,
            count: 0,
            next: in_start.add(input.position / 8),
        };
        buffer.refill();
        buffer.consume(input.position as u32 % 8);
        let next_token = |buffer: &BitBuffer| codes.tokens.table[buffer.low(INDEX_BITS as u32)];
        let mut token = next_token(&buffer);
        let outcome = 'turns: loop {
            // The buffer has usually left this core's cache, and a store would wait for it.
            crate::base::cpu::prefetch_for_writing(out.wrapping_add(2048).cast());
            // This fills all 64 bits. A token takes at most 24, so that is enough for two and for
            // the index of a third, whose lookup thus never waits for the input.
            buffer.refill();
            for _ in 0..2 {
                if token.is_gap() {
                    cold_path();
                    buffer.refill();
                    match lone_symbol(codes, token, &mut buffer, out) {
                        Ok(Some(written)) => out = out.add(written),
                        Ok(None) => break 'turns Ok(true),
                        Err(fault) => break 'turns Err(fault),
                    }
                    token = next_token(&buffer);
                    break;
                }
                let this = token;
                let distance = buffer.take_token(this);
                token = next_token(&buffer);
                out.cast::<[C; 2]>().write(C::pair(this.high_half()));
                out = out.add(this.literal_count());
                copy_short(out, distance);
                out = out.add(this.length());
            }
            if buffer.next >= in_limit || out >= out_limit {
                break Ok(false);
            }
        };
        input.position =
            8 * buffer.next.offset_from_unsigned(in_start) - (buffer.count & 63) as usize;
        output.position = out.offset_from_unsigned(out_start);
        outcome
    }
}

/// Decodes the symbol at a gap, and says how many cells it gave. `None` is the end of the block.
///
/// # Safety
/// As for one turn of [`turns`].
#[inline(always)]
unsafe fn lone_symbol<C: Cell>(
    codes: &Codes,
    gap: Token,
    buffer: &mut BitBuffer,
    out: *mut C,
) -> Result<Option<usize>, Fault> {
    let (symbol, bits) = match gap.bits() {
        0 => codes.literal_code.decode(buffer.bits)?,
        bits => (gap.high_half().into(), bits),
    };
    buffer.consume(bits);
    if symbol == END_OF_BLOCK {
        return Ok(None);
    }
    if symbol < END_OF_BLOCK {
        // SAFETY: guaranteed by the caller.
        unsafe { out.write((symbol as u8).into()) };
        return Ok(Some(1));
    }
    let lengths = LENGTHS.get((symbol - END_OF_BLOCK - 1) as usize);
    let length = buffer.take(*lengths.ok_or("invalid match length")?);
    let (symbol, bits) = match codes.distances[buffer.low(DISTANCE_BITS)] {
        0 => codes.distance_code.decode(buffer.bits)?,
        entry => (entry >> 8, entry & 0xff),
    };
    buffer.consume(bits);
    let distances = DISTANCES.get(symbol as usize);
    let distance = buffer.take(*distances.ok_or("invalid match distance")?);
    // SAFETY: guaranteed by the caller.
    unsafe { copy_any(out, length, distance) };
    Ok(Some(length))
}

/// Copies [`SHORT_MATCH`] cells, of which the first `distance` are right.
///
/// # Safety
/// That many must be readable at `out - distance` and writable at `out`.
#[inline(always)]
unsafe fn copy_short<C>(out: *mut C, distance: usize) {
    // SAFETY: guaranteed by the caller.
    unsafe { std::ptr::copy(out.sub(distance), out, SHORT_MATCH) }
}

/// Copies a match that may be long or overlap itself.
///
/// # Safety
/// As for one turn of [`turns`].
#[inline(always)]
unsafe fn copy_any<C: Cell>(out: *mut C, length: usize, mut distance: usize) {
    let mut done = 0;
    // SAFETY: guaranteed by the caller; `distance` grows only as far as `out` has advanced.
    unsafe {
        if distance == 1 {
            let run = [out.sub(1).read(); SHORT_MATCH];
            while done < length {
                out.add(done).cast::<[C; SHORT_MATCH]>().write(run);
                done += run.len();
            }
        }
        while done < length {
            copy_short(out.add(done), distance);
            done += distance.min(SHORT_MATCH);
            // A pattern that has been written twice repeats at twice the distance too.
            if distance < SHORT_MATCH {
                distance *= 2;
            }
        }
    }
}
