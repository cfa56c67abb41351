//! Formats that people have and lauter does not read, known by their first bytes.

use std::fmt;

use crate::base::hint::Hint;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Foreign {
    // In the order in which messages list them.
    Cram,
    Hdf5,
    Pod5,
    MashSketch,
    Sra,
}

impl Foreign {
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        if head.starts_with(b"CRAM") {
            Some(Self::Cram)
        } else if head.starts_with(b"NCBI.sra") {
            Some(Self::Sra)
        } else if head.starts_with(b"\x8bPOD\r\n\x1a\n") {
            Some(Self::Pod5)
        } else if head.starts_with(b"\x89HDF\r\n\x1a\n") {
            Some(Self::Hdf5)
        } else if is_mash_sketch(head) {
            Some(Self::MashSketch)
        } else {
            None
        }
    }
}

/// What a file is, and the command that converts it.
impl fmt::Display for Foreign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Cram => "CRAM; convert it with `samtools fastq`",
            Self::Sra => "an SRA archive; convert it with `fasterq-dump`",
            Self::Pod5 => {
                "POD5, which is raw nanopore signal; call the bases with `dorado basecaller --emit-fastq`"
            }
            Self::Hdf5 => {
                "HDF5, such as raw nanopore signal in FAST5; convert that with `pod5 convert fast5`, \
                 and call the bases with `dorado basecaller --emit-fastq`"
            }
            Self::MashSketch => return write!(f, "a Mash sketch (.msh){}", Hint::ReplaceMashSketch),
        })
    }
}

/// Mash writes a Cap'n Proto message, which has no magic number. It starts with the number of its segments
/// less one and the size of each, padded to 8 bytes. Then come a pointer to Mash's root structure, which
/// gives that structure's size, and the structure's first field, k.
fn is_mash_sketch(head: &[u8]) -> bool {
    let [further_segments, 0, 0, 0, ..] = *head else {
        return false;
    };
    let table = (4 * (usize::from(further_segments) + 2)).next_multiple_of(8);
    matches!(
        head.get(table..),
        Some([0, 0, 0, 0, 2..=3, 0, 3..=4, 0, 1..=32, 0, 0, 0, ..])
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes(words: &[u32]) -> Vec<u8> {
        words.iter().flat_map(|word| word.to_le_bytes()).collect()
    }

    #[test]
    fn mash_sketches_are_known_whatever_their_number_of_segments() {
        // The starts of two files that Mash wrote.
        assert!(is_mash_sketch(&bytes(&[0, 0x2a, 0, 0x4_0003, 21, 0])));
        assert!(is_mash_sketch(&bytes(&[
            1, 0x1a, 0x1_86a1, 0, 0, 0x4_0003, 21, 0
        ])));
        assert!(!is_mash_sketch(&[0; 64]));
    }
}
