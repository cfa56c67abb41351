//! One differential suite for every kernel that this CPU can run.

use super::*;

fn fast(kernel: Kernel, kmers: Kmers, pieces: &[(&[u8], usize)], max_hash: u64) -> Vec<u64> {
    let (mut hasher, mut hashes) = (Hasher::new(kernel), Vec::new());
    for &(text, seen) in pieces {
        let mut survivors = Survivors::default();
        hasher.hash(kmers, text, seen, max_hash, &mut survivors);
        hashes.extend(survivors.hashes);
    }
    hashes.sort_unstable();
    hashes
}

fn assert_matches_oracle(kmers: Kmers, text: &[u8], pieces: &[(&[u8], usize)], max_hash: u64) {
    let records = text.split(|&byte| byte == SEPARATOR);
    let mut expected: Vec<_> = records
        .flat_map(|record| naive::hashes(kmers, record))
        .collect();
    expected.retain(|&hash| hash <= max_hash);
    expected.sort_unstable();
    for kernel in Kernel::available() {
        assert!(
            fast(kernel, kmers, pieces, max_hash) == expected,
            "{kernel:?}, {kmers:?}"
        );
    }
}

/// Mixed-case letters, with rare arbitrary bytes and record ends.
fn noisy(rng: &mut fastrand::Rng, alphabet: &[u8], length: usize) -> Vec<u8> {
    let mut letter = || match rng.u32(..400) {
        0 => rng.u8(..),
        1 => b'N',
        2 => SEPARATOR,
        _ => alphabet[rng.usize(..alphabet.len())],
    };
    (0..length).map(|_| letter()).collect()
}

fn dna(k: usize) -> Kmers {
    Kmers {
        molecule: Molecule::Dna,
        k,
        seed: 42,
        translate: false,
    }
}

#[test]
fn hashes_equal_those_of_sourmash() {
    let cases: [(Molecule, u64, &[u8], u64); 6] = [
        (Molecule::Dna, 42, b"CGT", 1731421407650554201),
        (Molecule::Dna, 43, b"ACG", 16525319778920121974),
        (
            Molecule::Dna,
            42,
            b"ACGTACGTACGTACGTACGTACGTACGTACG",
            17897553464741958189,
        ),
        (Molecule::Protein, 42, b"MVLSPAD", 2706470450483730079),
        (Molecule::Dayhoff, 42, b"MVLSPAD", 12391519819288561987),
        (Molecule::Hp, 42, b"MVLSPAD", 15140769491848236245),
    ];
    for (molecule, seed, kmer, hash) in cases {
        for kernel in Kernel::available() {
            let kmers = Kmers {
                molecule,
                seed,
                ..dna(kmer.len())
            };
            assert_eq!(
                fast(kernel, kmers, &[(kmer, 0)], hash),
                [hash],
                "the threshold is inclusive"
            );
            assert!(fast(kernel, kmers, &[(kmer, 0)], hash - 1).is_empty());
        }
    }
}

#[test]
fn each_survivor_comes_with_the_place_of_its_kmer() {
    let text = noisy(&mut fastrand::Rng::with_seed(1), b"ACGTacgt", 20_000);
    for kernel in Kernel::available() {
        let mut survivors = Survivors::default();
        Hasher::new(kernel).hash(dna(31), &text, 100, u64::MAX / 10, &mut survivors);
        assert!(survivors.hashes.len() > 1000);
        for (&hash, &start) in survivors.hashes.iter().zip(&survivors.starts) {
            assert_eq!(naive::hashes(dna(31), &text[start..start + 31]), [hash]);
        }
    }
}

#[test]
fn several_k_together_give_what_the_oracle_gives_for_each() {
    let mut rng = fastrand::Rng::with_seed(2);
    let sets: [&[usize]; 5] = [
        &[21, 31, 51],
        &[21, 31],
        &[1, 8, 16, 33, 64],
        &[9, 24, 200],
        &[7, 4096],
    ];
    for (ks, length) in sets
        .into_iter()
        .flat_map(|ks| [0, 30, 4100, 9000].map(|length| (ks, length)))
    {
        let text = noisy(&mut rng, b"ACGTacgt", length);
        let seen = length.min(55);
        let scans: Vec<_> = ks
            .iter()
            .map(|&k| Scan {
                k,
                seed: 42,
                max_hash: u64::MAX / 3,
            })
            .collect();
        for kernel in Kernel::available() {
            let mut found: Vec<_> = ks.iter().map(|_| Survivors::default()).collect();
            Hasher::new(kernel).hash_dna(&scans, &text, seen, &mut found);
            for (scan, mut survivors) in scans.iter().zip(found) {
                let records =
                    text[(seen + 1).saturating_sub(scan.k)..].split(|&byte| byte == SEPARATOR);
                let mut expected: Vec<_> = records
                    .flat_map(|record| naive::hashes(dna(scan.k), record))
                    .collect();
                expected.retain(|&hash| hash <= scan.max_hash);
                expected.sort_unstable();
                survivors.hashes.sort_unstable();
                assert!(
                    survivors.hashes == expected,
                    "{kernel:?}, k={} of {ks:?}, {length} letters",
                    scan.k
                );
            }
        }
    }
}

#[test]
fn every_k_matches_the_oracle() {
    let mut rng = fastrand::Rng::with_seed(1);
    for k in (1..=128).chain([200, 257]) {
        let text = noisy(&mut rng, b"ACGTacgt", 4300 + k);
        let kmers = Kmers {
            seed: rng.u64(..),
            ..dna(k)
        };
        assert_matches_oracle(kmers, &text, &[(&text, 0)], u64::MAX / rng.u64(1..4));
    }
}

#[test]
fn strands_that_tie_on_their_first_words_are_told_apart() {
    let mut rng = fastrand::Rng::with_seed(2);
    for k in 1..=128 {
        let mut text = b"AT".repeat(200);
        for _ in 0..4 {
            text[rng.usize(..400)] = b"ACGT"[rng.usize(..4)];
        }
        assert_matches_oracle(dna(k), &text, &[(&text, 0)], u64::MAX);
    }
}

#[test]
fn every_length_around_a_vector_and_a_block_matches_the_oracle() {
    let text = noisy(&mut fastrand::Rng::with_seed(3), b"ACGT", 4200);
    for length in (0..200).chain(1020..1080).chain(4090..4200) {
        assert_matches_oracle(dna(21), &text[..length], &[(&text[..length], 0)], u64::MAX);
    }
}

#[test]
fn every_molecule_matches_the_oracle_wherever_the_text_is_split() {
    let mut rng = fastrand::Rng::with_seed(4);
    for molecule in Molecule::ALL {
        for translate in [false, true] {
            let from_protein = molecule.is_amino_acid() && !translate;
            let alphabet: &[u8] = if from_protein {
                b"ACDEFGHIKLMNPQRSTVWYacdy*XB-"
            } else {
                b"ACGTacgt"
            };
            for k in [1, 2, 7, 10, 16, 31, 42] {
                let kmers = Kmers {
                    molecule,
                    translate,
                    ..dna(k)
                };
                let text = noisy(&mut rng, alphabet, 200);
                for cut in 0..=text.len() {
                    let record_start = text[..cut]
                        .iter()
                        .rposition(|&b| b == SEPARATOR)
                        .map_or(0, |n| n + 1);
                    let resume = cut.saturating_sub(kmers.overlap()).max(record_start);
                    let pieces = [(&text[..cut], 0), (&text[resume..], cut - resume)];
                    assert_matches_oracle(kmers, &text, &pieces, u64::MAX);
                }
            }
        }
    }
}
