//! `lauter profile` on each kind of sample. The truth is what the simulation put in, or for real
//! reads what minimap2 finds.

use crate::lab::{Lab, PROFILE, other_strand};
use crate::shell::Shell;

#[test]
fn a_host_is_unknown_and_errors_are_not() {
    for (lengths, error_rate, kind) in [
        (150..151, 0.01, "short_reads"),
        (500..4000, 0.05, "long_reads"),
    ] {
        let mut lab = Lab::new();
        let mut reads = lab.shotgun(6.0, lengths.clone());
        let host = lab.random(4_000_000);
        reads.extend(lab.fragments(&host, 0.1, lengths));
        let reads = lab.misread(&reads, error_rate);
        lab.profile(&reads, "");
        lab.assert_genome("coverage", 5.3..=6.7);
        lab.assert_sample("unknown", 0.33..=0.47);
        lab.assert_sample("error_rate", 0.85 * error_rate..=1.15 * error_rate);
        assert_eq!(
            [lab.sample("kind"), lab.sample("error_rate_source")],
            [kind, "measured"]
        );
    }
}

#[test]
fn mates_that_run_into_adapter_give_the_coverage_of_their_inserts() {
    let mut lab = Lab::new();
    let inserts = lab.shotgun(1.0, 50..90);
    for (file, reverse) in [("s_1.fq", false), ("s_2.fq", true)] {
        let adapter = lab.random(100);
        let read = |insert: &Vec<u8>| {
            let insert = if reverse {
                other_strand(insert)
            } else {
                insert.clone()
            };
            [insert, adapter.clone()].concat()[..125].to_vec()
        };
        lab.fastq(file, &inserts.iter().map(read).collect::<Vec<_>>());
    }
    lab.shell.run(&format!("{PROFILE} -1 s_1.fq -2 s_2.fq"));
    lab.assert_sample("duplicates", 0.95..=1.0);
    lab.assert_genome("coverage", 1.8..=2.2);
    lab.assert_genome("ani", 0.995..=1.0);
    assert_eq!(lab.sample("limits"), "");
}

#[test]
fn an_exhausted_library_is_marked() {
    let mut lab = Lab::new();
    let fragments = lab.shotgun(0.5, 150..151);
    lab.profile(&vec![fragments; 8].concat(), "");
    lab.assert_genome("coverage", 3.4..=4.6);
    assert_eq!(lab.sample("limits"), "duplicates");
}

#[test]
fn reads_shorter_than_k_count_for_coverage() {
    let mut lab = Lab::new();
    let reads = lab.shotgun(6.0, 15..46);
    let reads = lab.misread(&reads, 0.003);
    lab.profile(&reads, "");
    lab.assert_genome("coverage", 5.3..=6.7);
}

#[test]
fn an_incomplete_assembly_of_another_strain_has_its_identity_and_completeness() {
    let mut lab = Lab::new();
    let contigs: Vec<_> = lab.genome[..60_000]
        .chunks(3000)
        .map(<[u8]>::to_vec)
        .collect();
    let contigs = lab.misread(&contigs, 0.02);
    lab.fasta("s.fa", "x", &contigs);
    lab.shell.run(&format!("{PROFILE} s.fa"));
    assert_eq!(lab.sample("kind"), "assembly");
    lab.assert_genome("coverage", 0.53..=0.67);
    lab.assert_genome("ani", 0.975..=0.985);

    lab.shell.run(&format!("{PROFILE} s.fa --min-ani 0.99"));
    assert_eq!(lab.sample("genomes"), "0");
    lab.shell.run(&format!("{PROFILE} s.fa --kind long-reads"));
    assert_eq!(lab.sample("kind"), "long_reads");
}

#[test]
fn three_long_reads_are_no_species_although_short_ones_with_as_many_hashes_are() {
    let lab = Lab::new();
    let long: Vec<_> = lab.genome[..4500]
        .chunks(1500)
        .map(<[u8]>::to_vec)
        .collect();
    lab.profile(&long, "");
    assert_eq!(lab.sample("genomes"), "0");
    let short: Vec<_> = lab
        .genome
        .chunks(2500)
        .map(|piece| piece[..140].to_vec())
        .collect();
    lab.profile(&short, "");
    assert_eq!(lab.sample("genomes"), "1");
}

#[test]
fn a_virus_is_found_at_its_own_scaled_and_a_genome_in_both_databases_only_once() {
    let mut lab = Lab::new();
    let virus = lab.random(2000);
    lab.fasta("v.fa", "virus", std::slice::from_ref(&virus));
    let reads = [
        lab.shotgun(2.0, 150..151),
        lab.fragments(&virus, 20.0, 150..151),
    ]
    .concat();
    lab.fastq("s.fq", &reads);
    lab.shell.run(
        "lauter sketch dna -p scaled=200 --name-from-first g.fa -o coarse.zip
         lauter sketch dna -p scaled=20 --name-from-first v.fa -o fine.zip
         lauter sketch dna -p scaled=20 --name-from-first g.fa -o twin.zip
         lauter index all.lauter coarse.zip fine.zip twin.zip",
    );
    for databases in ["coarse.zip fine.zip", "all.lauter"] {
        lab.shell
            .run(&format!("lauter profile s.fq -o out -d {databases}"));
        assert_eq!(
            lab.shell.column("out/s.genomes.tsv", "name"),
            ["virus", "genome"]
        );
        let coverage = lab.shell.numbers("out/s.genomes.tsv", "coverage");
        assert!(
            (17.0..24.0).contains(&coverage[0]) && (1.7..2.3).contains(&coverage[1]),
            "{coverage:?}"
        );
    }
}

#[test]
fn a_signature_gives_the_result_of_its_reads_only_with_its_evidence() {
    let mut lab = Lab::new();
    let reads = lab.shotgun(5.0, 500..4000);
    let reads = lab.misread(&reads, 0.04);
    lab.profile(&reads, "");
    let again = "lauter profile first/s.sig -d g.fa --scaled 50 -o again";
    lab.shell.run(&format!(
        "lauter profile s.fq --sketch-only --scaled 50 --threads 64 -o first; {again}"
    ));
    assert_eq!(
        lab.shell.text("again/s.result.json"),
        lab.shell.text("out/s.result.json")
    );

    let printed = lab
        .shell
        .exits(0, &format!("echo >> first/s.sig.evidence; {again}"));
    assert!(
        printed
            .stderr
            .contains("s.sig.evidence is missing or damaged"),
        "{}",
        printed.stderr
    );
    assert!(
        printed.stdout.contains("! the error rate does not fit"),
        "{}",
        printed.stdout
    );
    assert_eq!(
        lab.shell.column("again/samples.tsv", "limits"),
        ["no_evidence;error_rate"]
    );
    assert_eq!(
        lab.shell.column("again/s.genomes.tsv", "evidence"),
        ["at_limit"]
    );
}

#[test]
fn given_figures_are_used_unless_the_sample_cannot_hold_them() {
    let mut lab = Lab::new();
    let mut reads = lab.shotgun(2.0, 100..101);
    let host = lab.random(200_000);
    reads.extend(host.chunks(100).map(<[u8]>::to_vec));
    // With 1% errors, 0.732 of the 31-mers would be intact.
    lab.profile(&reads, "--error-rate 0.01");
    lab.assert_genome("coverage", 1.9 / 0.732..=2.1 / 0.732);
    assert_eq!(lab.sample("error_rate_source"), "given");
    lab.profile(&reads, "--error-rate 0.1");
    lab.assert_genome("coverage", 0.0..=4.3);
    assert_eq!(lab.sample("limits"), "error_rate");
    // If a third of the readings were repeats, the reads could not have found so much of the genome.
    lab.profile(&reads, "--duplicates 0.3");
    assert_eq!(lab.sample("duplicates_source"), "given");
    lab.assert_sample("duplicates", 0.29..=0.31);

    // A read of 100 bases has 70 k-mers, and one of 60 would have 30.
    lab.shell.run(&format!(
        "mv out/s.sig s.sig; {PROFILE} s.sig --read-length 60 --error-rate 0"
    ));
    lab.assert_genome("coverage", 1.9 * 1.4..=2.1 * 1.4);
}

#[test]
fn the_unknown_share_of_real_reads_is_near_that_of_minimap2() {
    let shell = Shell::new();
    shell.run("lauter profile testdata/reads/bee.fq.gz -d testdata/viruses --scaled 10 -o out");
    // minimap2 2.24 (-c -x sr) leaves 0.249 of the bases unaligned, the worst of the viruses' reads among them.
    let unknown = shell.numbers("out/samples.tsv", "unknown")[0];
    assert!((0.15..0.26).contains(&unknown), "{unknown}");
}

#[test]
fn the_interval_holds_the_coverage_and_narrows_with_depth() {
    let mut lab = Lab::new();
    let mut widest = 10.0;
    for coverage in [0.1, 1.0, 10.0] {
        let reads = lab.shotgun(coverage, 150..151);
        let reads = lab.misread(&reads, 0.003);
        lab.profile(&reads, "");
        let [low, high] = ["coverage_low", "coverage_high"]
            .map(|column| lab.shell.numbers("out/s.genomes.tsv", column)[0]);
        assert!((low..high).contains(&coverage), "{low} to {high}");
        assert!(high / low < widest, "{low} to {high}");
        widest = high / low;
    }
}

#[test]
fn real_nanopore_reads_are_near_minimap2() {
    let shell = Shell::new();
    shell.run("lauter profile testdata/nanopore/reads.fq.gz -d testdata/nanopore/lambda.fa.gz --scaled 10 -o out");
    assert_eq!(shell.column("out/samples.tsv", "kind"), ["long_reads"]);
    // minimap2 2.24 (-c -x map-ont) gives a depth of 5.32, and 0.79 of the bases are in reads that align.
    let [low, high, share] = ["coverage_low", "coverage_high", "share_of_sequence"]
        .map(|column| shell.numbers("out/reads.genomes.tsv", column)[0]);
    assert!(
        (low..high).contains(&5.32) && high < 2.5 * low,
        "{low} to {high}"
    );
    assert!((share - 0.79).abs() < 0.15, "{share}");
}
