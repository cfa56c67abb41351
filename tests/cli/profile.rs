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
