//! The header of a block with dynamic codes (RFC 1951, 3.2.7): how long each symbol's code is.

use super::canonical::Canonical;
use super::{Bits, Fault};

pub(super) struct Lengths {
    /// The header's fields allow at most 288 literal and 32 distance codes.
    all: [u8; 288 + 32],
    literals: usize,
    distances: usize,
}

impl Lengths {
    /// `input` is just past the block's type.
    pub fn read(input: &mut Bits) -> Result<Self, Fault> {
        let literals = 257 + input.take(5);
        let distances = 1 + input.take(5);
        let table = read_code_of_lengths(input)?;

        let mut all = [0; 288 + 32];
        let lengths = &mut all[..literals + distances];
        let mut filled = 0;
        while filled < lengths.len() {
            let entry = table[input.peek() as usize & 127];
            input.position += entry as usize & 0xff;
            // Symbol 16 repeats the last length, and 17 and 18 are runs of unused symbols.
            let (length, times) = match entry >> 8 {
                _ if entry == 0 => return Err("unassigned Huffman code"),
                16 if filled == 0 => return Err("a code length repeats nothing"),
                16 => (lengths[filled - 1], 3 + input.take(2)),
                17 => (0, 3 + input.take(3)),
                18 => (0, 11 + input.take(7)),
                length => {
                    lengths[filled] = length as u8;
                    filled += 1;
                    continue;
                }
            };
            lengths
                .get_mut(filled..filled + times)
                .ok_or("too many code lengths")?
                .fill(length);
            filled += times;
        }
        Ok(Self {
            all,
            literals,
            distances,
        })
    }

    /// For literals, the end of the block, and the lengths of matches.
    pub fn of_literals(&self) -> &[u8] {
        &self.all[..self.literals]
    }

    pub fn of_distances(&self) -> &[u8] {
        &self.all[self.literals..][..self.distances]
    }
}

/// The lengths of a block's codes are themselves in a Huffman code, of at most 7 bits. This reads
/// that code into a table, whose entries have the symbol above a byte for the bits consumed.
fn read_code_of_lengths(input: &mut Bits) -> Result<[u32; 128], Fault> {
    /// The order in which a header lists the symbols, so that it can leave out the rarest.
    const ORDER: [usize; 19] = [
        16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
    ];
    let listed = 4 + input.take(4);
    let mut lengths = [0; ORDER.len()];
    for &symbol in &ORDER[..listed] {
        lengths[symbol] = input.take(3) as u8;
    }
    let mut code = Canonical::EMPTY;
    code.set(&lengths)?;
    let mut table = [0; 128];
    code.fill(&mut table);
    Ok(table)
}
