//! Sorts the postings of a narrow range of hashes, which is small enough to stay in the cache.

use super::bits::{mask, width_of};

/// More counters than 2^11, each with a place that is being written, would not fit the first cache.
const MOST_DIGIT_BITS: u32 = 11;
/// Sorting by this many bits beyond those that count the postings leaves few hashes tied.
const SPARE_BITS: u32 = 5;

/// The fact that a sketch holds a hash. Without padding, a quarter less has to be moved.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, packed(4))]
pub(super) struct Posting {
    pub hash: u64,
    pub id: u32,
}

/// Sorts postings whose hashes differ only in their `low_bits`. Equal hashes keep their order.
///
/// Hashes are uniform, so their leading bits decide nearly everything. Two passes of a radix sort
/// deal with those, and comparisons with the rest.
pub(super) fn sort(postings: &mut [Posting], low_bits: u32) {
    let digit_bits = (width_of(postings.len() as u64) + SPARE_BITS)
        .div_ceil(2)
        .min(MOST_DIGIT_BITS);
    let ignored_bits = low_bits.saturating_sub(2 * digit_bits);
    let mut minor = Digit::new(ignored_bits, digit_bits);
    let mut major = Digit::new(ignored_bits + digit_bits, digit_bits);
    for posting in &*postings {
        *minor.counter(posting) += 1;
        *major.counter(posting) += 1;
    }
    let mut by_minor = vec![Posting::default(); postings.len()];
    minor.distribute(postings, &mut by_minor);
    major.distribute(&by_minor, postings);
    break_ties(postings, ignored_bits);
}

/// Some bits of a hash, and how many postings have each of their values.
struct Digit {
    shift: u32,
    counters: Vec<usize>,
}

impl Digit {
    fn new(shift: u32, bits: u32) -> Self {
        Self {
            shift,
            counters: vec![0; 1 << bits],
        }
    }

    #[inline(always)]
    fn counter(&mut self, posting: &Posting) -> &mut usize {
        // The number of counters is a power of two.
        let value = (posting.hash >> self.shift) as usize & (self.counters.len() - 1);
        &mut self.counters[value]
    }

    /// Copies the postings that were counted, in the order of this digit.
    fn distribute(mut self, from: &[Posting], to: &mut [Posting]) {
        // Each count becomes the position of the next posting with that value.
        let mut position = 0;
        for counter in &mut self.counters {
            position += std::mem::replace(counter, position);
        }
        for posting in from {
            let position = self.counter(posting);
            to[*position] = *posting;
            *position += 1;
        }
    }
}

/// Completes the order of postings that are sorted by all but their `ignored_bits`.
fn break_ties(mut postings: &mut [Posting], ignored_bits: u32) {
    let sorted_by = |posting: &Posting| posting.hash & !mask(ignored_bits);
    let descends = |pair: &[Posting]| pair[0].hash > pair[1].hash;
    while let Some(fault) = postings.windows(2).position(descends) {
        let tie = sorted_by(&postings[fault]);
        let is_tied = |posting: &&Posting| sorted_by(posting) == tie;
        let start = fault - postings[..fault].iter().rev().take_while(is_tied).count();
        let end = fault + postings[fault..].iter().take_while(is_tied).count();
        postings[start..end].sort_by_key(|posting| posting.hash);
        postings = &mut postings[end..];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_a_stable_sort_however_the_hashes_cluster() {
        let mut rng = fastrand::Rng::with_seed(1);
        for low_bits in [0, 3, 30, 64] {
            for count in [0, 1, 2, 100, 20_000] {
                for varying in [u64::MAX, 0xff, 0xf000_0000_3000_000f] {
                    let varying = varying & mask(low_bits);
                    let mut postings = Vec::from_iter((0..count).map(|id| Posting {
                        hash: rng.u64(..) | !varying,
                        id,
                    }));
                    let mut expected = postings.clone();
                    expected.sort_by_key(|posting| posting.hash);
                    sort(&mut postings, low_bits);
                    assert!(postings == expected, "{low_bits} {count} {varying:x}");
                }
            }
        }
    }
}
