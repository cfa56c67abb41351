//! Simulates genomes and reads, and profiles them.

use std::ops::{Range, RangeInclusive};

use crate::shell::Shell;

pub const PROFILE: &str = "lauter profile -d g.fa --scaled 50 -o out";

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

    /// The same bases, but for substitutions.
    pub fn relative(&mut self, source: &[u8], identity: f64) -> Vec<u8> {
        let copy = |&base: &u8| {
            if self.rng.f64() < identity {
                base
            } else {
                other_strand(&[base])[0]
            }
        };
        source.iter().map(copy).collect()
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

    /// Profiles `reads` as the sample `s`, and gives what was printed.
    pub fn profile(&self, reads: &[Vec<u8>], flags: &str) -> String {
        self.fastq("s.fq", reads);
        self.shell.run(&format!("{PROFILE} s.fq {flags}"))
    }

    #[track_caller]
    pub fn assert_genome(&self, column: &str, range: RangeInclusive<f64>) {
        let found = self.shell.numbers("out/s.genomes.tsv", column);
        assert!(
            found.len() == 1 && range.contains(&found[0]),
            "{column} is {found:?}, not {range:?}"
        );
    }

    #[track_caller]
    pub fn assert_sample(&self, column: &str, range: RangeInclusive<f64>) {
        let found = self.shell.numbers("out/samples.tsv", column)[0];
        assert!(range.contains(&found), "{column} is {found}, not {range:?}");
    }

    pub fn sample(&self, column: &str) -> String {
        self.shell.column("out/samples.tsv", column).remove(0)
    }
}
