//! The bases beside a k-mer. Two readings of one k-mer should go on alike, and where they do not,
//! one of them was misread.

use serde::{Deserialize, Serialize};

use crate::base::hash::is_base;

const MOST_BASES: u32 = 24;
/// After a difference, this many bases decide whether the two flanks are still the same sequence.
pub(crate) const CONFIRMING: u32 = 7;
/// The low bit of each base.
const LOW_BITS: u64 = 0x5555_5555_5555_5555;

/// Two bits for each base, the nearest lowest, and then a single set bit that marks the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Flank(u64);

/// How far two flanks agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Comparison {
    /// The bases up to and including the first that differs.
    pub bases: u32,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Same,
    /// They agree again after the difference.
    Misread,
    /// They do not: an adapter, another copy of a repeat, or a second error that shifts them.
    Parted,
}

impl Flank {
    /// The first of `letters`, up to one that is not A, C, G or T.
    pub fn new(letters: impl Iterator<Item = u8>) -> Self {
        let (mut bits, mut shift) = (0, 0);
        for letter in letters
            .take(MOST_BASES as usize)
            .take_while(|&letter| is_base(letter))
        {
            // These two bits of the four letters differ, in either case.
            bits |= u64::from(letter >> 1 & 3) << shift;
            shift += 2;
        }
        Self(bits | 1 << shift)
    }

    fn len(self) -> u32 {
        (self.0.checked_ilog2().unwrap_or(0) / 2).min(MOST_BASES)
    }

    pub fn compare(self, other: Self) -> Comparison {
        // Only bases with enough others after them can be judged.
        let judged = self.len().min(other.len()).saturating_sub(CONFIRMING + 1);
        let agreeing = (self.0 ^ other.0).trailing_zeros() / 2;
        if agreeing >= judged {
            return Comparison {
                bases: judged,
                ending: Ending::Same,
            };
        }
        let differences = |own_skip: u32, other_skip: u32| {
            let bits =
                self.0 >> (2 * (agreeing + own_skip)) ^ other.0 >> (2 * (agreeing + other_skip));
            ((bits | bits >> 1) & LOW_BITS & ((1 << (2 * CONFIRMING)) - 1)).count_ones()
        };
        // Errors come in bursts, so a substitution may have two more behind it. Unrelated flanks
        // pass for a substitution, an insertion or a deletion about once in 75 times.
        let misread = differences(1, 1) <= 2 || differences(0, 1) == 0 || differences(1, 0) == 0;
        Comparison {
            bases: agreeing + 1,
            ending: if misread {
                Ending::Misread
            } else {
                Ending::Parted
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_misread_base_is_told_from_an_adapter() {
        let genome = Flank::new(b"ACGTTGCAAGCTTAGGCATCGATCCG".iter().copied());
        for (letters, bases, ending) in [
            ("acgttgcaagcttaggcatcgatc", 16, Ending::Same),
            ("ACGTTGCAAGCTNAGGCATCGATC", 4, Ending::Same),
            ("ACGTAGCAAGCTTAGGCATCGATC", 5, Ending::Misread),
            ("ACGTTGAAGCTTAGGCATCGATCC", 7, Ending::Misread),
            ("ACGTTGTCAAGCTTAGGCATCGAT", 7, Ending::Misread),
            ("ACGTAGATCGGAAGAGCACACGTC", 5, Ending::Parted),
            ("", 0, Ending::Same),
        ] {
            assert_eq!(
                genome.compare(Flank::new(letters.bytes())),
                Comparison { bases, ending },
                "{letters}"
            );
        }
    }
}
