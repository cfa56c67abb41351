//! What `tests/cases.txt` cannot show of sourmash's older commands: refusals, and the kind of index.

use serde_json::Value;

use crate::shell::Shell;

const LINK: &str = "ln -s \"$(command -v lauter)\" sourmash";

fn description(shell: &Shell, tree: &str) -> Value {
    serde_json::from_str(&shell.text(tree)).unwrap()
}

#[test]
fn the_name_of_the_program_decides_the_default_index() {
    let shell = Shell::new();
    shell.run(&format!(
        "{LINK}; ./sourmash index theirs $viruses; ./sourmash index named.lauter $viruses
         lauter index -d ours $viruses; lauter index -d 3 tuned $viruses
         lauter index --index-type rocksdb rocks $viruses
         for index in named.lauter ours rocks; do lauter index --verify $index; done"
    ));
    let files = [
        "named.lauter",
        "ours",
        "rocks",
        "theirs.sbt.zip",
        "tuned.sbt.zip",
    ];
    assert_eq!(shell.files(), files);
}

#[test]
fn a_tree_keeps_its_settings_when_it_is_added_to() {
    let shell = Shell::new();
    shell.run(
        "lauter index t.sbt.json $bacteria --n_children 3 --bf-size 1e3
         lauter index t.sbt.json $mock --append",
    );
    let tree = description(&shell, "t.sbt.json");
    assert_eq!(tree["d"], 3);
    assert_eq!(tree["factory"]["args"][1], 1000.0);
    assert_eq!(tree["signatures"].as_object().unwrap().len(), 7);
    assert_eq!(tree["nodes"].as_object().unwrap().len(), 3);

    shell.run("lauter index t.sbt.json $bacteria --sparseness 0.6");
    let nodes = &description(&shell, "t.sbt.json")["nodes"];
    assert_eq!(
        Vec::from_iter(nodes.as_object().unwrap().keys()),
        ["0", "1"]
    );
}

#[test]
fn a_tree_holds_one_kind_of_sketch() {
    let shell = Shell::new();
    shell.run("lauter index t.sbt.zip $bacteria; cp $bacteria plain.sbt.zip");
    for (status, arguments, words) in [
        (1, "t.sbt.zip $viruses --append", "k=21"),
        (1, "new/t.sbt.json $bacteria $viruses", "k=21"),
        (1, "plain.sbt.zip $mock --append", "not an SBT"),
        (2, "absent.sbt.zip $viruses --append", "absent.sbt.zip"),
        (2, "t.sbt.zip $bacteria -t $lineages", "taxonomy"),
        (2, "t.sbt.zip $bacteria -d 1", "n_children"),
    ] {
        shell.refuses(status, &format!("lauter index {arguments}"), &[words]);
    }
    assert!(!shell.path("new").exists());
}

#[test]
fn lca_index_refuses_what_would_give_a_wrong_database() {
    let shell = Shell::new();
    shell.run(
        "cut -d , -f 1-8 $lineages > l.csv; sed 's/,/,x,/' l.csv > shifted.csv
         (cat l.csv; echo NC_002951.2,Archaea) > twice.csv
         (head -1 l.csv; seq -f %g,Bacteria 51) > shallow.csv
         head -5 l.csv > viral.csv; touch empty.csv
         lauter sig rename $bacteria same -o same.zip
         lauter lca index l.csv old $bacteria",
    );
    for (status, arguments, words) in [
        (2, "l.csv old $bacteria", "old.lca.json exists"),
        (
            2,
            "l.csv db $bacteria --report l.csv",
            "both an input and an output",
        ),
        (1, "shifted.csv db $bacteria", "--start-column"),
        (1, "twice.csv db $bacteria", "line 12: `NC_002951.2`"),
        (1, "shallow.csv db $bacteria", "species"),
        (1, "empty.csv db $bacteria", "empty"),
        (1, "l.csv db same.zip", "`same` identifies two"),
        (1, "l.csv db $bacteria --scaled 100", "scaled=200"),
        (
            1,
            "l.csv db $bacteria --require-taxonomy",
            "--split-identifiers",
        ),
        (
            1,
            "viral.csv db $bacteria --require-taxonomy --fail-on-missing-taxonomy",
            "NC_002951.2",
        ),
    ] {
        shell.refuses(status, &format!("lauter lca index {arguments}"), &[words]);
    }
    shell.run("for table in shifted twice shallow; do lauter lca index $table.csv $table $bacteria -f; done");
}

#[test]
fn an_lca_table_from_a_spreadsheet_gives_the_same_database() {
    let shell = Shell::new();
    shell.run(
        r"cut -d , -f 1-8 $lineages > plain.csv
          (printf '\xef\xbb\xbf'; sed 's/,/;/g; s/$/\r/' plain.csv) > saved.csv
          for table in plain saved; do lauter lca index $table.csv $table $bacteria --split-identifiers; done",
    );
    assert!(
        shell
            .text("plain.lca.json")
            .contains("Helicobacter pylori\",null")
    );
    assert_eq!(shell.text("saved.lca.json"), shell.text("plain.lca.json"));
}

#[test]
fn lca_queries_need_lca_databases() {
    let shell = Shell::new();
    for database in ["$viruses", "testdata/sourmash/viruses.sqldb"] {
        let script = format!("lauter lca classify --db {database} --query $bee -o out.csv");
        shell.refuses(1, &script, &["viruses.s", "LCA database"]);
    }
}

#[test]
fn compute_refuses_parameters_that_make_no_sketch() {
    let shell = Shell::new();
    for (flags, words) in [
        ("-k 20 --protein", "three bases"),
        ("--no-dna", "nothing to sketch"),
        ("--scaled 1.5", "whole number"),
        ("-n 0", "no hashes"),
    ] {
        let script = format!("lauter compute {flags} testdata/viruses/dwv.fa.gz");
        shell.refuses(2, &script, &[words]);
    }
}

#[test]
fn combined_trees_get_filters_of_the_size_that_is_asked_for() {
    let shell = Shell::new();
    shell.run(
        "lauter index t.sbt.zip $bacteria
         lauter sbt_combine all.sbt.json t.sbt.zip --bf-size 2000",
    );
    assert_eq!(
        description(&shell, "all.sbt.json")["factory"]["args"][1],
        2000.0
    );
}

#[test]
fn tables_that_look_mistaken_are_compared_only_by_force() {
    let shell = Shell::new();
    shell.write("ours.csv", "ID,status,superkingdom\na,found,Bacteria\n");
    shell.write(
        "theirs.csv",
        "id,superkingdom\na,Bacteria\na,Archaea\nb,Archaea\n",
    );
    let compare = "lauter lca compare_csv ours.csv theirs.csv";
    shell.refuses(1, compare, &["theirs.csv"]);
    shell.says(
        0,
        &format!("{compare} --force --debug"),
        &["have 1 and 2 lineages"],
    );
}
