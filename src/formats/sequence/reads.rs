//! The length and quality of each read in a batch, and where a huge record may be cut.

/// Long records are seen as consecutive stretches of this many letters, and are cut only between
/// two of them. So what is learnt from a stretch does not depend on where a file's chunks end.
pub(crate) const STRETCH: u64 = 1 << 16;
/// Up to this length a record is kept in one batch. Hardly any read is longer, and chromosomes,
/// which are, have to be spread over threads.
const LONGEST_WHOLE: u64 = 1 << 20;
/// Qualities serve to rank long reads. Illumina's, of up to 301 bases, are spared the addition.
const SHORTEST_RANKED: u64 = 320;

/// A record, or the part of a huge one that is in a batch.
#[derive(Clone, Copy)]
pub(crate) struct Read {
    /// Where its letters end in the batch. The next one's start after the separator there.
    pub end: u32,
    /// The length of the whole record. All huge ones have the same.
    pub length: u32,
    /// The mean of its quality letters, in sixteenths, or 0 if that is not known.
    pub quality: u16,
}

impl Read {
    #[inline(always)]
    pub(super) fn new(end: usize, length: u64, quality_sum: impl FnOnce() -> Option<u64>) -> Self {
        let is_ranked = (SHORTEST_RANKED..=LONGEST_WHOLE).contains(&length);
        let quality = is_ranked
            .then(quality_sum)
            .flatten()
            .map_or(0, |sum| 16 * sum / length);
        Self {
            end: end as u32,
            length: length.min(LONGEST_WHOLE + 1) as u32,
            quality: quality as u16,
        }
    }
}

/// How many letters of an unfinished record, which has `length` so far, may be passed on.
pub(super) fn cut(length: u64) -> u64 {
    if length > LONGEST_WHOLE {
        length - length % STRETCH
    } else {
        0
    }
}
