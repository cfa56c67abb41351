//! Damaged files and likely mistakes: a message that names the cause, and no file touched.

use crate::shell::Shell;

#[test]
fn damaged_reads_are_refused_and_an_earlier_output_stays() {
    let shell = Shell::new();
    let zipped = shell.bytes("testdata/reads/bee.fq.gz");
    let (start, end) = zipped.split_at(zipped.len() / 2);
    let good = "@a\nACGT\n+\nIIII\n";
    let faults: [(Vec<u8>, &str); 7] = [
        (start.into(), "truncated"),
        ([&zipped[..zipped.len() - 8], &[0; 8]].concat(), "checksum"),
        ([start, end, b"<html>"].concat(), "not gzip"),
        (format!("{good}@b\nACGT\n+\nII").into(), "line 8, record 2"),
        (
            format!("{good}@b\nACGT\n{good}").into(),
            "before the `+` line",
        ),
        (format!("{good}@b\n").into(), "truncated"),
        ("<!DOCTYPE html>".into(), "failed download"),
    ];
    for output in ["out.sig", "out.zip", "out.lauter"] {
        shell.run(&format!("lauter sig cat $viruses -o {output}"));
        for (bytes, cause) in &faults {
            shell.write("bad.fq", bytes);
            for flag in ["", "--append"] {
                let script = format!(
                    "lauter sketch dna testdata/viruses/dwv.fa.gz bad.fq -o {output} {flag}"
                );
                shell.refuses(1, &script, &["bad.fq", cause]);
            }
        }
    }
}

#[test]
fn signatures_are_validated() {
    let shell = Shell::new();
    let signature = |hashes: &str| {
        format!(
            r#"[{{"class":"sourmash_signature","license":"CC0","signatures":[{{"num":0,"ksize":21,"seed":42,
            "max_hash":922337203685477632,"molecule":"dna",{hashes}}}],"version":0.4}}]"#
        )
    };
    for (hashes, cause) in [
        (r#""mins":[1,2,3],"abundances":[1,1]"#, "abundances"),
        (r#""mins":[1,2,2]"#, "twice"),
        (r#""mins":[1,922337203685477633]"#, "max_hash"),
        (r#""mins":[1,-2]"#, "byte"),
    ] {
        shell.write("bad.sig", signature(hashes));
        shell.refuses(
            1,
            "lauter gather $bee $viruses bad.sig -o out.csv",
            &["bad.sig", cause],
        );
    }
    shell.write(
        "edited.sig",
        signature(r#""mins":[3,1,2],"md5sum":"00000000000000000000000000000000""#),
    );
    shell.says(0, "lauter gather edited.sig $viruses", &["warning", "md5"]);
}

#[test]
fn a_corrupt_member_of_a_database_is_an_error_unless_forced() {
    let shell = Shell::new();
    let mut zip = shell.bytes("testdata/sourmash/bacteria.zip");
    zip[2000] ^= 1;
    shell.write("bad.zip", &zip);
    shell.refuses(
        1,
        "lauter gather $mock bad.zip -o out.csv",
        &["bad.zip", "signatures/"],
    );
    shell.says(
        0,
        "lauter gather $mock bad.zip -o out.csv --force",
        &["warning", "bad.zip"],
    );
    shell.write("bad.zip", &zip[..zip.len() / 2]);
    shell.refuses(
        1,
        "lauter gather $mock bad.zip -o out.csv",
        &["bad.zip", "truncated"],
    );
}

#[test]
fn likely_mistakes_get_advice() {
    let shell = Shell::new();
    shell.run("cp testdata/viruses/dwv.fa.gz a.fa.gz; cp $viruses v.sig; mkdir rocks; touch rocks/{CURRENT,IDENTITY}");
    shell.run("lauter sketch dna -p seed=7,scaled=200 a.fa.gz -o seed.sig");
    let mistakes: [(i32, &str, &[&str]); 16] = [
        (
            1,
            "lauter gather testdata/reads/bee.fq.gz $viruses",
            &["bee.fq.gz", "FASTQ", "sketch"],
        ),
        (
            1,
            "lauter sketch dna v.sig -o out.sig",
            &["v.sig", "signature"],
        ),
        (1, "lauter gather $mock $viruses", &["k=31", "k=21", "DNA"]),
        (1, "lauter gather seed.sig $bacteria", &["seed", "7", "42"]),
        (1, "lauter gather $mock $bacteria -k 51", &["k=31"]),
        (1, "lauter gather $viruses $viruses", &["--md5"]),
        (
            1,
            "lauter gather $mock rocks",
            &["RocksDB", "sourmash sig cat"],
        ),
        (1, "lauter gather $mock absent.zip", &["absent.zip"]),
        (
            1,
            "lauter gather $mock $bacteria -o absent/out.csv",
            &["absent/out.csv", "folder"],
        ),
        (
            1,
            "lauter sig merge $mock $bee -o out.sig",
            &["k=31", "k=21"],
        ),
        (
            1,
            "lauter sketch dna --check-sequence testdata/reads/bee.fq.gz -o out.sig",
            &["record 1", "`N`"],
        ),
        (
            2,
            "lauter sketch dna --merge a.fa.gz testdata/reads/bee.fq.gz -o out.sig",
            &["a.fa.gz", "name"],
        ),
        (
            2,
            "lauter sig cat v.sig -o ./v.sig",
            &["both an input and an output"],
        ),
        (2, "lauter sketch dna a.fa.gz ./a.fa.gz", &["a.fa.gz.sig"]),
        (2, "lauter sketch dna -p scaled=0 a.fa.gz", &["scaled"]),
        (
            2,
            "lauter watch db.zip",
            &["sourmash command", "lauter screen"],
        ),
    ];
    mistakes
        .into_iter()
        .for_each(|(status, script, words)| shell.refuses(status, script, words));
}

#[test]
fn an_error_does_not_wait_for_a_pipe_that_is_blocked() {
    let shell = Shell::new();
    shell.run(r"printf '@r\nACGT\n+\nII\n@s\n' > bad.fq; mkfifo silent.fq unopened.fq");
    for command in [
        "sketch dna bad.fq silent.fq -o out.sig",
        "sketch dna bad.fq unopened.fq --merge both -o out.sig",
        "sketch dna silent.fq bad.fq --merge both -o out.sig",
        "sketch dna bad.fq - --singleton -o out.sig <&3",
    ] {
        // The time limit only keeps a failure from hanging the tests.
        shell.refuses(
            1,
            &format!("exec 3<> silent.fq; timeout 60 lauter --threads 4 {command}"),
            &["bad.fq", "record 1"],
        );
    }
}

#[test]
fn mash_sketches_whose_hashes_could_never_match_are_not_imported() {
    let shell = Shell::new();
    shell.run("lauter sig export $mock -o mash.json");
    for (edit, cause) in [
        ("s/: 64,/: 32,/", "32 bits"),
        (r#"s/^{/{"canonical": false,/"#, "not canonical"),
        ("s/]}]}//", "line 2"),
    ] {
        shell.run(&format!("sed '{edit}' mash.json > bad.json"));
        shell.refuses(
            1,
            "lauter sig import bad.json -o out.sig",
            &["bad.json", cause],
        );
    }
}

#[test]
fn kmers_beside_an_n_are_found_unless_sequences_are_checked() {
    let shell = Shell::new();
    shell.write("n.fa", ">one\nacgtcNAAAAC\n");
    shell.run("lauter sketch dna -p k=5,scaled=1 n.fa -o n.sig");
    let kmers = "lauter sig kmers --signatures n.sig --sequences n.fa --save-kmers k.csv";
    shell.refuses(
        1,
        &format!("{kmers} --check-sequence"),
        &["n.fa", "`N` at position 6"],
    );
    shell.run(kmers);
    assert_eq!(shell.column("k.csv", "kmer"), ["ACGTC", "AAAAC"]);
}
