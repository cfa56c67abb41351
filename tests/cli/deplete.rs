//! `lauter deplete`. The host is the lab's genome, and the truth is what the simulation put in.

use crate::lab::Lab;
use crate::shell::Shell;

const DEPLETE: &str = "lauter deplete --host g.fa";
const ADAPTER: &[u8] = b"AGATCGGAAGAGCACACGTCTGAACTCCAGTCACATTACTCGATCTCGTATGCCGTCTTCTGCTTG";

/// The share of `reads` that is removed, and that which could not be judged.
fn removed(lab: &Lab, reads: &[Vec<u8>], flags: &str) -> [f64; 2] {
    lab.fastq("s.fq", reads);
    lab.shell
        .run(&format!("{DEPLETE} {flags} --summary s.tsv -- s.fq"));
    ["removed", "unjudged"].map(|column| lab.shell.numbers("s.tsv", column)[0] / reads.len() as f64)
}

#[test]
fn a_read_goes_if_a_part_of_it_is_the_hosts_and_no_other_does() {
    let mut lab = Lab::new();
    let (whole, inserts) = (lab.shotgun(1.5, 150..151), lab.shotgun(0.4, 40..41));
    let into_adapter = Vec::from_iter(inserts.iter().map(|insert| [insert, ADAPTER].concat()));
    let noisy = lab.shotgun(3.0, 1000..1001);
    let noisy = lab.misread(&noisy, 0.08);
    let chimeras = Vec::from_iter(
        whole[..50]
            .iter()
            .map(|part| [lab.random(5000), part.clone(), lab.random(5000)].concat()),
    );
    let rna = Vec::from_iter(
        whole
            .iter()
            .map(|read| String::from_utf8_lossy(read).replace('T', "U").into_bytes()),
    );
    let others = Vec::from_iter((0..1000).map(|_| lab.random(150)));
    for (reads, least) in [
        (&whole, 1.0),
        (&rna, 1.0),
        (&noisy, 1.0),
        (&chimeras, 1.0),
        (&into_adapter, 0.97),
    ] {
        let [share, _] = removed(&lab, reads, "");
        assert!(
            share >= least,
            "{share} of reads of {} bases",
            reads[0].len()
        );
    }
    assert_eq!(removed(&lab, &others, ""), [0.0, 0.0]);
}

#[test]
fn reads_without_a_seed_are_counted_and_go_on_request() {
    let mut lab = Lab::new();
    let reads = lab.shotgun(0.3, 30..31);
    let [share, unjudged] = removed(&lab, &reads, "");
    assert!(
        unjudged > 0.1 && share + unjudged > 0.99,
        "{share} and {unjudged}"
    );
    assert!(removed(&lab, &reads, "--remove-unjudged")[0] > 0.99);
    lab.shell.says(
        0,
        "lauter deplete s.fq --host g.fa -o clean.fq",
        &["warning", "too short"],
    );
}

#[test]
fn a_pair_goes_with_either_mate_from_files_or_interleaved_through_a_pipe() {
    let mut lab = Lab::new();
    let host = lab.shotgun(0.5, 150..151);
    let (mut mates, mut kept) = (
        [String::new(), String::new()],
        [String::new(), String::new()],
    );
    for (number, read) in host.iter().enumerate() {
        for mate in [0, 1] {
            let bases = if number % 3 == mate {
                read.clone()
            } else {
                lab.random(150)
            };
            let record = format!(
                "@r{number}/{}\r\n{}\r\n+\r\n{}\r\n",
                mate + 1,
                String::from_utf8_lossy(&bases),
                "F".repeat(150)
            );
            mates[mate] += &record;
            kept[mate] += if number % 3 == 2 { &record } else { "" };
        }
    }
    let shell = &lab.shell;
    shell.run("mkdir run");
    shell.write("run/gut_R1.fq", &mates[0]);
    shell.write("run/gut_R2.fq", &mates[1]);
    shell.run(&format!(
        "{DEPLETE} --samples run -o {{sample}}_1.fq -O {{sample}}_2.fq.gz --removed 1.fq --removed-2 2.fq
         lauter deplete -1 run/gut_R1.fq -2 run/gut_R2.fq --host testdata/viruses -o - | {DEPLETE} -o a.fq --output-2 b.fq -"
    ));
    assert!([shell.text("gut_1.fq"), shell.run("gzip -dc gut_2.fq.gz")] == kept);
    assert!(["a.fq", "b.fq"].map(|file| shell.text(file)) == kept);
    assert_eq!(shell.text("2.fq").len() + kept[1].len(), mates[1].len());
    shell.refuses(
        1,
        &format!("cat run/gut_R1.fq | {DEPLETE} -o a.fq -O b.fq -"),
        &["has no mate"],
    );
}

#[test]
fn a_saved_host_of_the_first_version_removes_what_its_fasta_does() {
    let shell = Shell::new();
    let deplete = "lauter deplete testdata/reads/bee.fq.gz -o -";
    shell.run(
        "lauter deplete --host testdata/viruses/dwv.fa.gz --save-host dwv.host --threads 5; cmp dwv.host testdata/formats/v1.host
         lauter deplete --host dwv.host testdata/viruses/vdv1.fa.gz --save-host both.host",
    );
    let kept = |host: &str| shell.run(&format!("{deplete} --host {host}"));
    let (one, both) = (kept("testdata/formats/v1.host"), kept("both.host"));
    assert!(
        one == kept("testdata/viruses/dwv.fa.gz")
            && both == kept("dwv.host testdata/viruses/vdv1.fa.gz")
    );
    assert!(
        both.len() < one.len() && one.len() < shell.run("gzip -dc testdata/reads/bee.fq.gz").len()
    );
}

#[test]
fn what_is_no_whole_host_is_refused() {
    let shell = Shell::new();
    let mut damaged = shell.bytes("testdata/formats/v1.host");
    damaged[5000] ^= 1;
    shell.write("damaged.host", damaged);
    shell.run("head -c -1 testdata/formats/v1.host > cut.host; echo '>nothing' > empty.fa");
    for (host, cause) in [
        ("damaged.host", "damaged"),
        ("cut.host", "truncated"),
        ("empty.fa", "no sequences"),
        ("$viruses", "a sketch or a pipe"),
        ("testdata/reads/mock.fq.gz", "reads"),
    ] {
        shell.refuses(
            1,
            &format!("lauter deplete testdata/reads/bee.fq.gz -o clean.fq --host {host}"),
            &[cause],
        );
    }
}

#[test]
fn every_host_in_a_folder_counts_and_one_that_cannot_match_is_refused() {
    let mut lab = Lab::new();
    let (transcript, other) = (lab.random(2000), lab.random(2000));
    let reads = [&lab.genome, &transcript, &other].map(|source| source[..150].to_vec());
    lab.fastq("s.fq", &reads);
    lab.shell
        .run(&format!("mkdir h; {DEPLETE} --save-host h/g.host"));
    lab.fasta("h/rna.fna", "t", &[transcript]);
    lab.fasta("h/other.fa", "o", &[other]);
    assert_eq!(
        lab.shell
            .run("lauter deplete s.fq --host h -o 'new/{sample}/clean.fq'; cat new/s/clean.fq"),
        ""
    );
    lab.shell.refuses(
        1,
        "lauter deplete s.fq --host testdata/proteins.faa -o o.fq",
        &["proteins"],
    );
    lab.shell.refuses(
        2,
        &format!("{DEPLETE} --save-host h/other.fa"),
        &["not replaced"],
    );
    lab.shell.refuses(
        2,
        &format!("{DEPLETE} -o - --removed - -- s.fq"),
        &["would mix"],
    );
}
