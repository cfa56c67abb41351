//! One bucket of the inverted lists: the hashes that share their top bits, and who holds each.
//!
//! A bucket is: the number of hashes; the number of cells beyond one for each hash; the hashes'
//! low bits; the running total of those extra cells; and the cells, which list the holders.

use super::bits::{mask, pack, read_varint, write_varint};
use super::elias_fano::{Cursor, List, Shape};
use super::holders;
use super::radix::Posting;

/// Encodes buckets. Its buffers serve one after another.
pub(super) struct BucketWriter {
    /// The number of low bits of a hash that are its key within the bucket.
    shift: u32,
    id_bits: u32,
    keys: Vec<u64>,
    /// Where the postings of each key end.
    ends: Vec<usize>,
    ids: Vec<u32>,
    extras: Vec<u64>,
    cells: Vec<u64>,
}

impl BucketWriter {
    pub fn new(shift: u32, id_bits: u32) -> Self {
        Self {
            shift,
            id_bits,
            keys: Vec::new(),
            ends: Vec::new(),
            ids: Vec::new(),
            extras: Vec::new(),
            cells: Vec::new(),
        }
    }

    /// Appends the bucket of these postings, which are in order. An empty bucket has no bytes.
    pub fn encode(&mut self, postings: &[Posting], out: &mut Vec<u8>) {
        self.find_keys(postings);
        self.list_holders(postings);
        let Some(&extra) = self.extras.last() else {
            return;
        };
        let count = self.keys.len() as u32;
        write_varint(count.into(), out);
        write_varint(extra, out);
        Shape::new(count, mask(self.shift)).encode(&self.keys, out);
        Shape::new(count, extra).encode(&self.extras, out);
        pack(self.cells.iter().copied(), self.id_bits, out);
    }

    /// Sets `keys` and `ends`.
    fn find_keys(&mut self, postings: &[Posting]) {
        self.keys.resize(postings.len(), 0);
        self.ends.resize(postings.len(), 0);
        let low_bits = mask(self.shift);
        let mut count = 0;
        let mut previous = None;
        for (position, &Posting { hash, .. }) in postings.iter().enumerate() {
            // Whether a hash repeats cannot be predicted, so a repeat overwrites, without a branch.
            count += usize::from(previous != Some(hash));
            self.keys[count - 1] = hash & low_bits;
            self.ends[count - 1] = position + 1;
            previous = Some(hash);
        }
        self.keys.truncate(count);
        self.ends.truncate(count);
    }

    /// Sets `cells` and `extras`.
    fn list_holders(&mut self, postings: &[Posting]) {
        self.cells.clear();
        self.extras.clear();
        let as_cell = |posting: &Posting| u64::from(posting.id);
        // Most keys have few holders. Those wait, to be copied for many keys at once.
        let mut waiting = 0..0;
        for (number, &end) in self.ends.iter().enumerate() {
            let of_key = &postings[waiting.end..end];
            if of_key.len() > holders::ALWAYS_PLAIN {
                self.cells.extend(postings[waiting].iter().map(as_cell));
                self.ids.clear();
                self.ids.extend(of_key.iter().map(|posting| posting.id));
                holders::encode(&self.ids, self.id_bits, &mut self.cells);
                waiting = end..end;
            }
            waiting.end = end;
            // Counting only the cells beyond one for each key keeps this list small.
            let cells = self.cells.len() + waiting.len();
            self.extras.push((cells - (number + 1)) as u64);
        }
        self.cells.extend(postings[waiting].iter().map(as_cell));
    }
}

/// A bucket in the file, ready to be searched.
pub(super) struct Bucket<'a> {
    keys: List<'a>,
    extras: List<'a>,
    in_keys: Cursor,
    in_extras: Cursor,
    cells: u64,
    /// Where the cells start, in bytes from the start of the bucket.
    pub ids_offset: u64,
}

impl<'a> Bucket<'a> {
    /// Reads the `length` bytes at the start of `bytes`, unless they are inconsistent.
    ///
    /// `bytes` runs on past the bucket, so that reading its last bits needs no slow path.
    #[inline(always)]
    pub fn decode(bytes: &'a [u8], length: u64, shift: u32, id_bits: u32) -> Option<Self> {
        let mut rest = bytes;
        let count = u32::try_from(read_varint(&mut rest)?).ok()?;
        let extra = read_varint(&mut rest)?;
        let keys = Shape::new(count, mask(shift));
        let extras = Shape::new(count, extra);
        let ids_offset = (bytes.len() - rest.len()) as u64 + keys.bytes() + extras.bytes();
        let cells = extra.checked_add(count.into())?;
        let cell_bytes = cells.checked_mul(id_bits.into())?.div_ceil(8);
        if ids_offset + cell_bytes != length || length > bytes.len() as u64 {
            return None;
        }
        Some(Self {
            keys: keys.list(rest)?,
            extras: extras.list(&rest[keys.bytes() as usize..])?,
            in_keys: Cursor::default(),
            in_extras: Cursor::default(),
            cells,
            ids_offset,
        })
    }

    /// Starts loading what a search for `key` will read.
    #[inline(always)]
    pub fn prefetch(&self, key: u64, shift: u32) {
        // Hashes are uniform, so the top eight bits of a key say about where in the lists it is.
        let share = key >> shift.saturating_sub(8);
        self.keys.prefetch(share);
        self.extras.prefetch(share);
    }

    /// Which of the bucket's cells list the holders of `key`. `None` means damage.
    /// Keys must be asked for in ascending order.
    #[inline(always)]
    pub fn holders(&mut self, key: u64) -> Option<std::ops::Range<u64>> {
        let Ok(index) = self.keys.search(key, &mut self.in_keys) else {
            return Some(0..0);
        };
        // Each earlier key has one cell, and its extras.
        let (before, through) = self.extras.pair(index, &mut self.in_extras)?;
        let range = before.checked_add(index)?..through.checked_add(index + 1)?;
        (range.start < range.end && range.end <= self.cells).then_some(range)
    }
}
