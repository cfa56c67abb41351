//! Simulates genomes and reads.

use std::ops::Range;

use crate::shell::Shell;

/// A folder with a random genome of 100 kb in `g.fa`.
pub struct Lab {
    pub shell: Shell,
    pub rng: fastrand::Rng,
    pub genome: Vec<u8>,
}

pub fn other_strand(bases: &[u8]) -> Vec<u8> {
    bases
        .iter()
        .rev()
        .map(|base| b"TGCA"[b"ACGT".iter().position(|known| known == base).unwrap()])
        .collect()
}

impl Lab {
    pub fn new() -> Self {
        let mut lab = Self {
            shell: Shell::new(),
            rng: fastrand::Rng::with_seed(1),
            genome: Vec::new(),
        };
        lab.genome = lab.random(100_000);
        lab.fasta("g.fa", "genome", &[lab.genome.clone()]);
        lab
    }

    pub fn random(&mut self, length: usize) -> Vec<u8> {
        (0..length).map(|_| b"ACGT"[self.rng.usize(..4)]).collect()
    }

    /// Pieces of either strand that add up to `coverage`.
    pub fn fragments(
        &mut self,
        source: &[u8],
        coverage: f64,
        lengths: Range<usize>,
    ) -> Vec<Vec<u8>> {
        let (mut fragments, mut left) = (Vec::new(), coverage * source.len() as f64);
        while left > 0.0 {
            let length = self.rng.usize(lengths.clone());
            let piece = &source[self.rng.usize(..=source.len() - length)..][..length];
            fragments.push(if self.rng.bool() {
                piece.to_vec()
            } else {
                other_strand(piece)
            });
            left -= length as f64;
        }
        fragments
    }

    pub fn shotgun(&mut self, coverage: f64, lengths: Range<usize>) -> Vec<Vec<u8>> {
        self.fragments(&self.genome.clone(), coverage, lengths)
    }

    /// A third each of substitutions, insertions and deletions.
    pub fn misread(&mut self, reads: &[Vec<u8>], rate: f64) -> Vec<Vec<u8>> {
        let mut copy = |&base: &u8| match (self.rng.f64() < rate, self.rng.usize(..3)) {
            (false, _) => vec![base],
            (true, 0) => other_strand(&[base]),
            (true, 1) => vec![base, b"ACGT"[self.rng.usize(..4)]],
            (true, _) => Vec::new(),
        };
        reads
            .iter()
            .map(|read| read.iter().flat_map(&mut copy).collect())
            .collect()
    }

    pub fn fasta(&self, file: &str, name: &str, records: &[Vec<u8>]) {
        let record = |bases: &Vec<u8>| format!(">{name}\n{}\n", String::from_utf8_lossy(bases));
        self.shell
            .write(file, records.iter().map(record).collect::<String>());
    }

    pub fn fastq(&self, file: &str, reads: &[Vec<u8>]) {
        let record = |bases: &Vec<u8>| {
            format!(
                "@r\n{}\n+\n{}\n",
                String::from_utf8_lossy(bases),
                "?".repeat(bases.len())
            )
        };
        self.shell
            .write(file, reads.iter().map(record).collect::<String>());
    }
}
