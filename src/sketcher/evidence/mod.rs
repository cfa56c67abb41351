//! What the surviving k-mers tell about the reads that they are on.
//!
//! Counts alone cannot tell a sequencing error from a host, or a duplicate from depth. But only one
//! k-mer in `scaled` survives, so a survivor can afford to carry facts about its read. Two bounded
//! samples of survivors are kept: [`Sighting`]s have all survivors of some reads, and [`Reading`]s
//! all reads of some survivors. Both are chosen by content, so threads do not change them.

mod census;
mod collector;
mod flank;
mod samples;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub(crate) use census::Census;
pub(super) use collector::Collector;
pub(crate) use flank::{CONFIRMING, Ending, Flank};
pub(crate) use samples::MOST_READINGS_OF_A_HASH;

use crate::Scaled;

/// Illumina's reads are shorter than this even when mates have been merged.
pub(crate) const LONG_READ: u32 = 700;
/// Hardly any read is this long, and the contigs of a good assembly are.
pub(crate) const LONG_CONTIG: u32 = 200_000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Evidence {
    pub files: Vec<FileFacts>,
    pub totals: Totals,
    /// In order of read, and then of offset.
    sightings: Vec<Sighting>,
    /// No sighting of a higher [`Sighting::priority`] was kept.
    priority_limit: u64,
    /// In order of hash.
    pub readings: Vec<Reading>,
    /// It is stored after the rest, which is all that version 1 has.
    #[serde(skip)]
    pub census: Census,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct FileFacts {
    pub records: u64,
    pub bases: u64,
    /// The length of the longest record.
    pub longest: u64,
    pub has_qualities: bool,
    /// The start of the first header.
    pub first_name: String,
}

/// Sums over all reads, not only the sampled ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Totals {
    pub bases: u64,
    /// The places at which a k-mer starts.
    pub kmers: u64,
    /// The bases in reads that are shorter than k.
    pub in_stubs: u64,
    /// The bases in records of at least [`LONG_READ`], and of at least [`LONG_CONTIG`].
    pub in_long_reads: u64,
    pub in_long_contigs: u64,
}

/// A survivor on a read. Each [stretch](crate::formats::sequence::STRETCH) of a very long record counts as a read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Sighting {
    /// A hash of the read's length and survivors. Exact duplicates share it, and are kept once.
    pub read: u64,
    /// Where the k-mer ends on the read.
    pub offset: u16,
    pub hash: u64,
    /// The read's [quality](crate::formats::sequence::Read::quality).
    pub quality: u16,
}

/// One occurrence of a survivor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Reading {
    pub hash: u64,
    /// The file's place among the sample's, and the record's in that file, both from 0.
    pub file: u32,
    pub record: u64,
    /// Where the k-mer starts on the read.
    pub offset: u32,
    /// The read's [length](crate::formats::sequence::Read::length).
    pub length: u32,
    /// Whether the read has the reverse complement of the k-mer that was hashed.
    pub reverse: bool,
    /// The bases before and after the k-mer, on the strand that was hashed.
    pub flanks: [Flank; 2],
}

/// The reads that were sampled, as a sketch of some scaled sees them.
pub(crate) struct SampledReads {
    /// In order of read, and then of offset. No read lacks any of its survivors.
    pub sightings: Vec<Sighting>,
    /// The chance that a read was sampled.
    pub rate: f64,
}

impl SampledReads {
    pub fn reads(&self) -> impl Iterator<Item = &[Sighting]> {
        self.sightings.chunk_by(|a, b| a.read == b.read)
    }
}

/// What starts a file of evidence, of each version.
const VERSION_1: &[u8] = b"lauter evidence 1\n";
const VERSION_2: &[u8] = b"lauter evidence 2\n";

impl Evidence {
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_extend(&(self, self.census), VERSION_2.to_vec())
            .expect("evidence has only numbers and text")
    }

    /// Takes any version.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        if let Some(body) = bytes.strip_prefix(VERSION_1) {
            return postcard::from_bytes(body).ok();
        }
        let (rest, census) = postcard::from_bytes(bytes.strip_prefix(VERSION_2)?).ok()?;
        Some(Self { census, ..rest })
    }

    /// Whether these stored bytes have all that reading the reads again would give.
    pub fn is_current(bytes: &[u8]) -> bool {
        bytes.starts_with(VERSION_2)
    }

    /// `scaled` must be no finer than that of the sketch that this evidence came with.
    pub fn reads_at(&self, scaled: Scaled) -> SampledReads {
        let max_hash = scaled.max_hash();
        let is_whole = |read| samples::priority(read, max_hash) <= self.priority_limit;
        let sightings = self
            .sightings
            .iter()
            .filter(|sighting| sighting.hash <= max_hash && is_whole(sighting.read));
        SampledReads {
            sightings: sightings.copied().collect(),
            rate: (self.priority_limit as f64 / samples::priority(u64::MAX, max_hash) as f64)
                .min(1.0),
        }
    }
}

/// Scrambles a number: the finaliser of SplitMix64.
fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}
