//! The test oracle: each k-mer is spelled out and hashed by an independent MurmurHash3.

use super::{Kmers, Molecule};

fn murmur(kmer: &[u8], seed: u64) -> u64 {
    // The crate reads the bytes as `u64`s, so they must be aligned.
    let mut padded = vec![0; kmer.len() + 8];
    let start = padded.as_ptr().align_offset(8);
    let aligned = &mut padded[start..start + kmer.len()];
    aligned.copy_from_slice(kmer);
    murmurhash3::murmurhash3_x64_128(aligned, seed).0
}

fn reverse_complement(bases: &[u8]) -> Vec<u8> {
    let pair = |base: &u8| {
        b"ACGT"
            .iter()
            .position(|b| b == base)
            .map_or(*base, |n| b"TGCA"[n])
    };
    bases.iter().rev().map(pair).collect()
}

fn translate(codon: &[u8]) -> u8 {
    const CODE: &str = "F TTT TTC|L TTA TTG CT.|I ATT ATC ATA|M ATG|V GT.|S TC. AGT AGC|P CC.|T AC.|A GC.|\
        Y TAT TAC|* TAA TAG TGA|H CAT CAC|Q CAA CAG|N AAT AAC|K AAA AAG|D GAT GAC|E GAA GAG|\
        C TGT TGC|W TGG|R CG. AGA AGG|G GG.";
    let fits = |pattern: &str| {
        pattern.bytes().zip(codon).all(|(p, &base)| {
            if p == b'.' {
                b"ACGTN".contains(&base)
            } else {
                p == base
            }
        })
    };
    let row = CODE.split('|').find(|row| row.split(' ').skip(1).any(fits));
    row.map_or(b'X', |row| row.as_bytes()[0])
}

fn reduce(residue: u8, molecule: Molecule) -> u8 {
    let classes = match molecule {
        Molecule::Dayhoff => b"baccfbdedeecbcdbbeff*",
        Molecule::Hp => b"hppphhphphhphpppphhh*",
        _ => return residue,
    };
    b"ACDEFGHIKLMNPQRSTVWY*"
        .iter()
        .position(|&r| r == residue)
        .map_or(b'X', |n| classes[n])
}

/// The hashes of every k-mer of one record.
pub(crate) fn hashes(kmers: Kmers, record: &[u8]) -> Vec<u64> {
    let Kmers {
        molecule,
        k,
        seed,
        translate: from_dna,
    } = kmers;
    let record = record.to_ascii_uppercase();
    let from = |text: &[u8], offset: usize| text.get(offset..).unwrap_or_default().to_vec();
    let skipped = |kept: usize| {
        let keep = |offset| {
            from(&record, offset)
                .chunks(3)
                .flat_map(|c| c.iter().copied().take(kept))
                .collect()
        };
        (0..3).map(keep).collect()
    };
    let texts: Vec<Vec<u8>> = match molecule {
        Molecule::Skipm1n3 => skipped(1),
        Molecule::Skipm2n3 => skipped(2),
        _ if from_dna && molecule.is_amino_acid() => [record.clone(), reverse_complement(&record)]
            .iter()
            .flat_map(|strand| {
                (0..3).map(|frame| from(strand, frame).chunks_exact(3).map(translate).collect())
            })
            .collect(),
        _ => vec![record],
    };
    let spelled = texts
        .iter()
        .flat_map(|text| text.windows(k))
        .filter_map(|kmer| {
            if molecule.is_amino_acid() {
                return Some(
                    kmer.iter()
                        .map(|&residue| reduce(residue, molecule))
                        .collect(),
                );
            }
            kmer.iter()
                .all(|base| b"ACGT".contains(base))
                .then(|| reverse_complement(kmer).min(kmer.to_vec()))
        });
    spelled.map(|kmer| murmur(&kmer, seed)).collect()
}
