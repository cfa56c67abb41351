//! `lauter profile` on libraries with the faults of real ones. It gives what the simulation put in,
//! or names the fault.

use crate::lab::{Lab, PROFILE};

#[test]
fn a_plasmid_of_many_copies_is_not_unknown_and_leaves_the_coverage() {
    let mut lab = Lab::new();
    let plasmid = lab.genome[..4000].to_vec();
    let reads = [
        lab.shotgun(5.0, 150..151),
        lab.fragments(&plasmid, 100.0, 150..151),
    ];
    lab.profile(&reads.concat(), "");
    lab.assert_genome("coverage", 4.5..=5.5);
    lab.assert_sample("unknown", 0.0..=0.05);
    let limits = lab.shell.column("out/s.genomes.tsv", "limits");
    assert_eq!(limits, ["uneven_coverage"]);
}

#[test]
fn a_genome_that_is_read_as_unevenly_as_rna_has_all_its_reads() {
    let mut lab = Lab::new();
    let mut reads = Vec::new();
    for gene in lab.genome.clone().chunks(2000) {
        let depth = (6.0 * lab.rng.f64() - 1.5).exp();
        reads.extend(lab.fragments(gene, depth, 100..101));
    }
    let host = lab.random(100 * reads.len());
    reads.extend(host.chunks(100).map(<[u8]>::to_vec));
    lab.profile(&reads, "");
    lab.assert_sample("unknown", 0.42..=0.58);
}

#[test]
fn failed_cycles_leave_the_coverage() {
    let mut lab = Lab::new();
    let mut reads = lab.shotgun(6.0, 150..151);
    for read in &mut reads {
        (read[49], read[99]) = (b'N', b'N');
    }
    lab.profile(&reads, "");
    lab.assert_genome("coverage", 5.5..=6.5);
}

#[test]
fn reads_of_poly_g_are_no_organism_s() {
    let mut lab = Lab::new();
    let mut reads = lab.shotgun(4.0, 150..151);
    reads.extend(vec![vec![b'G'; 150]; reads.len()]);
    lab.profile(&reads, "");
    lab.assert_genome("coverage", 3.7..=4.3);
    lab.assert_sample("unknown", 0.48..=0.55);
    assert_eq!(lab.sample("limits"), "low_complexity");
}

#[test]
fn poor_second_mates_and_poor_tails_count_for_their_genome() {
    let mut lab = Lab::new();
    let (first, second) = (lab.shotgun(4.0, 150..151), lab.shotgun(4.0, 150..151));
    let mut with_tail = |read: &Vec<u8>| {
        let tail = lab.relative(&read[100..], 0.95);
        [&read[..100], &tail].concat()
    };
    let tailed: Vec<_> = first.iter().chain(&second).map(&mut with_tail).collect();
    lab.profile(&tailed, "");
    lab.assert_genome("coverage", 7.0..=8.5);

    let poor = lab.misread(&second, 0.05);
    lab.fastq("s_1.fq", &first);
    lab.fastq("s_2.fq", &poor);
    lab.shell.run(&format!("{PROFILE} -1 s_1.fq -2 s_2.fq"));
    lab.assert_genome("coverage", 7.0..=8.5);
}

#[test]
fn tails_that_are_too_poor_to_measure_are_named() {
    let mut lab = Lab::new();
    let mut reads = lab.shotgun(4.0, 150..151);
    for read in &mut reads {
        let tail = lab.relative(&read[75..], 0.85);
        read[75..].copy_from_slice(&tail);
    }
    lab.profile(&reads, "");
    assert_eq!(lab.sample("limits"), "poor_reads");
}

#[test]
fn a_rare_species_keeps_its_identity_beside_an_abundant_sister() {
    let mut lab = Lab::new();
    let sister = lab.relative(&lab.genome.clone(), 0.96);
    lab.fasta("sister.fa", "sister", std::slice::from_ref(&sister));
    let reads = [
        lab.fragments(&sister, 10.0, 150..151),
        lab.shotgun(2.0, 150..151),
    ];
    lab.profile(&reads.concat(), "-d sister.fa");
    let of_rare = |column| lab.shell.numbers("out/s.genomes.tsv", column)[1];
    assert!(of_rare("ani") > 0.995 && (1.8..2.2).contains(&of_rare("coverage")));
}

#[test]
fn bisulfite_amplicons_and_a_filtered_signature_are_named() {
    let mut lab = Lab::new();
    let reads = lab.shotgun(4.0, 150..151);
    let convert = |&base| if base == b'C' { b'T' } else { base };
    let converted = reads.iter().map(|read| read.iter().map(convert).collect());
    lab.profile(&Vec::from_iter(converted), "");
    assert_eq!(lab.sample("limits"), "bisulfite");
    assert_eq!(lab.sample("unknown"), "1");

    lab.profile(&vec![lab.genome[..250].to_vec(); 3000], "");
    assert_eq!(lab.sample("limits"), "amplicons");

    lab.profile(&reads, "");
    lab.shell.run(&format!(
        "lauter sig filter -m 2 out/s.sig -o s.sig; {PROFILE} s.sig"
    ));
    assert!(lab.sample("limits").contains("filtered"));
}

#[test]
fn a_few_short_reads_among_long_ones_say_nothing_of_the_library() {
    let mut lab = Lab::new();
    let mut reads = lab.shotgun(3.0, 1000..3000);
    reads.extend(vec![b"CAAT".repeat(50); 30]);
    lab.profile(&reads, "");
    assert!(!lab.sample("limits").contains("bisulfite"));
}
