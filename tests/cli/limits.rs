//! The limits in `docs/inputs.md`. Past each, lauter refuses within a cap on memory and CPU time.

use std::io::Write;

use crate::shell::Shell;

const CAPPED: &str = "ulimit -v 2000000 -t 60; lauter --threads 2";

#[test]
fn endless_or_deep_input_is_refused() {
    let shell = Shell::new();
    shell.write("deep.sig", format!("[{{\"x\":{}", "[".repeat(1_000_000)));
    shell.write("list", "list\n");
    for (status, arguments, limit) in [
        (2, "sketch dna -p k=4097 testdata/proteins.faa", "4096"),
        (2, "info --threads 4097", "4096"),
        (
            1,
            "sketch dna <(printf '>'; tr '\\0' x < /dev/zero) -o out.sig",
            "16 MiB",
        ),
        (1, "sketch dna /dev/zero -o out.sig", "/dev/zero"),
        (1, "sig cat deep.sig", "64"),
        (1, "sig cat list", "4 deep"),
    ] {
        let capped = if arguments.contains("--threads") {
            "lauter"
        } else {
            CAPPED
        };
        shell.refuses(status, &format!("{capped} {arguments}"), &[limit]);
    }
}

#[test]
fn a_signature_that_inflates_beyond_reason_is_refused() {
    let shell = Shell::new();
    let member = |text: &[u8]| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(text).unwrap();
        encoder.finish().unwrap()
    };
    // Eight gigabytes of text.
    let hashes = member("1,".repeat(1 << 20).as_bytes()).repeat(4000);
    shell.write(
        "bomb.sig.gz",
        [
            member(br#"[{"signatures":[{"mins":["#),
            hashes[..hashes.len() / 8].into(),
        ]
        .concat(),
    );
    shell.refuses(
        1,
        &format!("{CAPPED} sig cat bomb.sig.gz"),
        &["bomb.sig.gz", "inflates"],
    );
}

#[test]
fn a_matrix_that_is_too_large_is_refused_and_pairs_are_not() {
    let shell = Shell::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let record = |n| {
        format!(
            ">r{n}\n{}\n",
            (0..31)
                .map(|_| ['A', 'C', 'G', 'T'][rng.usize(..4)])
                .collect::<String>()
        )
    };
    shell.write("many.fa", (0..50_001).map(record).collect::<String>());
    shell.run("lauter sketch dna -p scaled=1 --singleton many.fa -o many.lauter");
    shell.refuses(
        1,
        &format!("{CAPPED} compare many.lauter -o matrix"),
        &["50000", "--pairs"],
    );
    shell.refuses(
        1,
        &format!("{CAPPED} compare many.lauter --plot map.svg"),
        &["2000"],
    );
    assert_eq!(
        shell
            .run(&format!("{CAPPED} compare many.lauter --pairs -"))
            .lines()
            .count(),
        1
    );
}

#[test]
fn a_table_with_an_endless_line_and_a_huge_filter_are_refused_in_little_memory() {
    let shell = Shell::new();
    let limited = "ulimit -d 1000000; export LAUTER_THREADS=2";
    let endless = "<(echo ident,lineage; tr '\\0' a < /dev/zero)";
    shell.refuses(
        1,
        &format!("{limited}; lauter tax summarize {endless}"),
        &["line 2", "256 MiB"],
    );
    shell.refuses(2, "lauter index t.sbt.zip $bacteria -x 1e9", &["100000000"]);
}
