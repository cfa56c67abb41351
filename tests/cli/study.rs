//! The tables across samples, from `profile` and from `report`.

use crate::shell::Shell;

const TABLES: &str = "samples.tsv species.tsv coverage.tsv ani.tsv metaphlan.tsv genomes.biom";

/// Profiles `mock` and `part`, which is the first 5,000 of its reads, into `out/`.
fn profiled(flags: &str) -> Shell {
    let shell = Shell::new();
    shell.run(&format!(
        "gzip -dc testdata/reads/mock.fq.gz > mock.fq; head -n 20000 mock.fq > part.fq
         lauter profile mock.fq part.fq -d testdata/sourmash/bacteria.zip -t $lineages {flags} -o out"
    ));
    shell
}

#[test]
fn tables_across_samples_agree_with_each_samples_own_files() {
    let shell = profiled("--values reads");
    for (table, own_column) in [("coverage", 4), ("ani", 6)] {
        assert_eq!(
            shell.run(&format!("tail -n +2 out/{table}.tsv | cut -f 1,4 | sort")),
            shell.run(&format!(
                "tail -n +2 out/mock.genomes.tsv | cut -f 1,{own_column} | sort"
            ))
        );
    }
    assert_eq!(
        shell.run("tail -n +2 out/species.tsv | cut -f 3 | sort"),
        shell.run("awk -F '\t' '$4 == \"S\" { print $2 }' out/mock.kreport | sort")
    );
}

#[test]
fn report_makes_the_tables_of_profile_from_files_a_folder_or_a_list() {
    let shell = profiled("--values sequence");
    shell
        .run("ls out/*.result.json > files.txt; echo out > folders.txt; touch out/._a.result.json");
    for results in [
        "out/*.result.json",
        "out",
        "files.txt",
        "--from-file folders.txt",
    ] {
        shell.run(&format!(
            "rm -rf joined; lauter report {results} --values sequence -o joined
             for table in {TABLES}; do cmp out/$table joined/$table || exit 1; done"
        ));
    }
}

#[test]
fn report_names_an_empty_folder_and_both_results_of_one_sample() {
    let shell = Shell::new();
    shell.run("mkdir none a b; for to in a b; do cp testdata/formats/v1.result.json $to; done");
    let empty = "none: the folder has no SAMPLE.result.json";
    shell.refuses(1, "lauter report a none -o out", &[empty]);
    let both = "a/v1.result.json and b/v1.result.json";
    shell.refuses(2, "lauter report a b -o out", &[both]);
}

#[test]
fn many_results_keep_their_order_on_any_number_of_threads() {
    let shell = Shell::new();
    shell.run(
        r#"mkdir in; for n in $(seq 100 199); do
             sed "s/\"sample\": *\"[^\"]*\"/\"sample\":\"$n\"/" testdata/formats/v1.result.json > in/$n.result.json
           done
           lauter report in --threads 1 -o one; lauter report in --threads 3 -o three; diff -r one three"#,
    );
    let expected: Vec<_> = (100..200).map(f64::from).collect();
    assert_eq!(shell.numbers("three/samples.tsv", "sample"), expected);
}

#[test]
fn report_takes_a_sheet_without_files_and_warns_of_samples_that_it_lacks() {
    let shell = Shell::new();
    shell.run(
        "printf 'sample-id\\tdiet\\nmock\\tkefir\\n' > listed.tsv; sed s/mock/Mock/ listed.tsv > misspelt.tsv",
    );
    let report = |sheet| {
        let command = "lauter report testdata/formats/v1.result.json -o out --samples";
        let said = shell.exits(0, &format!("{command} {sheet}")).stderr;
        (said, shell.run("cat out/report.html"))
    };
    let (said, page) = report("listed.tsv");
    assert!(page.contains("kefir") && !said.contains("no row"));
    let (said, page) = report("misspelt.tsv");
    assert!(said.contains("no row for 1 of the samples, such as `mock`"));
    assert!(!page.contains("kefir"));
}
