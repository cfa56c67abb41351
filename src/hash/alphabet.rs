//! Molecules, and the rewriting that each needs before its windows are hashed.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use super::SEPARATOR;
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
    let valid = (base == b'A') | (base == b'T') | (base | 0x04 == b'G');
    (base ^ flip) & 0u8.wrapping_sub(valid.into())
}

/// Whether `byte` is A, C, G or T in either case.
#[inline(always)]
pub(crate) fn is_base(byte: u8) -> bool {
    complement(byte & !0x20) != 0
}

const DAYHOFF: [(&str, u8); 6] = [
    ("C", b'a'),
    ("AGPST", b'b'),
    ("DENQ", b'c'),
    ("HKR", b'd'),
    ("ILMV", b'e'),
    ("FWY", b'f'),
];
const HP: [(&str, u8); 2] = [("AFGILMPVWY", b'h'), ("CDEHKNQRST", b'p')];

/// The standard genetic code, with codons in alphabetical order from AAA to TTT.
const GENETIC_CODE: &[u8; 64] = b"KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF";

// Bases are numbered 0 to 3, and three more values fill a 3-bit digit of a codon's number.
const ANY: usize = 4;
const OTHER: usize = 5;
const END: usize = 6;

struct Tables {
    residues: [u8; 256],
    /// By codon number: the residue on the forward strand, and that on the reverse strand.
    codons: [[u8; 2]; 512],
}

impl Tables {
    fn of(molecule: Molecule) -> &'static Self {
        static TABLES: LazyLock<[Tables; 3]> =
            LazyLock::new(|| [None, Some(&DAYHOFF[..]), Some(&HP[..])].map(Tables::new));
        &TABLES[match molecule {
            Molecule::Dayhoff => 1,
            Molecule::Hp => 2,
            _ => 0,
        }]
    }

    fn new(classes: Option<&[(&str, u8)]>) -> Self {
        let residues: [u8; 256] = std::array::from_fn(|byte| {
            let residue = (byte as u8).to_ascii_uppercase();
            match classes {
                Some(classes) if residue != b'*' && residue != SEPARATOR => classes
                    .iter()
                    .find(|(members, _)| members.as_bytes().contains(&residue))
                    .map_or(b'X', |&(_, class)| class),
                _ => residue,
            }
        });
        let codons = std::array::from_fn(|number| {
            let forward = [number >> 6, (number >> 3) & 7, number & 7];
            let [a, b, c] = forward.map(|digit| if digit < ANY { 3 - digit } else { digit });
            [forward, [c, b, a]].map(|codon| residues[usize::from(amino_acid(codon))])
        });
        Self { residues, codons }
    }
}

fn amino_acid(codon: [usize; 3]) -> u8 {
    match codon {
        _ if codon.contains(&END) => SEPARATOR,
        [a @ ..ANY, b @ ..ANY, c @ ..=ANY] => {
            let family = &GENETIC_CODE[16 * a + 4 * b..][..4];
            match family.get(c) {
                Some(&residue) => residue,
                None if family.iter().all(|&residue| residue == family[0]) => family[0],
                None => b'X',
            }
        }
        _ => b'X',
    }
}

/// Rewrites amino acids in the molecule's alphabet.
pub(super) fn recode(residues: &[u8], molecule: Molecule, out: &mut Vec<u8>) {
    let table = &Tables::of(molecule).residues;
    out.clear();
    out.extend(residues.iter().map(|&residue| table[usize::from(residue)]));
}

/// Calls `each` with the translation of `bases` in each of the six frames.
pub(super) fn translate(
    bases: &[u8],
    molecule: Molecule,
    out: &mut Vec<u8>,
    mut each: impl FnMut(&[u8]),
) {
    static DIGITS: LazyLock<[u8; 256]> = LazyLock::new(|| {
        std::array::from_fn(|byte| {
            let letter = (byte as u8).to_ascii_uppercase();
            let other = if letter == SEPARATOR { END } else { OTHER };
            b"ACGTN"
                .iter()
                .position(|&base| base == letter)
                .unwrap_or(other) as u8
        })
    });
    let (digits, codons) = (&*DIGITS, &Tables::of(molecule).codons);
    for frame in 0..bases.len().min(3) {
        let (triplets, _) = bases[frame..].as_chunks::<3>();
        out.resize(2 * triplets.len(), 0);
        let (forward, reverse) = out.split_at_mut(triplets.len());
        for ((triplet, ahead), behind) in triplets
            .iter()
            .zip(&mut *forward)
            .zip(reverse.iter_mut().rev())
        {
            let [a, b, c] = triplet.map(|base| usize::from(digits[usize::from(base)]));
            [*ahead, *behind] = codons[(a << 6 | b << 3 | c) & 511];
        }
        each(forward);
        each(reverse);
    }
}

/// Of each record, drops `offset` bases and then keeps the first `kept` of every three.
pub(super) fn skip(records: &[u8], offset: usize, kept: usize, out: &mut Vec<u8>) {
    out.clear();
    let mut start = 0;
    for end in memchr::memchr_iter(SEPARATOR, records).chain([records.len()]) {
        let (triplets, rest) = records
            .get(start + offset..end)
            .unwrap_or_default()
            .as_chunks::<3>();
        match kept {
            1 => out.extend(triplets.iter().map(|triplet| triplet[0])),
            _ => out.extend(triplets.iter().flat_map(|triplet| [triplet[0], triplet[1]])),
        }
        out.extend(rest.iter().take(kept));
        out.push(SEPARATOR);
        start = end + 1;
    }
}

/// How many of `bases` bases [`skip`] keeps.
pub(super) fn kept_of(bases: usize, kept: usize) -> usize {
    bases / 3 * kept + (bases % 3).min(kept)
}
