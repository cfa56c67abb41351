//! The inner loop of inflate.
//!
//! Ordinary inflaters branch on "literal or match?", which FASTQ makes a coin toss. Here every
//! step stores two literals, looks up a distance and copies 32 cells, and then advances only by
//! what was real. The cost is one short chain of dependent loads, with nothing to mispredict.

#![allow(unsafe_code)]

use std::hint::{black_box, cold_path, select_unpredictable};

use super::codes::{
    Codes, DISTANCE_BITS, END_OF_BLOCK, SHORT_MATCH, STEP_BITS, distance_entry, length_code, step,
};
use super::{Bits, Cell, Fault, INPUT_SLACK, WINDOW, Window};

/// Decodes symbols until a buffer reaches its limit, or the block ends, which returns `true`.
pub(super) fn decode<C: Cell>(
    codes: &Codes,
    input: &mut Bits,
    output: &mut Window<C>,
) -> Result<bool, Fault> {
    crate::base::cpu::with_bit_instructions(
        #[inline(always)]
        || steps(codes, input, output),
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

    /// The distance that a table entry and its extra bits stand for.
    #[inline(always)]
    fn take_distance(&mut self, entry: u32) -> usize {
        let extra = self.low(entry & 63).wrapping_shr(entry >> 8);
        self.consume(entry);
        (entry >> 16) as usize + extra
    }
}

#[inline(always)]
fn steps<C: Cell>(codes: &Codes, input: &mut Bits, output: &mut Window<C>) -> Result<bool, Fault> {
    assert!(input.position / 8 < input.limit && input.limit + INPUT_SLACK <= input.bytes.len());
    assert!(output.position >= WINDOW && output.position < output.limit());
    let limit = output.limit();
    let (in_start, out_start) = (input.bytes.as_ptr(), output.cells.as_mut_ptr());

    // SAFETY: a step starts only while both positions are below their limits. It then reads at
    // most 24 bytes of input, writes at most 1 + 258 + 32 cells of output, and looks back at most
    // 32,768 cells (the largest value of `take_distance`). The asserts show that there is room.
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
        // Hidden from the optimiser, which would turn a one-cycle choice into address arithmetic.
        let (distances, no_distances) = black_box((&codes.distances, &codes.no_distances));
        let mut entry = codes.steps[buffer.low(STEP_BITS)];
        let outcome = loop {
            // The buffer has usually left this core's cache, and a store would wait for it.
            crate::base::cpu::prefetch_for_writing(out.wrapping_add(2048).cast());
            buffer.refill();
            if entry & step::RARE == 0 {
                let step = entry;
                buffer.consume(step);
                let table = select_unpredictable(step & step::MATCH != 0, distances, no_distances);
                let distance = buffer.take_distance(table[buffer.low(DISTANCE_BITS)]);
                // Enough bits are left that this lookup need wait for neither a refill nor the stores.
                entry = codes.steps[buffer.low(STEP_BITS)];
                out.cast::<[C; 2]>().write(C::pair((step >> 16) as u16));
                out = out.add((step >> 8 & 3) as usize);
                let length = usize::from(step as u16 >> step::LENGTH_SHIFT);
                if distance >= length {
                    copy_short(out, distance);
                } else {
                    if let Err(fault) = copy_any(codes, &mut buffer, out, length, distance) {
                        break Err(fault);
                    }
                    entry = codes.steps[buffer.low(STEP_BITS)];
                }
                out = out.add(length);
            } else {
                match rare_step(codes, entry, &mut buffer, out) {
                    Ok(Some(written)) => out = out.add(written),
                    Ok(None) => break Ok(true),
                    Err(fault) => break Err(fault),
                }
                entry = codes.steps[buffer.low(STEP_BITS)];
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

/// Decodes one symbol that the step table does not cover. `None` is the end of the block.
///
/// # Safety
/// As for one step of [`steps`].
#[inline(always)]
unsafe fn rare_step<C: Cell>(
    codes: &Codes,
    entry: u32,
    buffer: &mut BitBuffer,
    out: *mut C,
) -> Result<Option<usize>, Fault> {
    cold_path();
    let (symbol, bits) = match entry & step::CONSUMED {
        0 => codes.literal_code.decode(buffer.bits)?,
        bits => (entry >> 16, bits),
    };
    buffer.consume(bits);
    if symbol == END_OF_BLOCK {
        return Ok(None);
    }
    // SAFETY: guaranteed by the caller.
    unsafe {
        if symbol < END_OF_BLOCK {
            out.write((symbol as u8).into());
            return Ok(Some(1));
        }
        let (base, extra) = length_code(symbol).ok_or("invalid match length")?;
        let length = base as usize + buffer.low(extra);
        buffer.consume(extra);
        buffer.refill();
        let distance = buffer.take_distance(codes.distances[buffer.low(DISTANCE_BITS)]);
        copy_any(codes, buffer, out, length, distance).map(|()| Some(length))
    }
}

/// Copies [`SHORT_MATCH`] cells, of which the first `distance` are right.
///
/// # Safety
/// That many must be readable at `out - distance` and writable at `out`.
#[inline(always)]
unsafe fn copy_short<C>(out: *mut C, distance: usize) {
    // SAFETY: guaranteed by the caller.
    unsafe { std::ptr::copy(out.sub(distance), out, SHORT_MATCH as usize) }
}

/// Copies a match that may be long or overlap itself. A `distance` of 0 is yet to be decoded,
/// because its code is too long for the table.
///
/// # Safety
/// As for one step of [`steps`].
#[inline(always)]
unsafe fn copy_any<C: Cell>(
    codes: &Codes,
    buffer: &mut BitBuffer,
    out: *mut C,
    length: usize,
    mut distance: usize,
) -> Result<(), Fault> {
    cold_path();
    if distance == 0 {
        let (symbol, bits) = codes.distance_code.decode(buffer.bits)?;
        distance = buffer.take_distance(distance_entry(symbol, bits));
        if distance == 0 {
            return Err("invalid match distance");
        }
    }
    let mut done = 0;
    // SAFETY: guaranteed by the caller; `distance` grows only as far as `out` has advanced.
    unsafe {
        if distance == 1 {
            let run = [out.sub(1).read(); SHORT_MATCH as usize];
            while done < length {
                out.add(done).cast::<[C; SHORT_MATCH as usize]>().write(run);
                done += run.len();
            }
        }
        while done < length {
            copy_short(out.add(done), distance);
            done += distance.min(SHORT_MATCH as usize);
            // A pattern that has been written twice repeats at twice the distance too.
            if distance < SHORT_MATCH as usize {
                distance *= 2;
            }
        }
    }
    Ok(())
}
