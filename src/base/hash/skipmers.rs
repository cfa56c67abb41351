//! Drops bases in a regular pattern, so that a skipmer is an ordinary k-mer of what is left.

use super::SEPARATOR;

/// Of each record, drops `offset` bases and then keeps the first `kept` of every three.
pub(super) fn skip(records: &[u8], offset: usize, kept: usize, out: &mut Vec<u8>) {
    out.clear();
    let mut start = 0;
    for end in memchr::memchr_iter(SEPARATOR, records).chain([records.len()]) {
        let bases = records.get(start + offset..end).unwrap_or_default();
        let (triplets, rest) = bases.as_chunks::<3>();
        // A loop of its own for each pattern has a fixed stride, which compiles well.
        match kept {
            1 => out.extend(triplets.iter().map(|triplet| triplet[0])),
            _ => out.extend(triplets.iter().flat_map(|triplet| [triplet[0], triplet[1]])),
        }
        out.extend(rest.iter().take(kept));
        out.push(SEPARATOR);
        start = end + 1;
    }
}

/// How many of `bases` bases [`skip`] keeps.
pub(super) fn kept_of(bases: usize, kept: usize) -> usize {
    bases / 3 * kept + (bases % 3).min(kept)
}
