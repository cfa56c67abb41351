//! The kinds of molecule, and the letters of DNA.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// The kind of k-mer in a sketch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Molecule {
    /// Nucleotides; a k-mer and its reverse complement are the same.
    #[default]
    Dna,
    /// Amino acids.
    Protein,
    /// Amino acids in Dayhoff's six classes.
    Dayhoff,
    /// Amino acids as hydrophobic or polar.
    Hp,
    /// Nucleotides, keeping one of every three.
    Skipm1n3,
    /// Nucleotides, keeping two of every three.
    Skipm2n3,
}

impl Molecule {
    pub(crate) const ALL: [Self; 6] = [
        Self::Dna,
        Self::Protein,
        Self::Dayhoff,
        Self::Hp,
        Self::Skipm1n3,
        Self::Skipm2n3,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Dna => "DNA",
            Self::Protein => "protein",
            Self::Dayhoff => "dayhoff",
            Self::Hp => "hp",
            Self::Skipm1n3 => "skipm1n3",
            Self::Skipm2n3 => "skipm2n3",
        }
    }

    pub(crate) fn alphabet_size(self) -> u8 {
        match self {
            Self::Dna | Self::Skipm1n3 | Self::Skipm2n3 => 4,
            Self::Protein => 20,
            Self::Dayhoff => 6,
            Self::Hp => 2,
        }
    }

    pub(crate) fn is_amino_acid(self) -> bool {
        matches!(self, Self::Protein | Self::Dayhoff | Self::Hp)
    }
}

impl fmt::Display for Molecule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Molecule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let known = Self::ALL
            .into_iter()
            .find(|m| m.name().eq_ignore_ascii_case(text));
        known.ok_or_else(|| Error::invalid(format_args!("unknown molecule `{text}`")))
    }
}

/// The complement of an upper-case base, or 0 for any other byte. Branch-free, so it vectorises.
#[inline(always)]
pub(crate) fn complement(base: u8) -> u8 {
    // A and T differ in the bits 0x15, and C and G in 0x04. Only C and G have bit 1 set.
    let flip = 0x15 ^ (0x11 * (base >> 1 & 1));
    // C is G without the bit 0x04, so one comparison covers both.
    let valid = (base == b'A') | (base == b'T') | (base | 0x04 == b'G');
    // 0 - 1 is a mask of all ones.
    (base ^ flip) & 0u8.wrapping_sub(valid.into())
}

/// Clears the bit in which an ASCII letter differs from its capital. Other bytes change too, but none
/// becomes a letter.
#[inline(always)]
pub(super) fn capital(byte: u8) -> u8 {
    byte & !0x20
}

/// Whether `byte` is A, C, G or T in either case.
#[inline(always)]
pub(crate) fn is_base(byte: u8) -> bool {
    complement(capital(byte)) != 0
}
