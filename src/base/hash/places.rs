//! Which letters of a record gave each hash. Sketching needs only the hashes, and is spared this.

use std::ops::Range;

use super::kernel::Job;
use super::{Hasher, Kmers, Molecule, Scan, Survivors, amino, complement, skipmers};

/// A k-mer of a record.
pub(crate) struct Placed {
    pub hash: u64,
    /// The letters that it spans, counted along the record as it is written.
    letters: Range<usize>,
    /// Whether it is a translation of the other strand.
    is_reverse: bool,
}

impl Placed {
    /// The letters of `record` in capitals, and in the direction in which they were read.
    pub fn spell(&self, record: &[u8]) -> Vec<u8> {
        let letters = &record[self.letters.clone()];
        if self.is_reverse {
            reverse_complement(letters)
        } else {
            letters.to_ascii_uppercase()
        }
    }
}

/// In capitals. Letters other than bases stay as they are.
fn reverse_complement(bases: &[u8]) -> Vec<u8> {
    let capitals = bases.iter().rev().map(u8::to_ascii_uppercase);
    let paired = |letter| match complement(letter) {
        0 => letter,
        partner => partner,
    };
    capitals.map(paired).collect()
}

impl Hasher {
    /// The k-mers of one record whose hash is at most `max_hash`, in sourmash's order: frame after
    /// frame, in each the forward strand first, and along the strand.
    pub fn place(&mut self, kmers: Kmers, record: &[u8], max_hash: u64) -> Vec<Placed> {
        let Kmers { molecule, k, .. } = kmers;
        let mut placed = Vec::new();
        let mut add = |hash, letters, is_reverse| {
            placed.push(Placed {
                hash,
                letters,
                is_reverse,
            })
        };
        match molecule {
            Molecule::Skipm1n3 | Molecule::Skipm2n3 => {
                let kept = if molecule == Molecule::Skipm1n3 { 1 } else { 2 };
                for offset in 0..3 {
                    skipmers::skip(record, offset, kept, &mut self.recoded);
                    let unskipped = |at: usize| offset + at / kept * 3 + at % kept;
                    for (start, hash) in self.scan_recoded(kmers, max_hash) {
                        add(hash, unskipped(start)..unskipped(start + k - 1) + 1, false);
                    }
                }
            }
            _ if kmers.translate && molecule.is_amino_acid() => {
                let other_strand = reverse_complement(record);
                for frame in 0..record.len().min(3) {
                    for (strand, is_reverse) in [(record, false), (&other_strand, true)] {
                        amino::translate_frame(&strand[frame..], molecule, &mut self.recoded);
                        for (codon, hash) in self.scan_recoded(kmers, max_hash) {
                            let along = frame + 3 * codon;
                            let start = if is_reverse {
                                record.len() - along - 3 * k
                            } else {
                                along
                            };
                            add(hash, start..start + 3 * k, is_reverse);
                        }
                    }
                }
            }
            _ => {
                if molecule.is_amino_acid() {
                    amino::recode(record, molecule, &mut self.recoded);
                } else {
                    record.clone_into(&mut self.recoded);
                }
                for (start, hash) in self.scan_recoded(kmers, max_hash) {
                    add(hash, start..start + k, false);
                }
            }
        }
        placed
    }

    /// The start and the hash of each survivor in the recoded text, from left to right.
    fn scan_recoded(&mut self, kmers: Kmers, max_hash: u64) -> Vec<(usize, u64)> {
        let Kmers { k, seed, .. } = kmers;
        let job = Job {
            scans: &[Scan { k, seed, max_hash }],
            text: &self.recoded,
            canonical: !kmers.molecule.is_amino_acid(),
        };
        let mut out = [Survivors::default()];
        self.kernel.scan(job, &mut self.scratch, &mut out);
        let [Survivors { hashes, starts }] = out;
        let mut survivors: Vec<_> = starts.into_iter().zip(hashes).collect();
        survivors.sort_unstable();
        survivors
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::{Kernel, naive};

    #[test]
    fn every_kmer_is_placed_on_letters_that_give_its_hash() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut hasher = Hasher::new(Kernel::chosen().unwrap());
        for length in 0..80 {
            let record: Vec<_> = (0..length)
                .map(|_| b"ACGTACGTacgtN"[random.usize(..13)])
                .collect();
            for molecule in Molecule::ALL {
                for translate in [false, true] {
                    let kmers = Kmers {
                        molecule,
                        k: 4 + length % 2,
                        seed: 42,
                        translate,
                    };
                    let placed = hasher.place(kmers, &record, u64::MAX);
                    assert_eq!(placed.len(), naive::hashes(kmers, &record).len());
                    for kmer in placed {
                        let letters = kmer.spell(&record);
                        let mut first = naive::hashes(kmers, &letters).first().copied();
                        // Such a skipmer may start on the second base of a kept pair.
                        if molecule == Molecule::Skipm2n3 && first != Some(kmer.hash) {
                            let from_pair = [b"A", &letters[..]].concat();
                            first = naive::hashes(kmers, &from_pair).get(1).copied();
                        }
                        assert_eq!(first, Some(kmer.hash), "{kmers:?}");
                    }
                }
            }
        }
    }
}
