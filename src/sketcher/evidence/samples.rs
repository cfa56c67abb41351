//! The two bounded samples. Each keeps what lies under a limit, which only ever falls as more
//! arrives. So the sample at the end is the same in whatever order its parts came.

use super::{Reading, Sighting, mix};

/// At scaled=1000 these are the survivors of 100 Mbp, in 2.4 MB.
pub(super) const MOST_SIGHTINGS: usize = 100_000;
/// Enough to measure an error rate of 0.1% within a tenth, in 1.8 MB.
pub(super) const MOST_READINGS: usize = 32_000;
/// Keeps a few very deep k-mers from filling the sample.
pub(crate) const MOST_READINGS_OF_A_HASH: usize = 256;
/// The largest hash at scaled=1000, the coarsest rate that databases commonly have.
const COARSE_HASH: u64 = u64::MAX / 1000;

/// Sightings of low priority are kept. The read's key is a uniform number, so the reads are a
/// random sample. Weighing it by the hash lets the few hashes of a coarser sketch keep more reads
/// than the many of a fine one, since a profile may need both.
pub(super) fn priority(read: u64, hash: u64) -> u64 {
    ((u128::from(read) * u128::from(hash.max(COARSE_HASH))) >> 64) as u64
}

impl Sighting {
    pub(super) fn priority(&self) -> u64 {
        priority(self.read, self.hash)
    }
}

/// Sorts `sightings` and cuts them to `most`. Returns the new limit of priority.
pub(super) fn prune_sightings(sightings: &mut Vec<Sighting>, limit: u64, most: usize) -> u64 {
    sightings.retain(|sighting| sighting.priority() <= limit);
    // The stable sort makes use of the part that is in order since the last pruning.
    sightings.sort();
    sightings.dedup_by_key(|sighting| (sighting.read, sighting.offset));
    if sightings.len() <= most {
        return limit;
    }
    let mut priorities: Vec<_> = sightings.iter().map(Sighting::priority).collect();
    let limit = priorities.select_nth_unstable(most).1.saturating_sub(1);
    sightings.retain(|sighting| sighting.priority() <= limit);
    limit
}

/// Sorts `readings` and cuts them to `most`. Returns the new largest hash.
pub(super) fn prune_readings(readings: &mut Vec<Reading>, max_hash: u64, most: usize) -> u64 {
    readings.retain(|reading| reading.hash <= max_hash);
    // Scrambled record numbers take a deep k-mer's readings from all over a file, and mates together.
    let among_equals = |reading: &Reading| (mix(reading.record), reading.file, reading.offset);
    readings.sort_unstable_by(|a, b| {
        let by_hash = a.hash.cmp(&b.hash);
        by_hash.then_with(|| among_equals(a).cmp(&among_equals(b)))
    });
    let same_hash = readings.chunk_by(|a, b| a.hash == b.hash);
    *readings = same_hash
        .flat_map(|group| group.iter().take(MOST_READINGS_OF_A_HASH))
        .copied()
        .collect();
    let Some(first_too_many) = readings.get(most).map(|reading| reading.hash) else {
        return max_hash;
    };
    readings.truncate(readings.partition_point(|reading| reading.hash < first_too_many));
    first_too_many.saturating_sub(1)
}
