//! What gather does beyond, or unlike, sourmash.

use crate::shell::Shell;

#[test]
fn results_do_not_depend_on_the_container_or_the_threads() {
    let shell = Shell::new();
    shell.run(
        "lauter sketch dna -p scaled=200 testdata/bacteria/G27.fa.gz testdata/viruses/dwv.fa.gz --name twin -o twin.sig
         lauter sig cat $bacteria twin.sig -o all.zip
         lauter index all.lauter all.zip
         lauter index first.lauter $bacteria
         lauter sig collect all.zip -o manifest.sqlmf
         printf '%s\\n' first.lauter twin.sig > list",
    );
    // The last match explains exactly 4,400 base pairs.
    for flags in [
        "--threshold-bp 0",
        "--scaled 700",
        "--threshold-bp 4400",
        "--threshold-bp 4401",
    ] {
        let gather = |database: &str| {
            let tables =
                format!("lauter gather $mock {database} {flags} -o out.csv --save-ties ties.csv");
            shell.run(&format!(
                "{tables}; cut -d , -f 1-8,10- out.csv; cat ties.csv"
            ))
        };
        let expected = gather("all.zip --threads 1");
        for database in [
            "all.zip --threads 64",
            "all.lauter",
            "first.lauter twin.sig",
            "manifest.sqlmf",
            "list",
        ] {
            assert_eq!(gather(database), expected, "{database} {flags}");
        }
        assert_eq!(shell.column("ties.csv", "name")[0], "twin");
    }
}

#[test]
fn a_finer_query_gives_the_result_of_one_at_the_databases_scaled() {
    let shell = Shell::new();
    shell.run(
        "lauter sig downsample $bacteria --scaled 700 -o coarse.zip
         lauter gather $mock coarse.zip -o finer.csv
         lauter gather $mock coarse.zip --scaled 700 -o same.csv",
    );
    for column in [
        "query_bp",
        "query_n_hashes",
        "scaled",
        "remaining_bp",
        "total_weighted_hashes",
    ] {
        assert_eq!(
            shell.column("finer.csv", column),
            shell.column("same.csv", column)
        );
    }
}

#[test]
fn a_small_genome_is_admitted_by_the_share_that_is_found() {
    let shell = Shell::new();
    shell.run(
        "lauter gather $bee $viruses -o none.csv; lauter gather $bee $viruses --threshold-fraction 0.5 -o some.csv",
    );
    assert_eq!(shell.column("none.csv", "name").len(), 0);
    let all = shell.numbers("testdata/sourmash/bee.csv", "f_match");
    assert_eq!(
        shell.numbers("some.csv", "f_match"),
        Vec::from_iter(all.into_iter().take_while(|&share| share >= 0.5))
    );
}

#[test]
fn no_match_replaces_an_old_result_and_is_all_unclassified() {
    let shell = Shell::new();
    let script = "cp $gathered out.csv; lauter gather $bee $viruses -o out.csv
                  lauter tax metagenome -g out.csv -t $lineages -F human";
    assert!(
        shell
            .run(script)
            .trim_end()
            .ends_with("100.0%     -      unclassified")
    );
}

#[test]
fn identifiers_that_do_not_match_are_explained() {
    let shell = Shell::new();
    shell.run("sed s/NC_002951.2/GCF_002951.2/ $gathered > g.csv; sed s/NC_002951.2/GCA_002951.1/ $lineages > t.csv");
    shell.says(
        0,
        "lauter tax metagenome -g g.csv -t t.csv",
        &["warning", "%", "GCF_002951", "GCA_002951"],
    );
    shell.refuses(
        1,
        "lauter tax metagenome -g g.csv -t t.csv --fail-on-missing-taxonomy -o out",
        &["GCF_002951"],
    );
}
