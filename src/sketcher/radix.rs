//! Orders hashes by their bits, without comparing. For the 100,000 of a shard that takes a third of the
//! time of the standard sort.

/// The counters of one pass stay in the first-level cache.
const MOST_BITS_IN_PASS: u32 = 11;

/// Puts what `map` makes of each of `items` into `ordered`, by the number that `group` gives it and
/// otherwise in their order. Returns where each of the `groups` ends.
#[inline(always)]
pub(super) fn group(
    items: &[u64],
    ordered: &mut [u64],
    groups: usize,
    group: impl Fn(u64) -> usize,
    map: impl Fn(u64) -> u64,
) -> Vec<usize> {
    let mut places = vec![0; groups];
    for &item in items {
        places[group(item)] += 1;
    }
    let mut start = 0;
    for place in &mut places {
        start += std::mem::replace(place, start);
    }
    for &item in items {
        let place = &mut places[group(item)];
        ordered[*place] = map(item);
        *place += 1;
    }
    places
}

/// Sorts any numbers, and is fast if their top bits are uniform.
pub(super) fn sort(numbers: &mut [u64]) {
    // Two passes order them by enough bits that only about one in 50 shares those with another.
    let bits = ((numbers.len().max(1).ilog2() + 7) / 2).min(MOST_BITS_IN_PASS);
    let top = |number: u64| (number >> (u64::BITS - 2 * bits)) as usize;
    let groups = 1 << bits;
    let mut between = vec![0; numbers.len()];
    group(
        numbers,
        &mut between,
        groups,
        |number| top(number) & (groups - 1),
        |number| number,
    );
    group(
        &between,
        numbers,
        groups,
        |number| top(number) >> bits,
        |number| number,
    );

    let mut next = 1;
    while let Some(rest) = numbers.get(next - 1..)
        && let Some(ahead) = rest.windows(2).position(|pair| pair[0] > pair[1])
    {
        let (before, after) = numbers.split_at(next + ahead);
        let is_alike = |&&number: &&u64| top(number) == top(after[0]);
        let start = before.len() - before.iter().rev().take_while(is_alike).count();
        next = before.len() + after.iter().take_while(is_alike).count();
        numbers[start..next].sort_unstable();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_come_out_as_from_the_standard_sort_whether_or_not_they_are_uniform() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in [0, 1, 2, 100, 50_000] {
            for mask in [u64::MAX, 0xffff, 0xf000_0000_0000_000f] {
                let mut numbers = Vec::from_iter((0..len).map(|_| rng.u64(..) & mask));
                let mut expected = numbers.clone();
                expected.sort_unstable();
                sort(&mut numbers);
                assert!(numbers == expected);
            }
        }
    }
}
