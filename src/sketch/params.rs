//! The parameters that define a sketch, as types that cannot hold a meaningless value.

use std::fmt;
use std::num::NonZeroU32;
use std::str::FromStr;

use crate::base::hash::Molecule;
use crate::{Error, Result};

pub(super) const TWO_TO_THE_64: f64 = 18_446_744_073_709_551_616.0;

/// The length of a k-mer: in amino acids for protein molecules, otherwise in bases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ksize(u32);

impl Ksize {
    const MAX: u32 = 4096;

    /// Checks that `k` is from 1 to 4,096.
    pub fn new(k: u32) -> Result<Self> {
        match k {
            1..=Self::MAX => Ok(Self(k)),
            _ => Err(Error::invalid(format_args!(
                "k must be from 1 to {}, not {k}",
                Self::MAX
            ))),
        }
    }

    /// The length.
    pub fn get(self) -> u32 {
        self.0
    }
}

/// The sampling rate of a FracMinHash sketch: about one k-mer in this many is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Scaled(NonZeroU32);

impl Scaled {
    pub(crate) const ONE: Self = Self(NonZeroU32::MIN);

    /// Checks that `scaled` is not zero.
    pub fn new(scaled: u32) -> Result<Self> {
        NonZeroU32::new(scaled)
            .map(Self)
            .ok_or_else(|| Error::invalid("scaled must be at least 1"))
    }

    /// The rate.
    pub fn get(self) -> u32 {
        self.0.get()
    }

    /// The largest hash that is kept. The rounding through `f64` is sourmash's.
    pub(crate) fn max_hash(self) -> u64 {
        (TWO_TO_THE_64 / self.as_f64()) as u64
    }

    pub(crate) fn from_max_hash(max_hash: u64) -> Result<Self> {
        let scaled = (TWO_TO_THE_64 / max_hash as f64).round();
        if scaled > f64::from(u32::MAX) {
            return Err(Error::invalid(format_args!(
                "max_hash {max_hash} is too small"
            )));
        }
        Self::new(scaled as u32)
    }

    pub(crate) fn as_f64(self) -> f64 {
        f64::from(self.get())
    }

    /// The number of k-mers that `hashes` hashes stand for.
    pub(crate) fn bp(self, hashes: usize) -> u64 {
        (hashes as u64).saturating_mul(self.get().into())
    }
}

macro_rules! text_form {
    ($($type:ident),*) => {$(
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.get().fmt(f)
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                Self::new(whole_number(text)?)
            }
        }
    )*};
}
text_form!(Ksize, Scaled);

pub(super) fn whole_number<T: FromStr>(text: &str) -> Result<T> {
    text.parse()
        .map_err(|_| Error::invalid(format_args!("`{text}` is not a whole number in range")))
}

/// Which hashes a sketch keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Sampling {
    /// FracMinHash: every hash under a threshold.
    Scaled(Scaled),
    /// MinHash: this many of the smallest hashes.
    Num(NonZeroU32),
}

impl Sampling {
    /// From the two columns of a manifest, of which one is zero.
    pub(crate) fn from_columns(scaled: u32, num: u32) -> Result<Self> {
        match (Scaled::new(scaled), NonZeroU32::new(num)) {
            (Ok(scaled), _) => Ok(Self::Scaled(scaled)),
            (_, Some(num)) => Ok(Self::Num(num)),
            _ => Err(Error::invalid(
                "the sketch is neither scaled nor num: both are 0",
            )),
        }
    }

    /// `(scaled, num)`, with 0 for the one that does not apply.
    pub(crate) fn columns(self) -> (u32, u32) {
        match self {
            Self::Scaled(scaled) => (scaled.get(), 0),
            Self::Num(num) => (0, num.get()),
        }
    }

    pub(crate) fn scaled(self) -> Option<Scaled> {
        match self {
            Self::Scaled(scaled) => Some(scaled),
            Self::Num(_) => None,
        }
    }

    pub(crate) fn num(self) -> Option<usize> {
        match self {
            Self::Scaled(_) => None,
            Self::Num(num) => Some(num.get() as usize),
        }
    }

    pub(crate) fn max_hash(self) -> u64 {
        self.scaled().map_or(u64::MAX, Scaled::max_hash)
    }

    /// The sampling that both can be reduced to, if they are of one kind.
    pub(crate) fn coarser(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Scaled(a), Self::Scaled(b)) => Some(Self::Scaled(a.max(b))),
            (Self::Num(a), Self::Num(b)) => Some(Self::Num(a.min(b))),
            _ => None,
        }
    }

    /// How many of these ascending hashes are kept.
    pub(crate) fn kept(self, hashes: &[u64]) -> usize {
        match self {
            Self::Scaled(scaled) => {
                let max_hash = scaled.max_hash();
                hashes.partition_point(|&hash| hash <= max_hash)
            }
            Self::Num(num) => hashes.len().min(num.get() as usize),
        }
    }
}

impl fmt::Display for Sampling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scaled(scaled) => write!(f, "scaled={scaled}"),
            Self::Num(num) => write!(f, "num={num}"),
        }
    }
}

/// Everything that defines a sketch of given sequences.
///
/// The text form is that of `lauter sketch -p`, with one k:
///
/// ```
/// let params: lauter::Params = "k=21,scaled=100,abund".parse()?;
/// assert_eq!(params.ksize.get(), 21);
/// assert_eq!(params.to_string(), "dna,k=21,scaled=100,abund");
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Params {
    /// The kind of k-mer.
    pub molecule: Molecule,
    /// The length of a k-mer.
    pub ksize: Ksize,
    /// The seed of the hash function.
    pub seed: u64,
    /// Which hashes are kept.
    pub sampling: Sampling,
    /// Whether occurrences are counted.
    pub abundance: bool,
}

impl Params {
    pub(crate) const DEFAULT_SEED: u64 = 42;

    /// The defaults of `sketch` for a molecule, which are sourmash's.
    pub(crate) fn defaults(molecule: Molecule) -> Self {
        let (k, scaled) = match molecule {
            Molecule::Dna => (31, 1000),
            Molecule::Protein => (10, 200),
            Molecule::Dayhoff => (16, 200),
            Molecule::Hp => (42, 200),
            Molecule::Skipm1n3 | Molecule::Skipm2n3 => (21, 1000),
        };
        let sampling = Sampling::Scaled(Scaled(NonZeroU32::new(scaled).expect("not zero")));
        Self {
            molecule,
            ksize: Ksize(k),
            seed: Self::DEFAULT_SEED,
            sampling,
            abundance: false,
        }
    }

    /// The `ksize` of a signature file, which counts three bases for each amino acid.
    pub(crate) fn stored_ksize(&self) -> u32 {
        self.ksize.get() * if self.molecule.is_amino_acid() { 3 } else { 1 }
    }

    pub(crate) fn ksize_from_stored(stored: u32, molecule: Molecule) -> Result<Ksize> {
        match molecule.is_amino_acid() {
            false => Ksize::new(stored),
            true if stored.is_multiple_of(3) => Ksize::new(stored / 3),
            true => Err(Error::invalid(format_args!(
                "a {molecule} ksize of {stored} is not a multiple of 3"
            ))),
        }
    }

    /// The sampling at which two sketches can be compared, if they can be.
    pub(crate) fn common_sampling(&self, other: &Self) -> Option<Sampling> {
        let same_hashes =
            (self.molecule, self.ksize, self.seed) == (other.molecule, other.ksize, other.seed);
        self.sampling
            .coarser(other.sampling)
            .filter(|_| same_hashes)
    }

    /// The parameters that decide whether sketches can be compared, for messages.
    pub(crate) fn describe(&self) -> String {
        format!(
            "{} k={} {} seed={}",
            self.molecule, self.ksize, self.sampling, self.seed
        )
    }
}

impl fmt::Display for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{},k={},{}",
            self.molecule.name().to_lowercase(),
            self.ksize,
            self.sampling
        )?;
        if self.seed != Self::DEFAULT_SEED {
            write!(f, ",seed={}", self.seed)?;
        }
        f.write_str(if self.abundance { ",abund" } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thresholds_equal_those_of_sourmash() {
        let known = [
            (1, u64::MAX),
            (3, 6148914691236516864),
            (93, 198352086814081216),
            (1000, 18446744073709552),
        ];
        for (scaled, max_hash) in known {
            assert_eq!(Scaled::new(scaled).unwrap().max_hash(), max_hash);
        }
    }

    #[test]
    fn every_scaled_survives_being_stored_as_a_threshold() {
        for scaled in (1..=200_000)
            .chain([u32::MAX])
            .map(|s| Scaled::new(s).unwrap())
        {
            assert_eq!(Scaled::from_max_hash(scaled.max_hash()).unwrap(), scaled);
        }
    }
}
