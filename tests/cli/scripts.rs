//! The branchwater commands where the plugin's files cannot judge them: refusals, and where lauter
//! differs on purpose. The rest is in `tests/cases.txt`.

use crate::shell::Shell;

#[test]
fn inputs_without_a_wanted_sketch_are_refused_by_every_search() {
    let shell = Shell::new();
    shell.run(
        "touch empty; echo junk > bad.zip; echo absent.sig > list
         lauter sig downsample $bacteria --scaled 1000 -o coarse.zip",
    );
    let causes = [
        ("absent.zip", "absent.zip"),
        ("empty", "empty"),
        ("bad.zip", "bad.zip"),
        ("list", "list: no sketch"),
        ("testdata/sourmash", "is a folder"),
        ("$viruses", "k=21"),
        ("coarse.zip", "at most 200"),
    ];
    for command in ["fastgather", "fastmultigather", "manysearch", "multisearch"] {
        for (input, cause) in causes {
            for sides in [format!("$mock {input}"), format!("{input} $mock")] {
                let script = format!("lauter scripts {command} {sides} -s 200 -o out.csv");
                shell.refuses(1, &script, &[cause]);
            }
        }
    }
}

#[test]
fn commands_refuse_what_the_plugin_refuses() {
    let shell = Shell::new();
    shell.run(
        "touch empty; mkdir rocks; touch rocks/{CURRENT,IDENTITY}
         printf '%s\n' $bacteria absent.sig > list
         printf '%s\n' name,read1,read2 a,absent.fq, > absent.csv
         printf '%s\n' name,input_moltype,prefix,exclude {a,b},DNA,testdata/viruses/d, > twice.csv
         lauter sig downsample $bacteria --scaled 1000 -o coarse.zip
         lauter sig cat $mock coarse.zip -o mixed.zip
         lauter scripts index coarse.zip -o index
         lauter scripts pairwise $bacteria -o pairs.csv",
    );
    for (arguments, cause) in [
        ("fastgather $bacteria $bacteria -o out", "one query"),
        ("pairwise $mock -o out", "two sketches"),
        ("manysearch $mock index -s 200 -o out", "at most 200"),
        ("manysearch $mock rocks -o out", "sourmash sig cat"),
        ("check rocks", "sourmash sig cat"),
        ("check $bacteria --quick", "bacteria.zip"),
        ("index list -o out", "absent.sig"),
        ("index mixed.zip -o out", "differ in scaled"),
        ("cluster pairs.csv -o out", "average_containment_ani"),
        (
            "cluster pairs.csv --similarity-column jaccard -t 1 -o out",
            "no two",
        ),
        ("singlesketch empty -o out", "no sequences"),
        ("singlesketch empty -p dna,hp -o out", "not both"),
        ("singlesketch empty -p scaled=1,scaled=2 -o out", "not both"),
        ("manysketch twice.csv -p k=31 -o out.zip", "name a molecule"),
        ("manysketch twice.csv -o out.sig", ".zip"),
        ("manysketch twice.csv -o out.zip", "--force"),
        ("manysketch absent.csv -o out.zip", "none of its files"),
        ("manysketch absent.csv -s -o out.zip", "none of its files"),
        ("manysketch $lineages -o out.zip", "name"),
    ] {
        shell.refuses(1, &format!("lauter scripts {arguments}"), &[cause]);
    }
}

#[test]
fn rows_depend_neither_on_threads_nor_on_the_container() {
    let shell = Shell::new();
    shell.run(
        "lauter scripts index $bacteria -o index; lauter sig cat $bacteria -o all.sig
         lauter sig collect all.sig -F csv -o manifest.csv; echo $bacteria > list",
    );
    for command in ["pairwise", "multisearch $bacteria"] {
        let rows = |input, threads| {
            shell.run(&format!(
                "lauter scripts {command} {input} --threads {threads} -o -"
            ))
        };
        let expected = rows("$bacteria", 1);
        assert!(expected.lines().count() > 4);
        for input in ["index", "all.sig", "manifest.csv", "list"] {
            assert_eq!(rows(input, 7), expected, "{command} {input}");
        }
    }
}

#[test]
fn sketches_of_several_scaleds_are_compared_at_the_coarsest() {
    let shell = Shell::new();
    shell.run(
        "lauter sig downsample $mock --scaled 1000 -o coarse.sig; printf '%s\n' $bacteria coarse.sig > list
         lauter scripts pairwise list -o mixed.csv; lauter scripts pairwise list -s 1000 -o asked.csv",
    );
    assert_eq!(shell.column("mixed.csv", "scaled")[0], "1000");
    assert_eq!(shell.text("mixed.csv"), shell.text("asked.csv"));
}

#[test]
fn manysearch_has_abundance_columns_if_any_row_has_abundances() {
    let shell = Shell::new();
    shell.run(
        "lauter sig flatten $mock -o flat.sig; printf '%s\n' flat.sig $mock > list
         lauter scripts manysearch $mock list -o out.csv",
    );
    assert_eq!(
        shell.column("out.csv", "f_weighted_target_in_query"),
        ["", "1.0"]
    );
}

#[test]
fn a_name_neither_breaks_a_prefetch_file_nor_leads_out_of_the_folder() {
    let shell = Shell::new();
    shell.run(
        r#"lauter sig rename $mock '../a "b", c' -o odd.sig
           lauter scripts fastmultigather odd.sig odd.sig --save-matches > out.csv"#,
    );
    assert_eq!(
        shell.column("a.prefetch.csv", "match_name"),
        [r#"../a "b", c"#]
    );
    assert!(shell.path(r#".._a "b", c.matches.sig"#).is_file());
}

#[test]
fn fastgather_without_a_match_leaves_no_earlier_matches() {
    let shell = Shell::new();
    shell.run(
        "for bp in 0 1e9; do lauter scripts fastgather $mock $bacteria -t $bp -o out.csv; done",
    );
    assert_eq!(shell.text("out.csv"), "");
}

#[test]
fn num_and_seed_are_honoured() {
    let shell = Shell::new();
    shell.run(
        "lauter scripts singlesketch testdata/viruses/dwv.fa.gz -p num=50,seed=7 -n a -o plugin.sig
         lauter sketch dna testdata/viruses/dwv.fa.gz -p num=50,seed=7 --name a -o own.sig",
    );
    assert_eq!(shell.text("plugin.sig"), shell.text("own.sig"));
}

#[test]
fn fastgather_warns_of_matches_that_are_too_coarse_to_be_used() {
    let shell = Shell::new();
    shell.run(
        "lauter sig downsample $bacteria --scaled 1000 -o coarse.zip; printf '%s\n' coarse.zip $bacteria > list
         lauter scripts fastgather $mock $bacteria -o fine.csv",
    );
    let script = "lauter scripts fastgather $mock list -o mixed.csv";
    shell.says(0, script, &["up to 1000 are skipped"]);
    assert_eq!(shell.text("mixed.csv"), shell.text("fine.csv"));
}

#[test]
fn paths_in_a_manifest_start_in_the_working_folder_or_else_in_its_own() {
    let shell = Shell::new();
    shell.run(
        "mkdir deep; lauter sig collect $bacteria -F csv -o here.csv; mv here.csv deep
         lauter sig collect $bacteria -F csv --relpath -o deep/beside.csv",
    );
    let pairs = |input| shell.run(&format!("lauter scripts pairwise {input} -o -"));
    assert_eq!(pairs("deep/here.csv"), pairs("$bacteria"));
    assert_eq!(pairs("deep/beside.csv"), pairs("$bacteria"));
}

#[test]
fn numbers_are_read_as_python_does_and_a_negative_threshold_admits_every_pair() {
    let shell = Shell::new();
    shell.run(
        "lauter sketch dna -p 'k= 21,scaled=1_00' testdata/viruses/dwv.fa.gz testdata/bacteria/G27.fa.gz -o a.zip
         lauter scripts multisearch a.zip a.zip -k 2_1 --scaled ' 100' -t -0.5 -o all.csv",
    );
    assert_eq!(
        shell.numbers("all.csv", "containment"),
        [1.0, 0.0, 0.0, 1.0]
    );
}

#[test]
fn an_index_gets_its_folder_and_a_match_in_it_names_its_own_file() {
    let shell = Shell::new();
    shell.run(
        "lauter sketch dna -p scaled=100 testdata/viruses/dwv.fa.gz -o a.zip
         lauter scripts index a.zip -s 200 -o new/db.rocksdb
         lauter scripts fastgather a.zip new/db.rocksdb -s 200 -t 0 -o indexed.csv
         lauter scripts fastgather a.zip a.zip -s 200 -t 0 -o scanned.csv",
    );
    assert!(shell.column("indexed.csv", "match_filename")[0].starts_with("signatures/"));
    assert_eq!(shell.text("indexed.csv"), shell.text("scanned.csv"));
}
