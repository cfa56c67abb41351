//! Finds the sequences and the k-mers behind a sketch's hashes. A hash cannot be reversed, so
//! sequences are hashed again and compared.

pub(crate) mod report;

use std::path::Path;

use rayon::prelude::*;

use crate::base::error::{Damage, tolerate};
use crate::base::hash::{Hasher, Kernel, Kmers, Placed, is_base};
use crate::formats::sequence::whole::{self, Record};
use crate::sketch::Lookup;
use crate::{Error, Result, Sketch};

/// What to do about DNA with a letter other than A, C, G or T.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OtherLetters {
    /// Only the k-mers that have the letter are lost.
    Allow,
    SkipRecord,
    Refuse,
}

/// A record, and those of its k-mers that are in the sketch.
pub(crate) struct Matching<'a> {
    pub file: &'a Path,
    pub record: &'a Record,
    pub kmers: Vec<Placed>,
}

/// What a search has seen so far.
#[derive(Default)]
pub(crate) struct Totals {
    pub records: u64,
    pub matching_records: u64,
    /// Repeats count.
    pub matching_kmers: u64,
}

pub(crate) struct Finder<'a> {
    /// Ascending, and not empty.
    hashes: &'a [u64],
    lookup: Lookup,
    /// For each of the hashes, whether some k-mer had it.
    is_found: Vec<bool>,
    kmers: Kmers,
    kernel: Kernel,
    other_letters: OtherLetters,
    pub totals: Totals,
}

impl<'a> Finder<'a> {
    /// With `translate`, the sequences are DNA even if the sketch is of amino acids.
    pub fn new(sketch: &'a Sketch, translate: bool, other_letters: OtherLetters) -> Result<Self> {
        if sketch.is_empty() {
            return Err(Error::invalid("the signatures have no hashes to look for"));
        }
        let params = sketch.params();
        let reads_protein = params.molecule.is_amino_acid() && !translate;
        Ok(Self {
            hashes: sketch.hashes(),
            lookup: Lookup::new(sketch.hashes()),
            is_found: vec![false; sketch.len()],
            kmers: Kmers {
                molecule: params.molecule,
                k: params.ksize.get() as usize,
                seed: params.seed,
                translate,
            },
            kernel: Kernel::chosen()?,
            other_letters: if reads_protein {
                OtherLetters::Allow
            } else {
                other_letters
            },
            totals: Totals::default(),
        })
    }

    /// Hands each record that has a k-mer of the sketch to `take`, in the order of the file.
    pub fn search(
        &mut self,
        file: &Path,
        mut take: impl FnMut(&Matching) -> Result<()>,
    ) -> Result<()> {
        let may_skip = self.other_letters == OtherLetters::SkipRecord;
        let mut number = 0;
        whole::read(file, |records| {
            for (record, kmers) in records.iter().zip(self.kmers_in_each(records)) {
                number += 1;
                if tolerate(may_skip, self.check(record, number, file))?.is_none() {
                    continue;
                }
                self.count(&kmers);
                if !kmers.is_empty() {
                    take(&Matching {
                        file,
                        record,
                        kmers,
                    })?;
                }
            }
            Ok(())
        })
    }

    /// How many of the sketch's hashes some k-mer had.
    pub fn hashes_found(&self) -> usize {
        self.is_found.iter().filter(|&&is_found| is_found).count()
    }

    fn kmers_in_each(&self, records: &[Record]) -> Vec<Vec<Placed>> {
        let largest = self.hashes[self.hashes.len() - 1];
        let kmers_in = |hasher: &mut Hasher, record: &Record| {
            let mut kmers = hasher.place(self.kmers, &record.letters, largest);
            kmers.retain(|kmer| self.position(kmer).is_some());
            kmers
        };
        records
            .par_iter()
            .map_init(|| Hasher::new(self.kernel), kmers_in)
            .collect()
    }

    fn position(&self, kmer: &Placed) -> Option<u32> {
        self.lookup.position(self.hashes, kmer.hash)
    }

    /// A record that is too short for a k-mer always passes, as in sourmash.
    fn check(&self, record: &Record, number: u64, file: &Path) -> Result<()> {
        let Record { name, letters } = record;
        if self.other_letters == OtherLetters::Allow || letters.len() < self.kmers.span() {
            return Ok(());
        }
        let Some(place) = letters.iter().position(|&letter| !is_base(letter)) else {
            return Ok(());
        };
        let letter = letters[place].escape_ascii();
        let cause = format!(
            "record {number} (`{name:.60}`): `{letter}` at position {} is not A, C, G or T",
            place + 1
        );
        Err(Error::damaged(file, Damage::new(cause).in_record(number)))
    }

    /// Counts a record that has these k-mers of the sketch.
    fn count(&mut self, kmers: &[Placed]) {
        self.totals.records += 1;
        self.totals.matching_records += u64::from(!kmers.is_empty());
        self.totals.matching_kmers += kmers.len() as u64;
        for kmer in kmers {
            if let Some(position) = self.position(kmer) {
                self.is_found[position as usize] = true;
            }
        }
    }
}
