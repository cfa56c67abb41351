//! `lauter profile` on reads whose truth is known: see `testdata/README.md`.

use crate::shell::Shell;

const MOCK: &str = "lauter profile -d testdata/bacteria -t $lineages --scaled 20 -o out";

#[track_caller]
fn assert_near(found: &[f64], truth: &[f64], error: f64) {
    let near = found.len() == truth.len()
        && found
            .iter()
            .zip(truth)
            .all(|(a, b)| (a / b - 1.0).abs() < error);
    assert!(near, "{found:?} is not {truth:?}");
}

#[test]
fn the_mock_community_is_recovered() {
    let shell = Shell::new();
    shell.run(&format!("{MOCK} testdata/reads/mock.fq.gz"));
    assert_eq!(
        shell.column("out/species.tsv", "taxon"),
        [
            "Staphylococcus aureus",
            "Helicobacter pylori",
            "Escherichia coli"
        ]
    );
    assert_near(
        &shell.numbers("out/species.tsv", "mock"),
        &[5.0 / 7.5, 2.0 / 7.5, 0.5 / 7.5],
        0.05,
    );
    // The least of these rests on about 150 overlaps between reads, so its standard error is 8%.
    assert_near(
        &shell.numbers("out/mock.genomes.tsv", "coverage"),
        &[5.0, 2.0, 0.5],
        0.08,
    );
    assert_near(
        &shell.numbers("out/samples.tsv", "unknown"),
        &[1.0 / 8.5],
        0.2,
    );
    let gather = shell.run("lauter gather out/mock.sig out/genomes.lauter -o -");
    assert_eq!(shell.text("out/mock.gather.csv"), gather);
}

#[test]
fn under_uneven_coverage_the_known_share_is_no_less_than_gathers() {
    let shell = Shell::new();
    shell.run("lauter profile $bee -d $viruses -o out");
    let matched: f64 = shell
        .numbers("testdata/sourmash/bee.csv", "f_unique_weighted")
        .iter()
        .sum();
    assert!(1.0 - shell.numbers("out/samples.tsv", "unknown")[0] >= matched);
}

#[test]
fn children_add_up_to_their_parent_in_the_kraken_report() {
    let shell = Shell::new();
    shell.run(&format!("{MOCK} testdata/reads/mock.fq.gz"));
    let report = shell.text("out/mock.kreport");
    let row = |line: &str| {
        let cells: Vec<_> = line.split('\t').collect();
        (
            cells[5].len() - cells[5].trim_start().len(),
            cells[1].parse::<u64>().unwrap(),
            cells[2].parse::<u64>().unwrap(),
        )
    };
    let rows: Vec<_> = report.lines().map(row).collect();
    assert_eq!(rows[0].1 + rows[1].1, 11_331);
    for (number, &(indent, clade, own)) in rows.iter().enumerate() {
        let below = rows[number + 1..].iter().take_while(|row| row.0 > indent);
        assert_eq!(
            own + below
                .filter(|row| row.0 == indent + 2)
                .map(|row| row.1)
                .sum::<u64>(),
            clade
        );
    }
}

#[test]
fn pairs_lanes_signatures_and_an_index_give_the_same_genomes() {
    let shell = Shell::new();
    shell.run(&format!("{MOCK} testdata/reads/mock.fq.gz"));
    shell.write(
        "sheet.csv",
        "sample,fastq_1,fastq_2\nmock,partaa,partab\nmock,partac,\n",
    );
    shell.run(
        "gzip -dc testdata/reads/mock.fq.gz | split -l 16000 - part
         cp partaa mock_R1.fq; cat partab partac > mock_R2.fq
         lauter index db.lauter out/genomes.lauter --taxonomy $lineages",
    );
    for samples in [
        "-1 mock_R1.fq -2 mock_R2.fq",
        "--samples sheet.csv",
        "out/mock.sig",
    ] {
        shell.run(&format!(
            "rm -rf again; lauter profile {samples} -d db.lauter -o again"
        ));
        assert_eq!(
            shell.text("again/mock.genomes.tsv"),
            shell.text("out/mock.genomes.tsv"),
            "{samples}"
        );
    }
}

#[test]
fn a_bad_sample_fails_the_run_and_the_others_are_kept() {
    let shell = Shell::new();
    shell.run("head -c 9999 testdata/reads/bee.fq.gz > cut.fq.gz; touch empty.fq");
    shell.says(
        1,
        &format!("{MOCK} cut.fq.gz testdata/reads/mock.fq.gz empty.fq"),
        &["cut.fq.gz", "1 of 3 samples"],
    );
    assert_eq!(shell.column("out/samples.tsv", "sample"), ["mock", "empty"]);
    assert_eq!(shell.column("out/samples.tsv", "genomes"), ["3", "0"]);
    assert!(!shell.path("out/cut.sig").exists());
}

#[test]
fn a_sketch_is_reused_until_its_input_or_parameters_change() {
    let shell = Shell::new();
    let reuses = |script: &str| {
        shell
            .exits(0, &script.replace("PROFILE", MOCK))
            .stderr
            .contains("reusing")
    };
    assert!(!reuses(
        "cp testdata/reads/mock.fq.gz a.fq.gz; PROFILE a.fq.gz"
    ));
    assert!(reuses("PROFILE a.fq.gz"));
    assert!(!reuses(
        "cat testdata/reads/bee.fq.gz >> a.fq.gz; PROFILE a.fq.gz"
    ));
    assert!(!reuses("PROFILE a.fq.gz -k 21"));
}

/// `s10.fq` to `s59.fq`: 50 samples of different sizes, which is more than three batches.
fn many_samples() -> Shell {
    let shell = Shell::new();
    shell.run(
        "gzip -dc testdata/reads/bee.fq.gz > bee
         for n in {10..59}; do head -n $((8 * n)) bee > s$n.fq; done",
    );
    shell
}

const MANY: &str = "lauter profile -d $viruses -t $lineages --scaled 10 s??.fq";

/// Waits for a file, for a minute at most.
fn await_file(name: &str) -> String {
    format!("for _ in {{1..600}}; do test -e {name} && break; sleep 0.1; done")
}

#[test]
fn many_samples_give_the_same_files_and_order_of_messages_on_any_threads() {
    let shell = many_samples();
    shell.run(
        "for n in 12 30 58; do : > s$n.fq; done; for n in 11 33 59; do echo @r >> s$n.fq; done",
    );
    let messages = |threads: usize| {
        let script = format!("rm -rf out; {MANY} -o out --threads {threads}");
        let said = shell.exits(1, &script).stderr;
        shell.run(&format!("mv out out-{threads}"));
        said
    };
    let serial = messages(1);
    assert!(serial.contains("3 of 50 samples failed: s11, s33, s59"));
    assert_eq!(messages(4), serial);
    let first_words = |said: &str| -> Vec<String> {
        let about_one = said.lines().filter(|line| line.contains(".fq"));
        about_one.map(|line| line[..15].into()).collect()
    };
    // A batch's warnings about reads come before its errors.
    let expected = [
        "warning: s12.fq",
        "error: sample s",
        "warning: s30.fq",
        "error: sample s",
        "warning: s58.fq",
        "error: sample s",
    ];
    assert_eq!(first_words(&messages(64)), expected);
    shell.run("diff -r out-1 out-4; diff -r -x report.html out-1 out-64");
    assert_eq!(shell.column("out-64/samples.tsv", "sample").len(), 47);
}

#[test]
fn a_slow_sample_holds_up_neither_earlier_results_nor_later_sketches() {
    let shell = many_samples();
    shell.run(&format!("{MANY} -o plain"));
    // The pipe is in the second batch. It stays silent until the first batch and the last sketch are done.
    shell.run(&format!(
        "mv s26.fq slow; mkfifo s26.fq; {MANY} -o out --threads 64 &
         {}; {}; ls out > meanwhile; cat slow > s26.fq; wait $!",
        await_file("out/s25.result.json"),
        await_file("out/s59.sig.json"),
    ));
    let meanwhile = shell.text("meanwhile");
    assert!(meanwhile.contains("s25.result.json") && meanwhile.contains("s59.sig.json"));
    shell.run("diff -r -x '*.sig.json' -x report.html plain out");
}

#[test]
fn a_sketch_that_is_removed_while_it_waits_on_disk_fails_only_its_sample() {
    let shell = many_samples();
    let script = format!(
        "mv s10.fq slow; mkfifo s10.fq; {MANY} -o out --threads 64 &
         {}; rm out/s59.sig; cat slow > s10.fq; wait $!",
        await_file("out/s59.sig.json"),
    );
    shell.says(1, &script, &["s59.sig", "during the run", "1 of 50"]);
}

#[test]
fn a_rerun_mixes_stored_damaged_and_new_sketches() {
    let shell = many_samples();
    shell.run(&format!(
        "{MANY} -o out; cp -r out first
         rm out/*.result.json out/s{{28,29,45}}.sig.json; for n in 10 30 59; do echo > out/s$n.sig; done"
    ));
    let said = shell
        .exits(0, &format!("{MANY} -o out --threads 64"))
        .stderr;
    let reused = said.lines().filter_map(|line| line.split_once(": reusing"));
    let expected = (10..60).filter(|n| ![10, 28, 29, 30, 45, 59].contains(n));
    assert_eq!(
        Vec::from_iter(reused.map(|(sample, _)| sample)),
        Vec::from_iter(expected.map(|n| format!("s{n}")))
    );
    shell.run("diff -r -x report.html first out");
}

#[test]
fn databases_of_two_k_give_one_profile_in_which_no_genome_counts_twice() {
    let shell = Shell::new();
    shell.run(
        "cd testdata/bacteria; sketch='lauter sketch dna --name-from-first -q'; here=$OLDPWD
         $sketch -p k=31,k=51,scaled=100 G27.fa.gz -o $here/both.zip
         $sketch -p k=51,scaled=100 N315.fa.gz -o $here/long.zip; cd $here
         lauter index all.lauter both.zip long.zip
         lauter profile testdata/reads/mock.fq.gz -d both.zip long.zip -o zips
         lauter profile --samples zips -d all.lauter -o index",
    );
    for output in ["zips", "index"] {
        // The reads have S. aureus at 5x and H. pylori at 2x.
        let coverage = shell.numbers(&format!("{output}/mock.genomes.tsv"), "coverage");
        assert!(matches!(coverage[..], [4.5..5.5, 1.8..2.2]), "{coverage:?}");
        let cells = shell.numbers(&format!("{output}/mock.genomes.tsv"), "share_of_cells");
        assert!((cells[0] - 5.0 / 7.0).abs() < 0.03, "{cells:?}");
    }
    shell.says(
        0,
        "cat testdata/reads/mock.fq.gz | lauter profile - -d all.lauter -o piped",
        &["warning", "k=51 are not sought", "pipe"],
    );
}

#[test]
fn a_host_is_neither_a_genome_nor_unknown() {
    let mut lab = crate::lab::Lab::new();
    let (host, stranger) = (lab.random(1_000_000), lab.random(100_000));
    let reads = [
        lab.shotgun(3.0, 150..151),
        lab.fragments(&host, 0.5, 150..151),
        lab.fragments(&stranger, 2.0, 150..151),
    ];
    lab.fasta("host.fa", "host", &[host]);
    lab.shell
        .run("lauter sketch dna -p scaled=200 host.fa -o host.sig");
    for host in ["host.fa", "host.sig"] {
        lab.profile(&reads.concat(), &format!("--host {host}"));
        lab.assert_genome("share_of_cells", 1.0..=1.0);
        lab.assert_genome("share_of_sequence", 0.28..=0.32);
        lab.assert_sample("host", 0.47..=0.53);
        lab.assert_sample("unknown", 0.17..=0.23);
    }
}
