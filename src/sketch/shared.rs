//! What two ascending lists of hashes have in common.

/// A search takes about as long as this many steps of a merge.
const SEARCH: usize = 16;
/// So many searches run in step, so that their cache misses overlap.
const IN_STEP: usize = 32;

/// The positions `(in a, in b)` of each hash that two ascending lists share. If one is much
/// longer, as a sample is beside a genome, the time follows the shorter.
pub(crate) fn shared<'a, T: Copy + Ord>(
    a: &'a [T],
    b: &'a [T],
) -> impl Iterator<Item = (usize, usize)> + 'a {
    let (found, rest) = if a.len() / SEARCH > b.len() {
        (searched(a, b), &[][..])
    } else if b.len() / SEARCH > a.len() {
        let swapped = searched(b, a).into_iter().map(|(j, i)| (i, j));
        (swapped.collect(), &[][..])
    } else {
        (Vec::new(), a)
    };
    found.into_iter().chain(merged(rest, b))
}

fn merged<'a, T: Copy + Ord>(a: &'a [T], b: &'a [T]) -> impl Iterator<Item = (usize, usize)> + 'a {
    let (mut i, mut j) = (0, 0);
    std::iter::from_fn(move || {
        loop {
            let x = *a.get(i)?;
            let y = *b.get(j)?;
            // The list with the smaller hash moves on, without a branch. On a match both do.
            i += usize::from(x <= y);
            j += usize::from(y <= x);
            if x == y {
                return Some((i - 1, j - 1));
            }
        }
    })
}

/// Binary searches of `long`, which is not empty.
fn searched<T: Copy + Ord>(long: &[T], short: &[T]) -> Vec<(usize, usize)> {
    let mut found = Vec::new();
    for (first, hashes) in (0..).step_by(IN_STEP).zip(short.chunks(IN_STEP)) {
        // If a hash is there, it is among the `size` from its start on.
        let mut starts = [0; IN_STEP];
        let mut size = long.len();
        while size > 1 {
            let half = size / 2;
            for (start, &hash) in starts.iter_mut().zip(hashes) {
                let middle = *start + half;
                *start = std::hint::select_unpredictable(long[middle] <= hash, middle, *start);
            }
            size -= half;
        }
        let places = starts.into_iter().zip(first..first + hashes.len());
        found.extend(places.filter(|&(i, j)| long[i] == short[j]));
    }
    found
}

/// Of the `limit` smallest hashes in either list: how many are in both, and how many there are.
pub(crate) fn shared_of_smallest(a: &[u64], b: &[u64], limit: usize) -> (usize, usize) {
    let (mut i, mut j) = (0, 0);
    let mut seen = 0;
    while seen < limit && i < a.len() && j < b.len() {
        let (x, y) = (a[i], b[j]);
        i += usize::from(x <= y);
        j += usize::from(y <= x);
        seen += 1;
    }
    // A shared hash moved both lists on, but was seen once.
    let shared = i + j - seen;
    let unseen = (a.len() - i) + (b.len() - j);
    (shared, limit.min(seen + unseen))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_of_any_two_lengths_share_the_same_hashes() {
        let long = Vec::from_iter((0..5000u64).map(|number| 3 * number));
        for step in [1, 7, 100, 1001, 14_997, 20_000] {
            let short = Vec::from_iter((0..16_000).step_by(step));
            let in_long = |(j, hash)| Some((long.binary_search(hash).ok()?, j));
            let expected = Vec::from_iter(short.iter().enumerate().filter_map(in_long));
            assert_eq!(Vec::from_iter(shared(&long, &short)), expected);
            let swapped = shared(&short, &long).map(|(j, i)| (i, j));
            assert_eq!(Vec::from_iter(swapped), expected);
        }
    }
}
