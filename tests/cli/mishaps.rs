//! Every command, put through the same slips of the hand and of the system.

use std::collections::{BTreeMap, BTreeSet};

use crate::shell::Shell;

/// A way to run a command. In `arguments`, IN stands for one input and OUT for one output.
struct Run {
    command: &'static str,
    arguments: &'static str,
    /// What IN is a copy of.
    input: &'static str,
    /// The output that is watched. All outputs are in the folder `o`.
    written: &'static str,
}

const fn file(command: &'static str, arguments: &'static str, input: &'static str) -> Run {
    Run {
        command,
        arguments,
        input,
        written: "o/x",
    }
}

/// A run that makes up the name of its output.
const fn derived(
    command: &'static str,
    arguments: &'static str,
    input: &'static str,
    written: &'static str,
) -> Run {
    Run {
        command,
        arguments,
        input,
        written,
    }
}

const GENOME: &str = "testdata/viruses/dwv.fa.gz";
const LCA: &str = "testdata/sourmash/viruses.lca.json.gz";
const RESULT: &str = "testdata/formats/v1.result.json";

const RUNS: &[Run] = &[
    file("sketch dna", "IN -o OUT", GENOME),
    file("sketch dna", "--from-file IN -o OUT", "genomes.txt"),
    derived(
        "sketch dna",
        "IN --force --output-dir o",
        GENOME,
        "o/in.sig",
    ),
    file("sketch protein", "IN -o OUT", "testdata/proteins.faa"),
    file("sketch translate", "IN -o OUT", GENOME),
    file("sketch fromfile", "IN -p dna -o OUT", "genomes.csv"),
    file(
        "sketch fromfile",
        "IN -p dna --output-csv-info OUT",
        "genomes.csv",
    ),
    file(
        "sketch fromfile",
        "genomes.csv -p dna --already-done IN --output-manifest-matching OUT",
        "one.sig",
    ),
    file("gather", "IN one.sig -o OUT", "one.sig"),
    file("gather", "one.sig IN --save-matches OUT", "one.sig"),
    file("gather", "one.sig IN --output-unassigned OUT", "list.txt"),
    file(
        "gather",
        "one.sig --db-from-file IN --save-ties OUT",
        "list.txt",
    ),
    file("gather", "one.sig IN --save-prefetch OUT", "one.sig"),
    file("gather", "one.sig IN --save-prefetch-csv OUT", "one.sig"),
    derived(
        "multigather",
        "--query IN --db one.sig --output-dir o",
        "one.sig",
        "o/dwv.fa.gz.csv",
    ),
    derived(
        "multigather",
        "--query one.sig --db IN --output-dir o",
        "one.sig",
        "o/dwv.fa.gz.matches.sig",
    ),
    file("prefetch", "IN one.sig -o OUT", "one.sig"),
    file("prefetch", "one.sig IN --save-matches OUT", "one.sig"),
    file(
        "prefetch",
        "IN one.sig --save-matching-hashes OUT",
        "one.sig",
    ),
    file(
        "prefetch",
        "IN one.sig --save-unmatched-hashes OUT",
        "one.sig",
    ),
    file("search", "IN one.sig -o OUT", "one.sig"),
    file("search", "one.sig IN --save-matches OUT", "one.sig"),
    file("index", "OUT IN", "one.lauter"),
    file("compare", "IN one.sig -o OUT", "one.sig"),
    derived("compare", "IN one.sig -o o/x", "one.sig", "o/x.labels.txt"),
    file("compare", "IN one.sig --csv OUT", "one.sig"),
    file("compare", "IN one.sig --labels-to OUT", "one.sig"),
    file("compare", "IN one.sig --pairs OUT", "one.sig"),
    file("compare", "IN one.sig --plot OUT", "one.sig"),
    file("plot", "IN -o OUT", "matrix.csv"),
    file("plot", "IN -o /dev/null --csv OUT", "matrix.csv"),
    derived("plot", "IN --output-dir o", "matrix.csv", "o/in.hist.png"),
    derived("profile", "IN -d one.sig -o o", GENOME, "o/in.sig"),
    derived("profile", "IN -d one.sig -o o", GENOME, "o/in.sig.evidence"),
    derived("profile", "IN -d one.sig -o o", GENOME, "o/in.sig.json"),
    derived(
        "profile",
        "one.sig -d IN -o o",
        "one.sig",
        "o/one.gather.csv",
    ),
    derived("profile", "one.sig -d IN -o o", GENOME, "o/genomes.lauter"),
    derived(
        "profile",
        "one.sig -d one.sig -t IN -o o",
        "$lineages",
        "o/species.tsv",
    ),
    file(
        "deplete",
        "IN --host testdata/bacteria/DH1.fa.gz -o OUT",
        GENOME,
    ),
    file(
        "deplete",
        "testdata/viruses/dwv.fa.gz --host IN --removed OUT",
        GENOME,
    ),
    file(
        "deplete",
        "IN --host testdata/viruses/dwv.fa.gz --summary OUT",
        GENOME,
    ),
    file("dereplicate", "IN -o OUT", GENOME),
    file(
        "dereplicate",
        "IN -o /dev/null --representatives OUT",
        "one.sig",
    ),
    file("classify", "IN -d one.sig -o OUT", GENOME),
    file(
        "classify",
        "testdata/viruses/dwv.fa.gz -d IN -o OUT",
        GENOME,
    ),
    file(
        "classify",
        "IN -d one.sig --exclude unclassified -o OUT",
        GENOME,
    ),
    file(
        "classify",
        "IN -d one.sig -o /dev/null --report OUT",
        GENOME,
    ),
    derived("report", "IN -o o", RESULT, "o/report.html"),
    derived(
        "tax metagenome",
        "-g IN -t $lineages -o o/x",
        "$gathered",
        "o/x.summarized.csv",
    ),
    derived(
        "tax genome",
        "-g $gathered -t IN -o o/x",
        "$lineages",
        "o/x.classifications.csv",
    ),
    derived(
        "tax annotate",
        "-g IN -t $lineages -o o",
        "$gathered",
        "o/in.with-lineages.csv",
    ),
    file("tax prepare", "-t IN -o OUT", "$lineages"),
    file("tax prepare", "-t IN -F csv -o OUT", "$lineages"),
    file("tax grep", "Helicobacter -t IN -o OUT", "$lineages"),
    file("tax summarize", "IN -o OUT", "$lineages"),
    file("sig describe", "IN --csv OUT", "one.sig"),
    file("sig manifest", "IN -o OUT", "one.sig"),
    file("sig collect", "IN --abspath -o OUT", "one.sig"),
    file(
        "sig check",
        "one.sig --picklist IN:name:name -o OUT",
        "genomes.csv",
    ),
    file(
        "sig check",
        "IN --picklist genomes.csv:name:name --abspath -m OUT",
        "one.sig",
    ),
    file("sig cat", "IN -o OUT", "one.sig"),
    file("sig cat", "IN -o OUT", "manifest.csv"),
    derived("sig split", "IN --output-dir o", "one.sig", "o/*.sig"),
    file("sig extract", "IN --name dwv -o OUT", "one.sig"),
    file("sig grep", "dwv IN -o OUT", "one.sig"),
    file("sig grep", "dwv IN --silent --csv OUT", "one.sig"),
    file("sig merge", "IN one.sig -o OUT", "one.sig"),
    file("sig intersect", "one.sig one.sig -A IN -o OUT", "one.sig"),
    file("sig subtract", "IN one.sig --flatten -o OUT", "one.sig"),
    file("sig rename", "IN one.sig name -o OUT", "one.sig"),
    file("sig downsample", "IN --scaled 200 -o OUT", "one.sig"),
    file("sig flatten", "IN -o OUT", "one.sig"),
    file("sig inflate", "IN one.sig -o OUT", "one.sig"),
    file("sig filter", "IN -o OUT", "one.sig"),
    file(
        "sig kmers",
        "--signatures IN --sequences testdata/viruses/dwv.fa.gz --save-kmers OUT",
        "one.sig",
    ),
    file(
        "sig kmers",
        "--signatures one.sig --sequences IN --save-sequences OUT",
        GENOME,
    ),
    file("sig import", "IN -o OUT", "mash.json"),
    file("sig export", "IN -o OUT", "one.sig"),
    file("scripts singlesketch", "IN -o OUT", GENOME),
    derived(
        "scripts manysketch",
        "IN -o o/x.zip",
        "genomes.csv",
        "o/x.zip",
    ),
    file("scripts fastgather", "IN one.sig -t 0 -o OUT", "one.sig"),
    file(
        "scripts fastgather",
        "one.sig IN -t 0 -o /dev/null --output-prefetch OUT",
        "list.txt",
    ),
    file(
        "scripts fastmultigather",
        "IN one.lauter -t 0 -o OUT",
        "one.sig",
    ),
    file("scripts manysearch", "one.sig IN -o OUT", "manifest.csv"),
    file("scripts multisearch", "IN one.sig -o OUT", "one.sig"),
    file("scripts pairwise", "IN -o OUT", "$bacteria"),
    file(
        "scripts cluster",
        "IN --similarity-column jaccard -o OUT",
        "pairs.csv",
    ),
    file("scripts index", "IN -o OUT", "one.lauter"),
    derived("man", "-o o", "", "o/lauter-gather.1"),
    file("compute", "IN -o OUT", GENOME),
    file("import_csv", "IN -o OUT", "mash.csv"),
    derived("index", "-F SBT o/x IN", "one.sig", "o/x.sbt.zip"),
    derived(
        "sbt_combine",
        "o/x IN",
        "testdata/sourmash/viruses.sbt.zip",
        "o/x.sbt.zip",
    ),
    file("categorize", "IN $viruses --csv OUT", "$viruses"),
    file("lca classify", "--db IN --query $viruses -o OUT", LCA),
    file("lca summarize", "--db IN --query $viruses -o OUT", LCA),
];

/// The commands that only print, with arguments that make them do so.
const PRINTING: [(&str, &str); 10] = [
    ("download", ""),
    ("dist", "one.sig one.sig"),
    ("screen", "one.sig testdata/viruses/dwv.fa.gz"),
    ("suggest-scaled", "--kmers 1e6"),
    ("sig fileinfo", "one.sig"),
    ("sig overlap", "one.sig one.sig"),
    ("lca rankinfo", LCA),
    ("lca compare_csv", "$lineages $lineages --force"),
    ("info", ""),
    ("completions", "bash"),
];

/// The commands whose only result is their exit status.
const WITHOUT_OUTPUT: [&str; 1] = ["scripts check"];

/// Opens descriptor 7 on a pipe whose reader has gone. If it went at once, `wait` may not find it.
const CLOSED_PIPE: &str = "exec 7> >(true); wait $! || true";

impl Run {
    fn script(&self) -> String {
        self.script_to("o/x")
    }

    fn script_to(&self, output: &str) -> String {
        format!(
            "lauter {} {}",
            self.command,
            self.arguments.replace("IN", "in").replace("OUT", output)
        )
    }

    fn names_its_file(&self) -> bool {
        self.arguments.contains("OUT")
    }

    /// Indexes and SQLite files are written out of order, so they can be neither streamed nor compressed.
    fn needs_plain_file(&self) -> bool {
        matches!(
            self.command,
            "index" | "scripts index" | "sig collect" | "tax prepare"
        ) && !self.arguments.contains("-F csv")
    }

    /// Makes a fresh `in` and an empty `o`.
    fn prepare(&self, shell: &Shell) {
        shell.run("rm -rf in o elsewhere; mkdir o");
        if !self.input.is_empty() {
            shell.run(&format!("cat {} > in", self.input));
        }
    }

    /// Prepares, runs undisturbed, and gives the path of the output.
    fn rehearse(&self, shell: &Shell) -> String {
        self.prepare(shell);
        shell
            .run(&format!(
                "{} > /dev/null; ls {}",
                self.script(),
                self.written
            ))
            .trim()
            .into()
    }
}

fn workspace() -> Shell {
    let shell = Shell::new();
    shell.write(
        "genomes.csv",
        format!("name,genome_filename,protein_filename\ndwv,{GENOME},\n"),
    );
    shell.write("genomes.txt", GENOME);
    shell.write("pairs.csv", "query_name,match_name,jaccard\na,b,1\n");
    shell.write("list.txt", "one.sig\n");
    shell.write("mash.csv", "murmur64,42,21,a,1 2 3\n");
    shell.run(&format!(
        "lauter sketch dna -p scaled=100,abund {GENOME} --name dwv -o one.sig
         lauter index one.lauter one.sig
         lauter sig export one.sig -o mash.json
         lauter sig collect one.sig -F csv -o manifest.csv
         lauter compare one.sig one.sig --csv matrix.csv"
    ));
    shell
}

/// Every file and folder, hidden ones too, with its content.
fn snapshot(shell: &Shell) -> BTreeMap<String, Option<Vec<u8>>> {
    let entries = walkdir::WalkDir::new(shell.path(""))
        .into_iter()
        .map(Result::unwrap);
    let content = |entry: &walkdir::DirEntry| {
        entry
            .file_type()
            .is_file()
            .then(|| std::fs::read(entry.path()).unwrap())
    };
    entries
        .map(|entry| (entry.path().display().to_string(), content(&entry)))
        .collect()
}

/// The script must fail, say `words`, and change nothing at any depth.
#[track_caller]
fn assert_harmless(shell: &Shell, status: i32, script: &str, words: &[&str]) {
    let before = snapshot(shell);
    shell.says(status, script, words);
    let after = snapshot(shell);
    assert!(
        after == before,
        "{script} changed a file; there are {:?}",
        after.keys()
    );
}

#[test]
fn the_tables_have_every_command() {
    let commands = crate::help::commands().into_iter();
    let mut commands = BTreeSet::from_iter(commands.map(|command| command.name));
    // `lca index` replaces no file, so it is tested in `classic.rs`.
    assert!(commands.remove("lca index"));
    let tested = RUNS
        .iter()
        .map(|run| run.command)
        .chain(PRINTING.map(|(command, _)| command))
        .chain(WITHOUT_OUTPUT);
    assert_eq!(commands, tested.map(String::from).collect());
}

#[test]
fn an_output_that_is_a_link_to_an_input_is_refused() {
    let shell = workspace();
    for run in RUNS.iter().filter(|run| !run.input.is_empty()) {
        let written = run.rehearse(&shell);
        for link in ["ln in", "ln -s ../in"] {
            shell.run(&format!("rm o/*; {link} {written}"));
            assert_harmless(
                &shell,
                2,
                &run.script(),
                &[&written, "both an input and an output"],
            );
        }
    }
}

#[test]
fn a_read_only_output_is_not_replaced() {
    let shell = workspace();
    for run in RUNS {
        let written = run.rehearse(&shell);
        shell.run(&format!("chmod 444 {written}"));
        assert_harmless(&shell, 1, &run.script(), &[&written, "read-only"]);
    }
}

#[test]
fn a_symbolic_link_is_written_through_even_if_it_dangles() {
    let shell = workspace();
    for run in RUNS {
        let written = run.rehearse(&shell);
        shell.run(&format!("rm o/*; ln -s ../elsewhere {written}"));
        for prelude in ["", ": > elsewhere"] {
            shell.run(&format!(
                "{prelude}\n{}; test -L {written}; test -s elsewhere",
                run.script()
            ));
        }
    }
}

#[test]
fn an_output_that_cannot_be_written_is_found_before_an_input_is_read() {
    let shell = workspace();
    for run in RUNS {
        shell.run("rm -f in o; mkfifo in; ln -s /dev/null/nowhere o");
        assert_harmless(
            &shell,
            1,
            &format!("timeout 20 {}", run.script()),
            &["error: o"],
        );
    }
}

/// A limit on the size of files makes writes fail as a full disk does.
#[test]
fn a_full_disk_leaves_earlier_outputs_and_nothing_else() {
    let shell = workspace();
    for run in RUNS {
        run.rehearse(&shell);
        assert_harmless(
            &shell,
            1,
            &format!("ulimit -f 0; {}", run.script()),
            &["o/"],
        );
    }
}

/// The C library is replaced by one in which a file that was written fails to sync, or else to close.
#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_quota_that_shows_only_at_sync_or_close_is_an_error() {
    let shell = workspace();
    let headers =
        "#include <errno.h>\n#include <fcntl.h>\n#include <sys/syscall.h>\n#include <unistd.h>\n";
    let over_quota = "{ errno = EDQUOT; return -1; }";
    shell.write(
        "sync.c",
        format!("{headers}int fsync(int f) {over_quota}\nint fdatasync(int f) {over_quota}"),
    );
    let close = "int mode = fcntl(f, F_GETFL) & O_ACCMODE, status = syscall(SYS_close, f);";
    shell.write(
        "close.c",
        format!("{headers}int close(int f) {{ {close} if (mode == O_RDONLY) return status; {over_quota} }}"),
    );
    shell.run("for call in sync close; do cc -shared -fPIC -o $call.so $call.c; done");
    for run in RUNS {
        run.prepare(&shell);
        for call in ["sync", "close"] {
            assert_harmless(
                &shell,
                1,
                &format!("LD_PRELOAD=$PWD/{call}.so {}", run.script()),
                &["o/", "quota"],
            );
        }
    }
}

/// The C library is replaced by one that can neither map nor sync a file.
#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_file_system_without_maps_and_syncs_gives_the_usual_result() {
    let shell = workspace();
    shell.write(
        "plain.c",
        "#include <errno.h>\n#include <sys/syscall.h>\n#include <unistd.h>
         int fdatasync(int f) { errno = ENOTSUP; return -1; }
         long mmap64(long at, long size, int access, int flags, int f, long offset) {
             if (f < 0) return syscall(SYS_mmap, at, size, access, flags, f, offset);
             write(2, \"no map\", 6); errno = ENODEV; return -1;
         }",
    );
    let gather = "lauter gather one.sig one.lauter --threshold-bp 0 -o";
    shell.run(&format!(
        "cc -shared -fPIC -o plain.so plain.c; {gather} usual.csv"
    ));
    shell.says(
        0,
        &format!("LD_PRELOAD=$PWD/plain.so {gather} plain.csv"),
        &["no map"],
    );
    assert_eq!(shell.text("plain.csv"), shell.text("usual.csv"));
}

#[test]
fn files_are_whole_when_the_reader_of_standard_output_has_gone() {
    let shell = workspace();
    for run in RUNS {
        let written = run.rehearse(&shell);
        let expected = shell.bytes(&written);
        shell.run(&format!("rm o/*; {CLOSED_PIPE}; {} >&7", run.script()));
        assert!(shell.bytes(&written) == expected, "{}", run.script());
    }
}

#[test]
fn a_closed_pipe_ends_only_its_own_output() {
    let shell = workspace();
    for script in [
        "lauter gather $mock $bacteria --save-matches - -o out",
        "lauter prefetch $mock $bacteria --save-matches - -o out",
        "lauter compare $bacteria --csv - --pairs out",
        "lauter sig grep . $bacteria --csv out",
    ] {
        shell.run(&format!(
            "{script} > /dev/null; mv out expected; {CLOSED_PIPE}; {script} >&7; cmp out expected"
        ));
    }
}

#[test]
fn a_name_gets_the_compression_that_it_promises_or_is_refused() {
    let shell = workspace();
    for run in RUNS.iter().filter(|run| run.names_its_file()) {
        let written = run.rehearse(&shell);
        let script = run.script_to("o/x.zst");
        if run.needs_plain_file() {
            assert_harmless(&shell, 1, &script, &["o/x.zst", "cannot be compressed"]);
        } else {
            shell.run(&script);
            assert!(
                zstd::decode_all(&shell.bytes("o/x.zst")[..]).unwrap() == shell.bytes(&written),
                "{script}"
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn printing_fails_on_a_full_device_but_not_on_a_closed_pipe() {
    let shell = workspace();
    let streamed = RUNS
        .iter()
        .filter(|run| run.names_its_file() && !run.needs_plain_file());
    for run in streamed {
        run.prepare(&shell);
        shell.says(
            1,
            &format!("{} > /dev/full", run.script_to("-")),
            &["No space"],
        );
        shell.run(&format!("{CLOSED_PIPE}; {} >&7", run.script_to("-")));
    }
    for (command, arguments) in PRINTING {
        shell.says(
            1,
            &format!("lauter {command} {arguments} > /dev/full"),
            &["No space"],
        );
        shell.run(&format!("{CLOSED_PIPE}; lauter {command} {arguments} >&7"));
    }
}

#[test]
fn a_failed_run_removes_the_folders_that_it_made() {
    let shell = workspace();
    shell.write("bad.sig", "[{");
    for script in [
        "lauter sig cat one.sig bad.sig -o new/deep/",
        "lauter sig split one.sig bad.sig --output-dir new/deep",
        "lauter multigather --query one.sig --db bad.sig --output-dir new/deep",
        "lauter profile one.sig -d bad.sig -o new/deep",
        "lauter report bad.sig -o new/deep",
    ] {
        assert_harmless(&shell, 1, script, &["bad.sig"]);
    }
    shell.run("lauter sig cat one.sig -k 7 -o empty/; test -d empty");
}

#[test]
fn files_behind_lists_manifests_folders_and_redirections_are_inputs_too() {
    let shell = workspace();
    shell.run("mkdir sigs; cp one.sig sigs; echo list.txt > lists.txt");
    for script in [
        "lauter sig cat list.txt -o one.sig",
        "lauter sig cat lists.txt -o list.txt",
        "lauter sig cat manifest.csv -o one.sig",
        "lauter sig cat sigs -o sigs/one.sig",
        "lauter gather list.txt one.lauter -o one.sig",
        "lauter sig flatten - -o one.sig < one.sig",
        "lauter sig cat one.sig >> one.sig",
    ] {
        assert_harmless(&shell, 2, script, &["both an input and an output"]);
    }
    assert_harmless(
        &shell,
        2,
        "lauter gather one.sig one.sig -o x --save-ties sigs/../x",
        &["two outputs"],
    );
    assert_harmless(
        &shell,
        1,
        "lauter sig cat one.lauter -o list.txt --append",
        &["only points to"],
    );
}

#[test]
fn an_edit_in_place_is_allowed_only_if_it_loses_nothing() {
    let shell = workspace();
    for file in ["x.sig", "x.sig.gz", "x.zip", "x.lauter"] {
        shell.run(&format!("lauter sig cat one.sig $bee -o {file}"));
        assert_harmless(
            &shell,
            2,
            &format!("lauter sig rename {file} new -k 31 -o {file}"),
            &["not selected"],
        );
        assert_harmless(
            &shell,
            2,
            &format!("lauter sig flatten {file} -o {file}"),
            &["both an input"],
        );
        shell.run(&format!(
            "lauter sig rename {file} new -o copy.{file}; lauter sig rename {file} new --dna -o ./{file}"
        ));
        assert!(
            shell.bytes(file) == shell.bytes(&format!("copy.{file}")),
            "{file}"
        );
    }
    shell.run("lauter index taxa.lauter one.sig -t $lineages; cat testdata/sourmash/viruses.sbt.zip > tree.zip");
    for file in ["taxa.lauter", "tree.zip", "list.txt", "manifest.csv"] {
        assert_harmless(
            &shell,
            2,
            &format!("lauter sig rename {file} new -o {file}"),
            &["besides sketches"],
        );
    }
}

#[test]
fn index_replaces_only_an_index() {
    let shell = workspace();
    for file in ["a.sig", "a.sig.gz", "a.zip", "a.txt"] {
        shell.run(&format!("lauter sig cat one.sig -o {file}"));
        assert_harmless(
            &shell,
            2,
            &format!("lauter index {file} one.sig"),
            &[file, "the output comes first"],
        );
    }
    shell.run(
        "lauter index --append a.zip one.sig; lauter index one.lauter a.zip; touch empty; lauter index empty a.zip",
    );
    assert_eq!(
        shell
            .run("lauter sig describe one.lauter")
            .matches("signature: dwv")
            .count(),
        1
    );
}

#[test]
fn profile_keeps_the_index_of_an_earlier_run_that_it_is_given() {
    let shell = workspace();
    shell.run(&format!(
        "lauter profile one.sig -d {GENOME} --scaled 100 -o p; echo p/genomes.lauter > earlier.txt"
    ));
    for earlier in ["p/genomes.lauter", "earlier.txt"] {
        let script =
            format!("lauter profile one.sig -d {earlier} testdata/viruses/vdv1.fa.gz -o p");
        assert_harmless(&shell, 2, &script, &["p/genomes.lauter is both"]);
    }
    shell.run("lauter profile p/one.sig -d p/genomes.lauter -o p");
}

#[test]
fn a_plan_writes_nothing_and_names_the_index_that_index_only_makes() {
    let shell = workspace();
    let profile = format!("lauter profile one.sig -d one.lauter {GENOME} -o p");
    let plan: serde_json::Value =
        serde_json::from_str(&shell.run(&format!("{profile} --plan; test ! -e p"))).unwrap();
    assert_eq!(plan["genome_index"], "p/genomes.lauter");
    assert_eq!(plan["databases"][1]["path"], "p/genomes.lauter");
    assert!(plan["database_id"].is_null());

    let indexed: serde_json::Value =
        serde_json::from_str(&shell.run(&format!("{profile} --index-only"))).unwrap();
    assert_eq!(indexed["databases"], plan["databases"]);
    assert!(indexed["database_id"].is_string());
    assert_eq!(
        shell.run("ls -A p"),
        "genomes.lauter\ngenomes.lauter.json\n"
    );
}

#[test]
fn quiet_hides_a_table_only_if_the_results_are_in_a_file() {
    let shell = workspace();
    for command in [
        "gather $mock $bacteria",
        "search one.sig one.sig",
        "compare $bacteria",
        "tax summarize $lineages",
    ] {
        let table = shell.run(&format!("lauter {command}"));
        assert!(
            !table.is_empty() && shell.run(&format!("lauter {command} -q")) == table,
            "{command}"
        );
        assert_eq!(
            shell.run(&format!("lauter {command} -q -o saved")),
            "",
            "{command}"
        );
    }
}
