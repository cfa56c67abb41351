//! One bucket of the inverted lists: the hashes that share their top bits, and who holds each.
//!
//! A bucket is: the number of hashes; the number of cells beyond one for each hash; the hashes'
//! low bits; the running total of those extra cells; and the cells, which list the holders.

use super::bits::{List, Shape, mask, pack, read_varint, write_varint};
use super::holders;

/// Collects the postings of a bucket, which must arrive in order.
#[derive(Default)]
pub(super) struct BucketWriter {
    postings: Vec<(u64, u32)>,
    keys: Vec<u64>,
    extras: Vec<u64>,
    cells: Vec<u64>,
}

impl BucketWriter {
    #[inline(always)]
    pub fn push(&mut self, key: u64, id: u32) {
        self.postings.push((key, id));
    }

    /// Appends the bucket, and starts the next one. An empty bucket has no bytes.
    pub fn flush(&mut self, shift: u32, id_bits: u32, out: &mut Vec<u8>) {
        let Self {
            postings,
            keys,
            extras,
            cells,
        } = self;
        for group in postings.chunk_by(|a, b| a.0 == b.0) {
            keys.push(group[0].0);
            holders::encode(group, id_bits, cells);
            extras.push((cells.len() - keys.len()) as u64);
        }
        let Some(&extra) = extras.last() else { return };
        write_varint(keys.len() as u64, out);
        write_varint(extra, out);
        Shape::new(keys.len() as u32, mask(shift)).encode(keys, out);
        Shape::new(keys.len() as u32, extra).encode(extras, out);
        pack(cells.drain(..), id_bits, out);
        postings.clear();
        keys.clear();
        extras.clear();
    }
}

pub(super) struct Bucket<'a> {
    keys: List<'a>,
    extras: List<'a>,
    cells: u64,
    /// Where the cells start, in bytes from the start of the bucket.
    pub ids_offset: u64,
}

impl<'a> Bucket<'a> {
    /// Reads the `length` bytes at the start of `bytes`, unless they are inconsistent.
    #[inline(always)]
    pub fn decode(bytes: &'a [u8], length: u64, shift: u32, id_bits: u32) -> Option<Self> {
        let mut rest = bytes;
        let (count, extra) = (
            u32::try_from(read_varint(&mut rest)?).ok()?,
            read_varint(&mut rest)?,
        );
        let (keys, extras) = (Shape::new(count, mask(shift)), Shape::new(count, extra));
        let ids_offset = (bytes.len() - rest.len()) as u64 + keys.bytes() + extras.bytes();
        let cells = extra.checked_add(count.into())?;
        if ids_offset + cells.checked_mul(id_bits.into())?.div_ceil(8) != length
            || length > bytes.len() as u64
        {
            return None;
        }
        Some(Self {
            keys: keys.list(rest)?,
            extras: extras.list(&rest[keys.bytes() as usize..])?,
            cells,
            ids_offset,
        })
    }

    /// Starts loading what a search for `key` will read.
    #[inline(always)]
    pub fn prefetch(&self, key: u64, shift: u32) {
        [self.keys, self.extras]
            .iter()
            .for_each(|list| list.prefetch(key >> shift.saturating_sub(8)));
    }

    /// Which of the bucket's cells list the holders of `key`. `None` means damage.
    #[inline(always)]
    pub fn holders(&self, key: u64) -> Option<std::ops::Range<u64>> {
        let Ok(index) = self.keys.search(key) else {
            return Some(0..0);
        };
        let (before, through) = self.extras.pair(index)?;
        let range = before.checked_add(index)?..through.checked_add(index + 1)?;
        (range.start < range.end && range.end <= self.cells).then_some(range)
    }
}
