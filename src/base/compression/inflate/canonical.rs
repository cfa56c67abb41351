//! A Huffman code as DEFLATE gives it: by the length of each symbol's code.

use super::Fault;

/// A canonical Huffman code: its symbols in code order, and how many codes have each length.
pub(super) struct Canonical {
    counts: [u16; 16],
    symbols: [u16; 288],
}

impl Canonical {
    pub const EMPTY: Self = Self {
        counts: [0; 16],
        symbols: [0; 288],
    };

    pub fn set(&mut self, lengths: &[u8]) -> Result<(), Fault> {
        self.counts = [0; 16];
        for &length in lengths {
            self.counts[usize::from(length)] += 1;
        }
        // Where the next symbol of each length goes in `symbols`.
        let mut next = [0; 17];
        // Each code that is left unused at one length makes room for two at the next.
        let mut unused = 1i32;
        for length in 1..16 {
            next[length + 1] = next[length] + usize::from(self.counts[length]);
            unused = 2 * unused - i32::from(self.counts[length]);
            if unused < 0 {
                return Err("impossible Huffman code");
            }
        }
        for (symbol, &length) in lengths.iter().enumerate() {
            if length > 0 {
                self.symbols[next[usize::from(length)]] = symbol as u16;
                next[usize::from(length)] += 1;
            }
        }
        Ok(())
    }

    /// The symbol that `bits` starts with and the length of its code, found a bit at a time.
    pub fn decode(&self, bits: u64) -> Result<(u32, u32), Fault> {
        // The place of the bits so far among the codes of their length, and the number of shorter codes.
        let mut rank = 0;
        let mut passed = 0;
        for length in 1..16 {
            rank = 2 * rank + (bits >> (length - 1) & 1) as usize;
            let count = usize::from(self.counts[length]);
            if rank < count {
                return Ok((self.symbols[passed + rank].into(), length as u32));
            }
            rank -= count;
            passed += count;
        }
        Err("unassigned Huffman code")
    }

    /// Fills `table` with `entry(symbol, code length, first index)` for every code that fits its index.
    ///
    /// The table doubles for each length, so a code is written once and then copied.
    pub fn fill(
        &self,
        table: &mut [u32],
        unassigned: u32,
        mut entry: impl FnMut(u32, u32, usize) -> u32,
    ) {
        let mut symbols = self.symbols.iter();
        let mut code = 0u16;
        table[0] = unassigned;
        for length in 1..=table.len().ilog2() {
            let half = 1 << (length - 1);
            table.copy_within(..half, half);
            code <<= 1;
            for &symbol in symbols.by_ref().take(self.counts[length as usize].into()) {
                // Codes are packed from their highest bit, and input is read from the lowest.
                let index = usize::from(code.reverse_bits() >> (16 - length));
                table[index] = entry(symbol.into(), length, index);
                code += 1;
            }
        }
    }
}
