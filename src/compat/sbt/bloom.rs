//! The Bloom filters of inner nodes, in the format of khmer's "nodegraph".

/// How many tables a filter has. sourmash offers no other number.
pub(super) const TABLES: usize = 4;
/// The k that a filter claims. It is given hashes and never k-mers, so sourmash writes 1.
pub(super) const KSIZE: u32 = 1;
/// The magic word, the format's version, and the code of a nodegraph.
const SIGNATURE: &[u8] = b"OXLI\x04\x02";

/// A hash sets the bit at its remainder by `bits`.
#[derive(Clone)]
struct Table {
    bits: u64,
    bytes: Vec<u8>,
}

#[derive(Clone)]
pub(super) struct Filter(Vec<Table>);

impl Filter {
    /// The lengths of its tables are the largest odd primes below `size`. sourmash works them out
    /// in the same way when it rebuilds a node, and cannot merge filters that differ.
    pub fn new(size: u64) -> Self {
        let lengths = (3..size).rev().filter(|&number| is_prime(number));
        let table = |bits| Table {
            bits,
            bytes: vec![0; bits as usize / 8 + 1],
        };
        Self(lengths.take(TABLES).map(table).collect())
    }

    pub fn insert(&mut self, hash: u64) {
        for table in &mut self.0 {
            let bit = hash % table.bits;
            table.bytes[bit as usize / 8] |= 1 << (bit % 8);
        }
    }

    /// Adds all that a filter of the same size holds.
    pub fn absorb(&mut self, other: &Self) {
        for (ours, theirs) in self.0.iter_mut().zip(&other.0) {
            for (byte, more) in ours.bytes.iter_mut().zip(&theirs.bytes) {
                *byte |= more;
            }
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let first_table = self.0.iter().take(1).flat_map(|table| &table.bytes);
        let occupied: u64 = first_table.map(|byte| u64::from(byte.count_ones())).sum();
        let mut stored = SIGNATURE.to_vec();
        stored.extend(KSIZE.to_le_bytes());
        stored.push(self.0.len() as u8);
        stored.extend(occupied.to_le_bytes());
        for table in &self.0 {
            stored.extend(table.bits.to_le_bytes());
            stored.extend(&table.bytes);
        }
        stored
    }
}

fn is_prime(number: u64) -> bool {
    (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor))
}
