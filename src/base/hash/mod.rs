//! Sequences to k-mer hashes: the first word of MurmurHash3_x64_128, as sourmash defines it.
//! Every molecule is reduced to "hash each window of these bytes", which one kernel does.

mod alphabet;
mod amino;
mod kernel;
#[cfg(test)]
pub(crate) mod naive;
#[cfg(feature = "cli")]
mod places;
mod skipmers;
#[cfg(test)]
mod tests;

pub use alphabet::Molecule;
pub(crate) use alphabet::{complement, is_base};
use kernel::{Job, Scratch};
pub(crate) use kernel::{Kernel, Scan};
#[cfg(feature = "cli")]
pub(crate) use places::Placed;

/// Ends each record in a run of sequences. No k-mer spans it.
pub(crate) const SEPARATOR: u8 = b'\n';

/// What to hash in a run of sequences.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kmers {
    pub molecule: Molecule,
    pub k: usize,
    pub seed: u64,
    /// The input is DNA, to be read in six frames. Only amino-acid molecules heed this.
    pub translate: bool,
}

impl Kmers {
    /// The fewest input letters that give a k-mer.
    pub fn span(&self) -> usize {
        match self.molecule {
            Molecule::Dna => self.k,
            // Two bases are skipped after each kept base, or one after each kept pair.
            Molecule::Skipm1n3 => 3 * self.k - 2,
            Molecule::Skipm2n3 => self.k + (self.k - 1) / 2,
            _ if self.translate => 3 * self.k,
            _ => self.k,
        }
    }

    /// How many letters a piece of a split record must repeat from the piece before it.
    pub fn overlap(&self) -> usize {
        // The margin hides where a skipmer pattern was started in the piece.
        self.span() + 4
    }
}

/// The k-mers whose hashes pass the threshold. The two lists run in parallel, in no particular order.
#[derive(Default)]
pub(crate) struct Survivors {
    pub hashes: Vec<u64>,
    /// Where each k-mer starts in the text. Other molecules than DNA are recoded before they are
    /// hashed, so their positions mean nothing.
    pub starts: Vec<usize>,
}

impl Survivors {
    fn clear(&mut self) {
        self.hashes.clear();
        self.starts.clear();
    }

    fn drop_before(&mut self, first_start: usize) {
        let mut starts = self.starts.iter();
        self.hashes.retain(|_| starts.next() >= Some(&first_start));
        self.starts.retain(|&start| start >= first_start);
    }
}

/// A kernel and its working memory.
pub(crate) struct Hasher {
    kernel: Kernel,
    scratch: Scratch,
    /// The text after translation, reduction to classes or skipping.
    recoded: Vec<u8>,
}

impl Hasher {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            scratch: Scratch::default(),
            recoded: Vec::new(),
        }
    }

    /// Like [`Hasher::hash`] for several kinds of DNA k-mer, which share much of the work. `out` has
    /// a list for each scan.
    pub fn hash_dna(&mut self, scans: &[Scan], text: &[u8], seen: usize, out: &mut [Survivors]) {
        for survivors in &mut *out {
            survivors.clear();
        }
        self.kernel.scan(
            Job {
                scans,
                text,
                canonical: true,
            },
            &mut self.scratch,
            out,
        );
        for (scan, survivors) in scans.iter().zip(out) {
            survivors.drop_before((seen + 1).saturating_sub(scan.k));
        }
    }

    /// Replaces `out` with the k-mers whose hash is at most `max_hash`.
    ///
    /// The first `seen` letters repeat the end of an earlier call, so k-mers that lie wholly
    /// within them are left out.
    pub fn hash(
        &mut self,
        kmers: Kmers,
        text: &[u8],
        seen: usize,
        max_hash: u64,
        out: &mut Survivors,
    ) {
        let Self {
            kernel,
            scratch,
            recoded,
        } = self;
        let Kmers {
            molecule,
            k,
            seed,
            translate,
        } = kmers;
        let scans = &[Scan { k, seed, max_hash }];
        let canonical = !molecule.is_amino_acid();
        out.clear();
        let mut run = |text: &[u8]| {
            kernel.scan(
                Job {
                    scans,
                    text,
                    canonical,
                },
                scratch,
                std::slice::from_mut(out),
            )
        };
        // The first k-mer to hash is the one that ends on the first new letter.
        let skipped = seen.saturating_sub(kmers.span() - 1);
        let unseen = &text[skipped..];
        match molecule {
            Molecule::Dna => run(unseen),
            Molecule::Skipm1n3 | Molecule::Skipm2n3 => {
                let kept = if molecule == Molecule::Skipm1n3 { 1 } else { 2 };
                // The pattern may start at any of three bases. What was seen is dropped after
                // skipping, where it is a whole number of kept bases.
                for offset in 0..3 {
                    skipmers::skip(text, offset, kept, recoded);
                    let repeated = skipmers::kept_of(seen.saturating_sub(offset), kept);
                    run(&recoded[repeated.saturating_sub(k - 1)..]);
                }
            }
            _ if translate => amino::translate(unseen, molecule, recoded, run),
            _ => {
                amino::recode(unseen, molecule, recoded);
                run(recoded);
            }
        }
        for start in &mut out.starts {
            *start += skipped;
        }
    }
}
