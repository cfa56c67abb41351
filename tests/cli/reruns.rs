//! A rerun gives what a fresh run gives, whatever happened to the folder and the inputs before.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::shell::{Shell, files_in};

/// Ends the program with SIGKILL in place of its rename number `$KILL_AT`.
const KILLER: &str = r#"
    #define _GNU_SOURCE
    #include <dlfcn.h>
    #include <signal.h>
    #include <stdlib.h>
    int rename(const char *from, const char *to) {
        static int count;
        if (++count == atoi(getenv("KILL_AT"))) raise(SIGKILL);
        int (*real)(const char *, const char *) = dlsym(RTLD_NEXT, "rename");
        return real(from, to);
    }"#;

/// Files of one size and one time, so that only a careful rule tells them apart.
const INPUTS: &str = r"
    mkdir store genomes
    for name in dwv vdv1; do
        gzip -dc testdata/viruses/$name.fa.gz | sed 1d | tr -d '\n' | cut -c -9000 > $name.txt
        (echo '>contig'; cat $name.txt) > store/$name.fa
        ln -s ../store/$name.fa genomes/$name.fa
        fold -w 100 $name.txt | sed 's/.*/>r\n&\n>r\n&/' > $name.fa
    done
    touch -d 2024-01-01 store/* *.fa";

const CHANGES: [&str; 6] = [
    "true",
    "mv dwv.fa x; mv vdv1.fa dwv.fa; mv x vdv1.fa",
    "cd store; mv dwv.fa x; mv vdv1.fa dwv.fa; mv x vdv1.fa",
    "cd genomes; name=$(ls | head -1); mv $name z$name",
    "tr AC CA < dwv.fa > x; cat x > dwv.fa; touch -d 2024-01-01 dwv.fa",
    "tr AC CA < store/dwv.fa > x; cat x > store/dwv.fa; touch -d 2024-01-01 store/dwv.fa",
];

const PROFILE: &str = "lauter profile dwv.fa vdv1.fa -d genomes --scaled 10 -o out";
/// Other runs that write the same files.
const INTRUDERS: [&str; 3] = [
    PROFILE,
    "lauter profile ./dwv.fa ./vdv1.fa -d store/dwv.fa --scaled 10 -o out",
    "lauter profile dwv.fa vdv1.fa -d genomes --scaled 20 -o out",
];

fn with_killer() -> Shell {
    let shell = Shell::new();
    shell.write("kill.c", KILLER);
    shell.run("cc -shared -fPIC -o kill.so kill.c -ldl");
    shell
}

/// Whether the command got as far as that rename.
fn is_killed_at(shell: &Shell, rename: usize, command: &str) -> bool {
    let status = shell.run(&format!(
        "KILL_AT={rename} LD_PRELOAD=$PWD/kill.so {command} >&2 || echo $?"
    ));
    assert!(
        ["", "137\n"].contains(&status.as_str()),
        "{command}: {status}"
    );
    !status.is_empty()
}

fn results(shell: &Shell) -> BTreeMap<String, Vec<u8>> {
    let names = files_in(&shell.path("out")).into_iter();
    let visible = names.filter(|name| !name.starts_with('.'));
    visible
        .map(|name| (name.clone(), shell.bytes(&format!("out/{name}"))))
        .collect()
}

#[test]
#[cfg(target_os = "linux")]
fn a_run_that_is_killed_at_any_rename_is_mended_by_the_next() {
    let shell = with_killer();
    shell.run(&format!("{INPUTS}; {PROFILE}"));
    let mut rng = Rng::with_seed(1);
    for rename in 1.. {
        let mut was_killed = false;
        for intruder in INTRUDERS {
            // Half of the time the inputs stay, since then the stale files are the hardest to see.
            let [before, after] =
                [(); 2].map(|()| CHANGES[rng.usize(..CHANGES.len()) * usize::from(rng.bool())]);
            shell.run(before);
            was_killed |= is_killed_at(&shell, rename, intruder);
            shell.run(after);
            shell.run(PROFILE);
            let rerun = results(&shell);
            shell.run(&format!("mv out kept; {PROFILE}"));
            let fresh = results(&shell);
            let differing = Vec::from_iter(
                fresh
                    .keys()
                    .filter(|name| rerun.get(*name) != fresh.get(*name)),
            );
            assert!(
                differing.is_empty(),
                "{before}; {intruder} killed at {rename}; {after}: {differing:?}"
            );
            shell.run("rm -r out; mv kept out");
        }
        if !was_killed {
            return assert!(rename > 20, "the renames were not seen");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_tree_whose_rewrite_is_killed_has_no_inner_node_of_another() {
    let shell = with_killer();
    let (old, new) = (
        "lauter index t.sbt.json $viruses",
        "lauter index t.sbt.json $bacteria",
    );
    let state = || {
        (
            shell.text("t.sbt.json"),
            shell.bytes(".sbt.t/internal.0"),
            shell.bytes(".sbt.t/t.manifest.csv"),
        )
    };
    let whole_trees = [old, new].map(|command| {
        shell.run(command);
        state()
    });
    for rename in 1.. {
        shell.run(old);
        let was_killed = is_killed_at(&shell, rename, new);
        let has_only_leaves = !state().0.contains("internal") && !state().0.contains("manifest");
        assert!(
            has_only_leaves || whole_trees.contains(&state()),
            "at {rename}"
        );
        shell.run("lauter sig describe t.sbt.json");
        if !was_killed {
            return assert!(rename > 10, "the renames were not seen");
        }
    }
}

#[test]
fn the_old_result_of_a_sample_that_has_failed_since_is_kept_but_not_reported() {
    let shell = Shell::new();
    shell.run(&format!("{INPUTS}; {PROFILE}; cp dwv.fa good"));
    let before = shell.bytes("out/dwv.result.json");
    shell.says(
        1,
        &format!("echo @cut > dwv.fa; {PROFILE}"),
        &["1 of 2 samples"],
    );
    assert_eq!(shell.bytes("out/dwv.result.json"), before);
    shell.says(
        0,
        "lauter report out -o all",
        &["sample dwv failed", "dwv.failed.txt"],
    );
    assert_eq!(shell.column("all/samples.tsv", "sample"), ["vdv1"]);
    shell.says(
        1,
        "lauter report out/dwv.result.json -o all",
        &["out of date"],
    );

    shell.run(&format!(
        "cp good dwv.fa; {PROFILE}; lauter report out -o all"
    ));
    assert_eq!(shell.column("all/samples.tsv", "sample"), ["dwv", "vdv1"]);
}

#[test]
fn a_report_says_what_is_out_of_date_or_was_made_with_other_lineages() {
    let shell = Shell::new();
    shell.run(&format!(
        "{INPUTS}; {PROFILE}; cp vdv1.fa dwv.fa; {PROFILE} --sketch-only"
    ));
    shell.says(
        0,
        "lauter report out -o all",
        &["sample dwv", "only sketched"],
    );
    shell.write("lineages.csv", "ident,lineage\nvdv1,d__Viruses\n");
    shell.run("lauter profile dwv.fa -d genomes -t lineages.csv --scaled 10 -o out");
    shell.says(
        0,
        "lauter report out -o all",
        &["different lineages", "vdv1"],
    );
    shell.says(
        1,
        &format!("echo @cut | tee dwv.fa vdv1.fa; {PROFILE}"),
        &["those of an earlier run"],
    );
}

#[test]
fn calls_never_replace_a_genome_that_the_sample_lacks() {
    let shell = Shell::new();
    shell.run(&format!("{INPUTS}; cp testdata/bacteria/G27.fa.gz store; lauter sketch dna -p scaled=10 store/* -o db.zip"));
    let classify = "lauter classify dwv.fa -d db.zip --genomes store -o store/G27.fa.gz";
    shell.refuses(2, classify, &["both an input and an output"]);
}

#[test]
fn the_sketch_of_a_sample_that_has_failed_since_gets_a_warning() {
    let shell = Shell::new();
    let profile = "lauter profile -d $viruses";
    shell.run(&format!("cp testdata/reads/bee.fq.gz b.fq.gz; {profile} -o out b.fq.gz; truncate -s 9000 b.fq.gz; ! {profile} -o out b.fq.gz"));
    shell.says(
        0,
        &format!("{profile} --samples out -o again"),
        &["may be of earlier reads"],
    );
}
