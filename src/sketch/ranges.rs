//! Cuts many ascending lists at the same values, so that one thread can work on one range of
//! values in all of them, within its core's cache.

use rayon::prelude::*;

/// Ascending lists of fewer than 2³² values each, cut into ranges of one width.
pub(crate) struct Ranges<'a, T> {
    lists: Vec<CutList<'a, T>>,
}

struct CutList<'a, T> {
    values: &'a [T],
    /// Where each range starts in `values`, and where the last one ends.
    cuts: Vec<u32>,
}

impl<'a, T: Copy + Into<u64> + Sync> Ranges<'a, T> {
    /// Range `n` of `count` starts at the value `n * width`. The last has all that is left.
    pub fn new(
        lists: impl IndexedParallelIterator<Item = &'a [T]>,
        count: usize,
        width: u64,
    ) -> Self {
        // All cuts of a list are found at once, while it is in the cache.
        let lists = lists.map(|values| CutList::new(values, count, width));
        Self {
            lists: lists.collect(),
        }
    }

    /// The part of each list that is in a range.
    pub fn parts(&self, range: usize) -> Vec<&'a [T]> {
        self.lists.iter().map(|list| list.part(range)).collect()
    }
}

impl<'a, T: Copy + Into<u64>> CutList<'a, T> {
    fn new(values: &'a [T], count: usize, width: u64) -> Self {
        let start = |range| values.partition_point(|&value| value.into() < range * width);
        let cuts = (0..count as u64).map(start).chain([values.len()]);
        Self {
            values,
            cuts: cuts.map(|at| at as u32).collect(),
        }
    }

    fn part(&self, range: usize) -> &'a [T] {
        &self.values[self.cuts[range] as usize..self.cuts[range + 1] as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_on_a_cut_starts_a_range_and_the_last_range_is_open() {
        let lists = [vec![0u64, 9, 10, u64::MAX], vec![], vec![19, 20]];
        let ranges = Ranges::new(lists.par_iter().map(Vec::as_slice), 3, 10);
        assert_eq!(ranges.parts(0), [&[0, 9][..], &[], &[]]);
        assert_eq!(ranges.parts(1), [&[10][..], &[], &[19]]);
        assert_eq!(ranges.parts(2), [&[u64::MAX][..], &[], &[20]]);
    }
}
