//! The sketches that hold one hash, as cells that are each as wide as a sketch id.
//!
//! A cell is usually an id. Strains that were indexed next to one another share most hashes, so a
//! dense run of ids is a bitmap instead: a cell of all ones, which is no id; the first id; the
//! number of cells in the bitmap; and the bitmap. That is smaller, and counts eight ids at a time.

use std::ops::Range;

use super::bits::{ONE_LOAD, mask, read};

/// The cells that come before a bitmap: the marker, the first id and the length.
const BITMAP_HEADER: usize = 3;
/// No bitmap is smaller than this many ids, so [`encode`] leaves them as they are.
pub(super) const ALWAYS_PLAIN: usize = BITMAP_HEADER + 1;

/// Appends the cells for ascending `ids`.
pub(super) fn encode(ids: &[u32], width: u32, cells: &mut Vec<u64>) {
    // A gap of more than `width` ids costs a bitmap more than the one cell that an id takes.
    for run in ids.chunk_by(|id, next| next - id <= width) {
        let first = run[0];
        let last = run[run.len() - 1];
        let bitmap_cells = ((last - first) / width + 1) as usize;
        if run.len() <= BITMAP_HEADER + bitmap_cells {
            cells.extend(run.iter().map(|&id| u64::from(id)));
            continue;
        }
        cells.extend([mask(width), first.into(), bitmap_cells as u64]);
        let start = cells.len();
        cells.resize(start + bitmap_cells, 0);
        for id in run {
            let bit = id - first;
            cells[start + (bit / width) as usize] |= 1 << (bit % width);
        }
    }
}

/// For each byte, its bits as numbers, so that one vector addition counts eight ids.
static BITS: [[u32; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut n = 0;
    while n < 256 * 8 {
        table[n / 8][n % 8] = (n as u32 / 8) >> (n % 8) & 1;
        n += 1;
    }
    table
};

/// Adds one to the counter of each id in the `cells` cells that start at bit `position`.
/// An id without a counter, which only a damaged file has, is passed over.
#[inline(always)]
pub(super) fn count(bytes: &[u8], mut position: u64, cells: u64, width: u32, counters: &mut [u32]) {
    let step = u64::from(width);
    let end = position + cells * step;
    while position < end {
        let cell = read(bytes, position, width);
        position += step;
        if cell != mask(width) {
            if let Some(counter) = counters.get_mut(cell as usize) {
                *counter = counter.wrapping_add(1);
            }
            continue;
        }
        let first_id = read(bytes, position, width) as usize;
        let bitmap_cells = read(bytes, position + step, width);
        let bitmap_start = position + 2 * step;
        position = end.min(bitmap_start + bitmap_cells * step);
        let counters = counters.get_mut(first_id..).unwrap_or_default();
        count_bitmap(bytes, bitmap_start..position, counters);
    }
}

/// Adds each of the `bits` of `bytes` to a counter of its own.
#[inline(always)]
fn count_bitmap(bytes: &[u8], bits: Range<u64>, mut counters: &mut [u32]) {
    for start in bits.clone().step_by(ONE_LOAD as usize) {
        let mut word = read(bytes, start, (bits.end - start).min(ONE_LOAD) as u32);
        let covered = counters
            .split_off_mut(..counters.len().min(ONE_LOAD as usize))
            .unwrap_or_default();
        let (groups, last_few) = covered.as_chunks_mut::<8>();
        for group in groups {
            let bits = &BITS[word as usize & 0xff];
            *group = std::array::from_fn(|n| group[n].wrapping_add(bits[n]));
            word >>= 8;
            if word == 0 {
                break;
            }
        }
        for (counter, bit) in last_few.iter_mut().zip(BITS[word as usize & 0xff]) {
            *counter = counter.wrapping_add(bit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::index::{bits, id_bits};

    #[test]
    fn sets_of_every_density_count_each_member_once() {
        let mut rng = fastrand::Rng::with_seed(1);
        for sketches in [1, 7, 8, 63, 64, 255, 1001] {
            for density in [0.01, 0.1, 0.5, 1.0] {
                let expected: Vec<_> = (0..sketches)
                    .map(|_| u32::from(rng.f64() < density))
                    .collect();
                let ids: Vec<_> = (0..sketches as u32)
                    .filter(|&id| expected[id as usize] == 1)
                    .collect();
                let width = id_bits(sketches);
                let mut cells = Vec::new();
                encode(&ids, width, &mut cells);
                let mut bytes = Vec::new();
                bits::pack(cells.iter().copied().chain([0; 9]), width, &mut bytes);
                let mut counters = vec![0; sketches];
                count(&bytes, 0, cells.len() as u64, width, &mut counters);
                assert_eq!(counters, expected);
            }
        }
    }
}
