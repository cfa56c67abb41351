//! What changes when lauter is started through a link named `sourmash`, and no peer's file can
//! show: refusals, and what is kept from sourmash's faults. The rest is in `tests/cases.txt`.

use crate::shell::Shell;

/// A shell in which `bin/sourmash` is the link.
fn linked() -> Shell {
    let shell = Shell::new();
    shell.run(r#"mkdir bin; ln -s "$(command -v lauter)" bin/sourmash"#);
    shell
}

#[test]
fn the_version_is_sourmashs_and_then_ours() {
    let shell = linked();
    let own = env!("CARGO_PKG_VERSION");
    for flag in ["--version", "-v", "--vers"] {
        let printed = shell.run(&format!("bin/sourmash {flag}"));
        assert_eq!(printed, format!("sourmash 4.9.4 (lauter {own})\n"));
    }
    assert_eq!(shell.run("lauter --version"), format!("lauter {own}\n"));
    let info = shell.run("bin/sourmash info");
    assert!(info.starts_with("sourmash version 4.9.4\n"), "{info}");
}

#[test]
fn an_earlier_result_does_not_outlive_a_gather_that_finds_nothing() {
    let shell = linked();
    let gather = "bin/sourmash gather $mock $bacteria -o out.csv --save-matches out.sig";
    shell.run(&format!("{gather}; {gather} --threshold-bp 1e9"));
    assert_eq!(shell.text("out.csv"), "");
    assert_eq!(shell.text("out.sig"), "[]");
}

#[test]
fn quiet_prints_no_results() {
    let shell = linked();
    let printed =
        shell.run("bin/sourmash gather -q $mock $bacteria; bin/sourmash sig describe -q $mock");
    assert_eq!(printed, "");
}

#[test]
fn what_sourmash_refuses_is_refused_only_under_its_name() {
    let shell = linked();
    shell.run(
        "touch empty.fa; lauter sketch dna empty.fa -o empty.sig; lauter sig manifest $bee -o old.csv
         printf 'name,genome_filename\\na,empty.fa\\n' > table.csv",
    );
    let lca = "testdata/sourmash/viruses.lca.json.gz";
    for (arguments, cause) in [
        ("gather empty.sig $bacteria", "no hashes"),
        ("prefetch $mock $bacteria --include absent", "is selected"),
        ("sig cat $bee --include a --exclude b", "only one of"),
        (&format!("sig grep -c virus {lca}"), "no manifest"),
        (&format!("sig cat {lca} --include virus"), "no manifest"),
        ("sig manifest $bee -o old.csv", "--force"),
        ("sig collect $bee -F csv -o old.csv", "--merge-previous"),
        ("sig inflate $bee $bacteria", "no sketch"),
        ("sketch fromfile table.csv -p k=21", "name a molecule"),
        ("sketch fromfile table.csv -p dna -o empty.sig", "exists"),
    ] {
        shell.refuses(1, &format!("bin/sourmash {arguments}"), &[cause]);
        shell.run(&format!("lauter {arguments}"));
    }
}

#[test]
fn an_archive_is_never_both_input_and_output() {
    let shell = linked();
    shell.run("lauter sig cat $viruses -o all.zip");
    let script = "bin/sourmash sig flatten all.zip -o all.zip";
    shell.refuses(2, script, &["both an input and an output"]);
}

#[test]
fn what_lauter_lacks_goes_to_the_next_sourmash_and_never_back_to_itself() {
    let shell = Shell::new();
    shell.run(
        r#"mkdir link again wrapper real; lauter=$(command -v lauter)
           ln -s "$lauter" link/sourmash; ln -s "$lauter" again/sourmash
           printf '#!/bin/sh\nexec link/sourmash "$@"\n' > wrapper/sourmash
           printf '#!/bin/sh\necho "real: $*"; exit 7\n' > real/sourmash
           chmod +x wrapper/sourmash real/sourmash"#,
    );
    for command in ["scripts get-genomes --ksi 2_1", "watch db"] {
        let printed = shell.exits(
            7,
            &format!("PATH=link:again:wrapper:real sourmash {command}"),
        );
        assert_eq!(printed.stdout, format!("real: {command}\n"));
    }
    shell.says(
        2,
        "PATH=link:again:wrapper sourmash watch db",
        &["does not have"],
    );
    shell.says(
        2,
        "PATH=link:real sourmash gather --no-such-flag",
        &["--no-such-flag"],
    );
    shell.says(2, "PATH=real:$PATH lauter watch db", &["does not have"]);
}
