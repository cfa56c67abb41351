//! A Huffman code as DEFLATE gives it: by the length of each symbol's code.

use super::Fault;

/// A canonical Huffman code: its symbols in code order, and how many codes have each length.
pub(super) struct Canonical {
    counts: [u16; 16],
    groups: [Group; 16],
    symbols: [u16; 288],
}

/// The codes of one length, which count upwards.
#[derive(Clone, Copy)]
struct Group {
    /// Where their symbols start.
    start: u16,
    first_code: u32,
}

impl Canonical {
    pub const EMPTY: Self = Self {
        counts: [0; 16],
        groups: [Group {
            start: 0,
            first_code: 0,
        }; 16],
        symbols: [0; 288],
    };

    pub fn set(&mut self, lengths: &[u8]) -> Result<(), Fault> {
        // Most symbols are unused, and counting those too would be one long chain of additions.
        let used = || (0..).zip(lengths).filter(|&(_, &length)| length > 0);
        self.counts = [0; 16];
        for (_, &length) in used() {
            self.counts[usize::from(length)] += 1;
        }
        let mut next = Group {
            start: 0,
            first_code: 0,
        };
        for length in 1..16 {
            self.groups[length] = next;
            let end = next.first_code + u32::from(self.counts[length]);
            if end > 1 << length {
                return Err("impossible Huffman code");
            }
            next = Group {
                start: next.start + self.counts[length],
                first_code: 2 * end,
            };
        }
        let mut places = self.groups.map(|group| usize::from(group.start));
        for (symbol, &length) in used() {
            self.symbols[places[usize::from(length)]] = symbol;
            places[usize::from(length)] += 1;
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

    /// The symbols whose codes have this length, each after its code as it is read: from the lowest bit on.
    pub fn of_length(&self, length: usize) -> impl Iterator<Item = (usize, u16)> {
        let Group { start, first_code } = self.groups[length];
        let symbols = &self.symbols[start.into()..][..self.counts[length].into()];
        // Codes are packed from their highest bit.
        let pattern = move |code: u32| (code.reverse_bits() >> (32 - length)) as usize;
        (first_code..).map(pattern).zip(symbols.iter().copied())
    }

    /// Fills a table whose entries have the symbol above a byte for the length of its code. They
    /// are 0 where no code fits the index.
    ///
    /// The table doubles for each length, so a code is written once and then copied.
    pub fn fill(&self, table: &mut [u32]) {
        table[0] = 0;
        for length in 1..=table.len().ilog2() as usize {
            let half = 1 << (length - 1);
            table.copy_within(..half, half);
            for (pattern, symbol) in self.of_length(length) {
                table[pattern] = u32::from(symbol) << 8 | length as u32;
            }
        }
    }
}
