//! Finds where a block may start, in the middle of a stream.
//!
//! Nothing marks a block, but few runs of bits are a header that a compressor would write: its
//! Huffman codes use up every bit pattern. The tests go from cheap to dear, as in rapidgzip
//! (Knespel and Brunst, 2023). Blocks that are stored or have the fixed codes are not found.

use super::codes::END_OF_BLOCK;
use super::header::Lengths;
use super::{Bits, INPUT_SLACK};

/// How many places one word is tested for. The rest of its bits are for the fields that follow them.
const PLACES: usize = 48;
/// The flag for the last block, and the type.
const TYPE_BITS: usize = 3;
/// Those, and the numbers of literal and of distance codes.
const COUNTS_END: usize = TYPE_BITS + 5 + 5;

/// The first bit from `start` on at which a block with dynamic codes seems to start. It may be
/// chance, or stored data. The last [`INPUT_SLACK`] bytes are not searched.
pub(in crate::base::compression) fn find_block(bytes: &[u8], start: usize) -> Option<usize> {
    let limit = bytes.len().checked_sub(INPUT_SLACK)?;
    let at = |position| Bits {
        bytes,
        position,
        limit,
    };
    for first in (start / 8 * 8..8 * limit).step_by(PLACES) {
        let mut places = plausible_fields(at(first).peek());
        while places != 0 {
            let place = first + places.trailing_zeros() as usize;
            places &= places - 1;
            if code_of_lengths_is_complete(at(place + COUNTS_END))
                && place >= start
                && codes_are_complete(at(place + TYPE_BITS))
            {
                return Some(place);
            }
        }
    }
    None
}

/// A bit for each place where the type is 2 and neither count of codes is the impossible 30 or 31.
fn plausible_fields(word: u64) -> u64 {
    let is_dynamic = !(word >> 1) & word >> 2;
    let two_ones = word & word >> 1;
    let four_ones = two_ones & two_ones >> 2;
    is_dynamic & !(four_ones >> 4) & !(four_ones >> 9) & ((1 << PLACES) - 1)
}

/// For four lengths of three bits, the share of all bit patterns that their codes take, in 128ths.
static SHARES: [u16; 1 << 12] = {
    let mut shares = [0; _];
    let mut lengths = 1;
    while lengths < shares.len() {
        let first = if lengths % 8 == 0 {
            0
        } else {
            128 >> (lengths % 8)
        };
        shares[lengths] = first + shares[lengths / 8];
        lengths += 1;
    }
    shares
};

fn code_of_lengths_is_complete(mut input: Bits) -> bool {
    let listed = 4 + input.take(4) as u32;
    let lengths = input.peek() & ((1 << (3 * listed)) - 1);
    let share = |group: u32| SHARES[(lengths >> (12 * group)) as usize % SHARES.len()];
    (0..5).map(share).sum::<u16>() == 128
}

fn codes_are_complete(mut input: Bits) -> bool {
    const WHOLE: u32 = 1 << 15;
    let share = |lengths: &[u8]| -> u32 {
        let used = lengths.iter().filter(|&&length| length > 0);
        used.map(|length| WHOLE >> length).sum()
    };
    Lengths::read(&mut input).is_ok_and(|lengths| {
        // A block may have no distance at all, or just one.
        lengths.of_literals()[END_OF_BLOCK as usize] > 0
            && share(lengths.of_literals()) == WHOLE
            && [0, WHOLE / 2, WHOLE].contains(&share(lengths.of_distances()))
    })
}
