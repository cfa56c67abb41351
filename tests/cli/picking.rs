//! `--extract` and `--exclude` do what they say, whatever the profile makes of the sample.

use crate::lab::Lab;

const CLASSIFY: &str = "lauter classify s.fq --scaled 100";

/// `g.fa` is a microbe with 400 reads in `s.fq`, and the `others` follow them there.
fn with_microbe(lab: &mut Lab, others: &[Vec<u8>]) -> String {
    let microbial = lab.shotgun(0.6, 150..151);
    lab.fastq("microbial.fq", &microbial);
    lab.fastq("others.fq", others);
    lab.shell.run("cat microbial.fq others.fq > s.fq");
    lab.shell.text("microbial.fq")
}

#[test]
fn a_trace_is_found_by_any_name_that_lauter_prints_or_was_given() {
    let mut lab = Lab::new();
    let dog = lab.random(100_000);
    let trace = lab.fragments(&dog, 0.004, 150..151);
    lab.fasta("GCF_000002285.5_Dog10K_genomic.fna", "chr1", &[dog]);
    let microbial = with_microbe(&mut lab, &trace);
    lab.shell.write(
        "l.csv",
        "ident,taxid,domain,kingdom,phylum,class,order,family,genus,species,strain
         GCF_000002285.5,9615,Eukaryota,Metazoa,P,C,O,F,g__Canis,Canis lupus,Canis lupus familiaris
",
    );
    let classify = format!("{CLASSIFY} -d g.fa GCF* -t l.csv");
    let made_up = lab.shell.run(&format!(
        "{classify} --extract Canis -o x --report - | awk '$4 ~ /[GF]/ {{ print $5 }}'"
    ));
    let names = [
        "Canis lupus familiaris",
        "9615",
        "s__canis_lupus",
        "Metazoa",
        "Eukaryota;P",
        "k__Eukaryota|p__P",
        "GCF_000002285",
        "GCF_000002285.5_Dog10K_genomic.fna",
    ];
    assert_eq!(made_up.lines().count(), 2);
    for name in names.into_iter().chain(made_up.lines()) {
        assert!(
            lab.shell
                .run(&format!("{classify} --exclude '{name}' -o -"))
                == microbial,
            "{name}"
        );
        lab.shell.run(&format!(
            "{classify} --extract '{name}' -o - | cmp - others.fq"
        ));
    }
}

#[test]
fn a_read_that_only_named_genomes_share_goes_with_them() {
    let mut lab = Lab::new();
    let core = lab.random(50_000);
    let mut reads = Vec::new();
    for name in ["one", "other"] {
        let assembly = [core.clone(), lab.random(50_000)].concat();
        reads.extend(lab.fragments(&assembly, 1.0, 150..151));
        lab.fasta(&format!("{name}.fa"), name, &[assembly]);
    }
    let microbial = with_microbe(&mut lab, &reads);
    let classify = format!("{CLASSIFY} -d g.fa one.fa other.fa -o -");
    assert!(
        lab.shell
            .run(&format!("{classify} --exclude one --exclude other"))
            == microbial
    );
    lab.shell.run(&format!(
        "{classify} --extract one --extract other | cmp - others.fq"
    ));
    // Half of either's reads are of the core, which the other has too.
    let kept = lab
        .shell
        .run(&format!("{classify} --exclude one"))
        .lines()
        .count()
        / 4
        - 400;
    assert!(
        (0.7..0.8).contains(&(kept as f64 / reads.len() as f64)),
        "{kept}"
    );
}

#[test]
fn a_telomere_names_no_genome_that_has_a_stretch_of_it() {
    let mut lab = Lab::new();
    lab.fasta("g.fa", "g", &[lab.genome.clone(), b"TTAGGG".repeat(8)]);
    let microbial = with_microbe(&mut lab, &vec![b"TTAGGG".repeat(25); 50]);
    assert!(
        lab.shell
            .run(&format!("{CLASSIFY} -d g.fa --extract g -o -"))
            == microbial
    );
}

#[test]
fn a_file_that_only_has_the_name_of_a_sketched_genome_is_refused() {
    let mut lab = Lab::new();
    with_microbe(&mut lab, &[]);
    lab.shell
        .run("mkdir other; lauter sketch dna -p scaled=100 g.fa -o db.zip");
    let namesake = lab.random(100_000);
    lab.fasta("other/g.fa", "genome", &[namesake]);
    lab.shell.refuses(
        1,
        &format!("{CLASSIFY} -d db.zip --genomes other -o x"),
        &["other/g.fa", "another genome"],
    );
}
