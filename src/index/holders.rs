//! The sketches that hold one hash, as cells that are each as wide as a sketch id.
//!
//! A cell is usually an id. Strains that were indexed next to one another share most hashes, so a
//! dense run of ids is a bitmap instead: a cell of all ones, which is no id; the first id; the
//! number of cells in the bitmap; and the bitmap. That is smaller, and counts eight ids at a time.

use super::bits::{mask, read};

/// Appends the cells for the ascending ids in `postings`.
pub(super) fn encode(postings: &[(u64, u32)], width: u32, cells: &mut Vec<u64>) {
    for run in postings.chunk_by(|a, b| b.1 - a.1 <= width) {
        let (first, last) = (run[0].1, run[run.len() - 1].1);
        let length = ((last - first) / width + 1) as usize;
        if run.len() <= 3 + length {
            cells.extend(run.iter().map(|&(_, id)| u64::from(id)));
            continue;
        }
        cells.extend([mask(width), first.into(), length as u64]);
        let start = cells.len();
        cells.resize(start + length, 0);
        run.iter().for_each(|&(_, id)| {
            cells[start + ((id - first) / width) as usize] |= 1 << ((id - first) % width)
        });
    }
}

/// For each byte, its bits as numbers.
static BITS: [[u32; 8]; 256] = {
    let (mut table, mut n) = ([[0; 8]; 256], 0);
    while n < 256 * 8 {
        table[n / 8][n % 8] = (n as u32 / 8) >> (n % 8) & 1;
        n += 1;
    }
    table
};

/// Adds one to the counter of each id in the `cells` cells that start at bit `position`.
#[inline(always)]
pub(super) fn count(bytes: &[u8], mut position: u64, cells: u64, width: u32, counters: &mut [u32]) {
    let step = u64::from(width);
    let end = position + cells * step;
    while position < end {
        let cell = read(bytes, position, width);
        position += step;
        if cell != mask(width) {
            counters
                .get_mut(cell as usize)
                .into_iter()
                .for_each(|counter| *counter = counter.wrapping_add(1));
            continue;
        }
        let (first, length) = (
            read(bytes, position, width),
            read(bytes, position + step, width),
        );
        let bitmap = position + 2 * step..end.min(position + (2 + length) * step);
        let mut counters = counters.get_mut(first as usize..).unwrap_or_default();
        for start in bitmap.clone().step_by(56) {
            let mut word = read(bytes, start, (bitmap.end - start).min(56) as u32);
            let part = counters
                .split_off_mut(..counters.len().min(56))
                .unwrap_or_default();
            let (groups, rest) = part.as_chunks_mut::<8>();
            for group in groups {
                let bits = &BITS[word as usize & 0xff];
                *group = std::array::from_fn(|n| group[n].wrapping_add(bits[n]));
                word >>= 8;
                if word == 0 {
                    break;
                }
            }
            rest.iter_mut()
                .zip(BITS[word as usize & 0xff])
                .for_each(|(counter, bit)| *counter = counter.wrapping_add(bit));
        }
        position = bitmap.end;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::{bits, id_bits};

    #[test]
    fn sets_of_every_density_count_each_member_once() {
        let mut rng = fastrand::Rng::with_seed(1);
        for sketches in [1, 7, 8, 63, 64, 255, 1001] {
            for density in [0.01, 0.1, 0.5, 1.0] {
                let expected: Vec<_> = (0..sketches)
                    .map(|_| u32::from(rng.f64() < density))
                    .collect();
                let postings: Vec<_> = (0..)
                    .zip(&expected)
                    .filter(|(_, held)| **held == 1)
                    .map(|(id, _)| (0, id))
                    .collect();
                let (width, mut cells, mut bytes, mut counters) =
                    (id_bits(sketches), Vec::new(), Vec::new(), vec![0; sketches]);
                encode(&postings, width, &mut cells);
                bits::pack(cells.iter().copied().chain([0; 9]), width, &mut bytes);
                count(&bytes, 0, cells.len() as u64, width, &mut counters);
                assert_eq!(counters, expected);
            }
        }
    }
}
