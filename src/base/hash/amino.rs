//! Rewrites amino acids in a reduced alphabet, and translates DNA, both by looking up tables.

use std::sync::LazyLock;

use super::{Molecule, SEPARATOR};

/// The members of each class, and the letter that sourmash hashes for it.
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

// A codon's number has a 3-bit digit for each letter. A, C, G and T are 0 to 3, so the complement
// of a digit is 3 minus it. Three more digits spare the translation any branch.
/// The digit of N, which in the third place often leaves no doubt about the amino acid.
const ANY: usize = 4;
/// The digit of any other letter.
const OTHER: usize = 5;
/// The digit of the separator between records.
const END: usize = 6;
const CODONS: usize = 1 << 9;

/// The digit of each byte.
static DIGITS: LazyLock<[u8; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| digit(byte as u8) as u8));

fn digit(letter: u8) -> usize {
    match letter.to_ascii_uppercase() {
        b'A' => 0,
        b'C' => 1,
        b'G' => 2,
        b'T' => 3,
        b'N' => ANY,
        SEPARATOR => END,
        _ => OTHER,
    }
}

/// The letters that are hashed, in one alphabet.
struct Tables {
    /// By amino acid, in either case.
    residues: [u8; 256],
    /// By codon number: the residue on the forward strand, and that on the reverse strand.
    codons: [[u8; 2]; CODONS],
}

impl Tables {
    fn of(molecule: Molecule) -> &'static Self {
        static FOR_PROTEIN: LazyLock<Tables> = LazyLock::new(|| Tables::new(None));
        static FOR_DAYHOFF: LazyLock<Tables> = LazyLock::new(|| Tables::new(Some(&DAYHOFF)));
        static FOR_HP: LazyLock<Tables> = LazyLock::new(|| Tables::new(Some(&HP)));
        match molecule {
            Molecule::Dayhoff => &FOR_DAYHOFF,
            Molecule::Hp => &FOR_HP,
            _ => &FOR_PROTEIN,
        }
    }

    fn new(classes: Option<&[(&str, u8)]>) -> Self {
        let residues: [u8; 256] = std::array::from_fn(|byte| {
            let residue = (byte as u8).to_ascii_uppercase();
            classes.map_or(residue, |classes| class_of(residue, classes))
        });
        let codons = std::array::from_fn(|number| {
            let forward = [number >> 6, (number >> 3) & 7, number & 7];
            let [a, b, c] = forward.map(|digit| if digit < ANY { 3 - digit } else { digit });
            [forward, [c, b, a]].map(|codon| residues[usize::from(amino_acid(codon))])
        });
        Self { residues, codons }
    }
}

/// A stop stays a stop, and an unknown residue becomes X, as in sourmash.
fn class_of(residue: u8, classes: &[(&str, u8)]) -> u8 {
    if residue == b'*' || residue == SEPARATOR {
        return residue;
    }
    let class = classes
        .iter()
        .find(|(members, _)| members.as_bytes().contains(&residue));
    class.map_or(b'X', |&(_, letter)| letter)
}

fn amino_acid(codon: [usize; 3]) -> u8 {
    let [first, second, third] = codon;
    // Each frame has one codon over a separator, which so ends the record in that frame too.
    if codon.contains(&END) {
        return SEPARATOR;
    }
    if first >= ANY || second >= ANY || third > ANY {
        return b'X';
    }
    // The four codons that differ only in their third base.
    let family = &GENETIC_CODE[16 * first + 4 * second..][..4];
    if third < ANY {
        family[third]
    } else if family.iter().all(|&residue| residue == family[0]) {
        family[0]
    } else {
        b'X'
    }
}

/// Rewrites amino acids in the molecule's alphabet.
pub(super) fn recode(residues: &[u8], molecule: Molecule, out: &mut Vec<u8>) {
    let table = &Tables::of(molecule).residues;
    out.clear();
    out.extend(residues.iter().map(|&residue| table[usize::from(residue)]));
}

/// Translates `bases` from the first on, along this strand only.
pub(super) fn translate_frame(bases: &[u8], molecule: Molecule, out: &mut Vec<u8>) {
    let digits = &*DIGITS;
    let codons = &Tables::of(molecule).codons;
    out.clear();
    for triplet in bases.as_chunks::<3>().0 {
        let [a, b, c] = triplet.map(|base| usize::from(digits[usize::from(base)]));
        out.push(codons[a << 6 | b << 3 | c][0]);
    }
}

/// Calls `each` with the translation of `bases` in each of the six frames.
pub(super) fn translate(
    bases: &[u8],
    molecule: Molecule,
    out: &mut Vec<u8>,
    mut each: impl FnMut(&[u8]),
) {
    let digits = &*DIGITS;
    let codons = &Tables::of(molecule).codons;
    for frame in 0..bases.len().min(3) {
        let (triplets, _) = bases[frame..].as_chunks::<3>();
        out.resize(2 * triplets.len(), 0);
        let (forward, reverse) = out.split_at_mut(triplets.len());
        // One look-up gives both strands, and the reverse one is written from its end.
        for ((triplet, ahead), behind) in triplets
            .iter()
            .zip(&mut *forward)
            .zip(reverse.iter_mut().rev())
        {
            let [a, b, c] = triplet.map(|base| usize::from(digits[usize::from(base)]));
            // The mask changes nothing, but spares a bounds check.
            [*ahead, *behind] = codons[(a << 6 | b << 3 | c) & (CODONS - 1)];
        }
        each(forward);
        each(reverse);
    }
}
