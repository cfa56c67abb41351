//! Every flag has a test. Here are those that no peer's file can check; the others are in `tests/cases.txt`.

use std::collections::BTreeMap;
use std::fs;

use crate::help::{self, Flag};
use crate::shell::{Shell, files_in, project_file};
use crate::small_runs::{MAKE_FILES, working_arguments};

/// Makes `db/`, a folder with the four viruses and a file that is cut short.
const DAMAGED_FOLDER: &str = "mkdir db; cp $viruses db; head -c 999 $viruses > db/cut.sig";

/// The stretches of test code within which a flag counts as given to a command: a line of a case, or a function.
fn test_passages() -> Vec<String> {
    let lines = include_str!("../cases.txt").lines();
    let mut passages: Vec<_> = lines
        .filter(|line| line.starts_with("both:") || line.starts_with("ours:"))
        .map(String::from)
        .collect();
    let folder = project_file("tests/cli");
    for name in files_in(&folder)
        .iter()
        .filter(|&name| !["no_panic.rs", "small_runs.rs"].contains(&name.as_str()))
    {
        let code = fs::read_to_string(folder.join(name)).unwrap();
        passages.extend(code.split("\n}\n").map(String::from));
    }
    passages
}

fn gives(passage: &str, command: &str, flag: &Flag) -> bool {
    let mut words =
        passage.split(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter));
    // A test may also run a command through a method or a constant of that name.
    let calls = [
        format!("{command} "),
        format!(".{command}("),
        format!("{{{}}}", command.to_uppercase()),
    ];
    let runs = calls.iter().any(|call| passage.contains(call));
    runs && words.any(|word| flag.spellings.iter().any(|spelling| spelling == word))
}

/// A flag that several commands describe in the same words is one flag, and needs one test.
#[test]
fn every_flag_in_the_help_appears_in_a_test() {
    let commands = help::commands();
    let mut commands_with = BTreeMap::<&Flag, Vec<&str>>::new();
    for command in &commands {
        for flag in &command.flags {
            commands_with.entry(flag).or_default().push(&command.name);
        }
    }
    assert!(commands_with.len() > 145, "the help was misread");

    let passages = test_passages();
    let mut untested = Vec::new();
    for (flag, names) in commands_with {
        let tested = names
            .iter()
            .any(|name| passages.iter().any(|passage| gives(passage, name, flag)));
        if !tested {
            untested.push(format!(
                "{} of {}",
                flag.spellings.join(", "),
                names.join(", ")
            ));
        }
    }
    assert!(
        untested.is_empty(),
        "no test gives these flags:\n{}",
        untested.join("\n")
    );
}

/// A command could list the shared flags, and forget to apply them.
#[test]
fn a_selection_of_nothing_changes_the_result_of_every_command_that_offers_it() {
    let originals = Shell::new();
    originals.run(MAKE_FILES);
    originals.write("nobody.csv", "id\nnobody\n");
    // All runs share a folder, since some outputs hold absolute paths.
    let shell = Shell::new();
    let result = |command: &str, flag: &str| {
        for name in shell.files() {
            fs::remove_file(shell.path(&name)).unwrap();
        }
        for (name, content) in originals.contents() {
            shell.write(&name, content);
        }
        let printed = shell.run(&format!(
            "lauter {command} {} {flag} || echo failed",
            working_arguments(command)
        ));
        (printed, shell.contents())
    };
    let selections = [
        ("--ksize", "99"),
        ("--skipm1n3", ""),
        ("--picklist", "nobody.csv:id:name"),
        ("--include-db-pattern", "nobody"),
        ("--exclude-db-pattern", "."),
    ];
    for command in help::commands()
        .iter()
        .filter(|command| command.offers("--dna"))
    {
        let name = &command.name;
        let usual = result(name, "");
        assert!(
            result(name, "--dna") == usual,
            "`{name} --dna` leaves out DNA sketches"
        );
        for (flag, value) in selections.iter().filter(|(flag, _)| command.offers(flag)) {
            assert!(
                result(name, &format!("{flag} {value}")) != usual,
                "`{name}` ignores {flag}"
            );
        }
    }
}

/// The names of the signatures that a script prints.
fn names(shell: &Shell, script: &str) -> Vec<String> {
    shell.run(&format!("{script} | lauter sig describe - --csv names.csv"));
    shell.column("names.csv", "name")
}

#[test]
fn a_minimum_abundance_drops_the_rarer_kmers() {
    let shell = Shell::new();
    // AAAA occurs three times, CCCC twice and ACAC once.
    shell.write("a.fa", ">a\nAAAAAA\n>c\nCCCCC\n>ac\nACAC\n");
    shell.run(
        "for n in 1 2 3 4; do lauter sketch dna -p k=4,scaled=1,abund --min-abundance $n a.fa -o $n.sig; done
         lauter sig describe ?.sig --csv kept.csv",
    );
    assert_eq!(
        shell.numbers("kept.csv", "sum_hashes"),
        [6.0, 5.0, 3.0, 0.0]
    );
}

#[test]
fn appending_keeps_what_the_output_held() {
    let shell = Shell::new();
    shell.write(
        "sheet.csv",
        "name,genome_filename\nthird,testdata/viruses/dwv.fa.gz\n",
    );
    shell.run(
        "lauter sketch dna testdata/viruses/dwv.fa.gz --name first -o all.zip
         lauter sketch dna testdata/viruses/vdv1.fa.gz --name second --append -o all.zip
         lauter sketch fromfile sheet.csv -p k=21 --append -o all.zip
         lauter sig rename $bee fourth --append -o all.zip
         lauter index all.lauter all.zip
         lauter index all.lauter $mock --append",
    );
    assert_eq!(
        names(&shell, "lauter sig cat all.lauter"),
        ["first", "second", "third", "fourth", "mock"]
    );
}

/// Of the 20! orders, a shuffle all but never draws the one that was given.
#[test]
fn randomized_inputs_are_all_sketched_in_another_order() {
    let shell = Shell::new();
    shell.run(r"for n in {10..29}; do printf '>%s\nACGT\n' $n > $n.fa; done");
    let mut order = names(
        &shell,
        "lauter sketch dna *.fa --name-from-first --randomize -o -",
    );
    assert!(!order.is_sorted());
    order.sort();
    assert_eq!(order, Vec::from_iter((10..30).map(|n| n.to_string())));
}

#[test]
fn every_repeated_name_is_listed_on_request() {
    let shell = Shell::new();
    shell.write(
        "sheet.csv",
        "name,genome_filename\na,1.fa\na,2.fa\nb,3.fa\nb,4.fa\n",
    );
    shell.refuses(
        1,
        "lauter sketch fromfile sheet.csv --report-duplicated -o out.zip",
        &["`a`", "`b`", "2 names"],
    );
}

#[test]
fn force_skips_an_unreadable_member_with_a_warning() {
    let shell = Shell::new();
    shell.run(DAMAGED_FOLDER);
    for command in [
        "lauter gather $bee db --threshold-bp 100 -o gather.csv",
        "lauter multigather --query $bee --db db --threshold-bp 100",
        "lauter index out.lauter db",
        "lauter sig fileinfo db",
    ] {
        shell.refuses(1, command, &["cut.sig"]);
        shell.says(0, &format!("{command} --force"), &["warning", "cut.sig"]);
    }
    for result in ["gather.csv", "bee.fq.gz.csv"] {
        assert_eq!(
            shell.column(result, "md5"),
            shell.column("testdata/sourmash/bee.csv", "md5")
        );
    }
    assert!(shell.run("lauter sig cat out.lauter") == shell.run("lauter sig cat $viruses"));
}

#[test]
fn force_keeps_the_first_of_conflicting_lineages() {
    let shell = Shell::new();
    shell.run("head -n 2 $lineages > t.csv; sed -n 2s/Pisuviricota/Other/p $lineages >> t.csv");
    for command in [
        "lauter tax grep Viruses -t t.csv -o out.csv",
        "lauter tax prepare -t t.csv -F csv -o out.csv",
    ] {
        shell.refuses(1, command, &["t.csv", "NC_004830"]);
        shell.run(&format!("rm -f out.csv; {command} --force"));
        assert_eq!(shell.column("out.csv", "phylum"), ["Pisuviricota"]);
    }
}

#[test]
fn counting_lineages_prints_no_table() {
    // The lineage table has three strains of S. aureus.
    let printed = Shell::new().exits(0, "lauter tax grep aureus -t $lineages --count");
    assert!(
        printed.stdout.is_empty() && printed.stderr.contains("3 genomes"),
        "{}",
        printed.stderr
    );
}

#[test]
fn a_flag_that_cannot_apply_gets_a_warning() {
    let shell = Shell::new();
    shell.says(
        0,
        "lauter dist -m 2 $viruses $viruses",
        &["warning", "-m apply to sequence files"],
    );
    shell.says(
        0,
        "lauter tax grep aureus -t $lineages --count -o out.csv",
        &["warning", "out.csv is not written"],
    );
}

#[test]
fn a_picklist_value_without_a_sketch_fails_on_request() {
    let shell = Shell::new();
    shell.write("pick.csv", "id\nNC_011333.1\nabsent\n");
    shell.run("lauter sig cat $bacteria --picklist pick.csv:id:ident");
    shell.refuses(
        1,
        "lauter sig cat $bacteria --picklist pick.csv:id:ident --picklist-require-all -o out.sig",
        &[],
    );
    shell.exits(
        1,
        "lauter sig check $bacteria --picklist pick.csv:id:ident --fail-if-missing -o missing.csv",
    );
    assert_eq!(shell.column("missing.csv", "id"), ["absent"]);
}

#[test]
fn an_empty_result_is_a_header_alone() {
    let shell = Shell::new();
    shell.run("lauter gather $bee $viruses --create-empty-results -o none.csv");
    assert_eq!(
        Vec::from_iter(shell.text("none.csv").lines()),
        [shell.run("head -n 1 $gathered").trim_end()]
    );
}

#[test]
fn a_later_query_replaces_an_earlier_ones_outputs_only_on_request() {
    let shell = Shell::new();
    shell.run("lauter sig rename $mock later -o later.sig");
    let both = "lauter multigather --query $mock later.sig --db $bacteria";
    shell.refuses(1, both, &["mock.fq.gz.csv"]);
    shell.run(&format!("{both} --force-allow-overwrite-output"));
    assert_eq!(shell.column("mock.fq.gz.csv", "query_name")[0], "later");
}

#[test]
fn a_search_passes_over_a_database_of_another_k_on_request() {
    let shell = Shell::new();
    let search = "lauter search $bacteria --md5 fe6d $viruses $bacteria -o found.csv";
    shell.refuses(1, search, &["viruses.sig"]);
    shell.run(&format!("{search} --no-fail-on-empty-database"));
    assert_eq!(
        shell.column("found.csv", "md5"),
        shell.column("testdata/expected/search/jaccard.csv", "md5")
    );
}

#[test]
fn a_downsampled_index_holds_what_sourmash_downsamples_to() {
    let shell = Shell::new();
    shell.run("echo $viruses > list; lauter index coarse.lauter --from-file list --scaled 200 --memory 64M");
    assert!(
        shell.run("lauter sig cat coarse.lauter")
            == shell.run("lauter sig cat testdata/expected/sig-sets/all.sig")
    );
    shell.refuses(
        2,
        "lauter index small.lauter $viruses --memory 63M",
        &["at least 64M"],
    );
}

#[test]
fn a_manifest_is_trusted_or_rebuilt_as_asked() {
    let shell = Shell::new();
    // The manifest claims 7 hashes for the virus that has 420.
    shell.run(
        "lauter sig collect $viruses -F csv -o true.csv; sed s/,420,/,7,/ true.csv > stale.csv",
    );
    let sizes = |script: &str| {
        shell.run(&format!("{script}; tail -n +2 manifest.csv > rows.csv"));
        shell.numbers("rows.csv", "n_hashes")
    };
    assert_eq!(
        sizes("lauter sig manifest stale.csv -o manifest.csv"),
        [420.0, 484.0, 510.0, 514.0]
    );
    assert_eq!(
        sizes("lauter sig manifest stale.csv --no-rebuild-manifest -o manifest.csv")[0],
        7.0
    );
    assert!(shell.run("lauter sig fileinfo stale.csv").contains("1515"));
    assert!(
        shell
            .run("lauter sig fileinfo stale.csv --rebuild-manifest")
            .contains("1928")
    );
}

#[test]
fn a_manifest_can_be_an_sqlite_file() {
    let shell = Shell::new();
    shell.run("lauter sig manifest $bacteria --manifest-format sql -o manifest");
    assert!(shell.bytes("manifest").starts_with(b"SQLite format 3\0"));
}

#[test]
fn bray_curtis_similarity_is_one_minus_the_distance() {
    let shell = Shell::new();
    // AAAA and CCCC occur 3 and 1 times in one file, and 1 and 7 times in the other.
    shell.write("a.fa", ">a\nAAAAAA\n>c\nCCCC\n");
    shell.write("b.fa", ">a\nAAAA\n>c\nCCCCCCCCCC\n");
    shell.run(
        "lauter sketch dna -p k=4,scaled=1,abund a.fa b.fa -o both.sig
         lauter compare both.sig --metric bray-curtis --similarity-matrix --csv weighted.csv
         lauter compare both.sig --ignore-abundance --csv flat.csv",
    );
    let similarity = shell.numbers("weighted.csv", "a.fa")[1];
    assert!(
        (similarity - 2.0 * (1.0 + 1.0) / (4.0 + 8.0)).abs() < 1e-12,
        "{similarity}"
    );
    assert_eq!(shell.numbers("flat.csv", "a.fa"), [1.0, 1.0]);
}

#[test]
fn a_plot_takes_its_labels_and_colour_range_from_the_flags() {
    let shell = Shell::new();
    shell.write("m.csv", "left,right\n1,0.5\n0.5,1\n");
    shell.write("labels.txt", "north\nsouth\n");
    shell.write("labels.csv", "sort_order,label\n2,west\n1,east\n");
    let picture = |flags: &str| {
        shell.run(&format!(
            "mkdir -p pictures; lauter plot m.csv {flags} --output-dir pictures --csv shown.csv"
        ));
        shell.text("pictures/m.csv.matrix.svg")
    };
    for (flags, labels) in [
        ("--labeltext labels.txt", "north,south"),
        ("--labels-from labels.csv", "east,west"),
        ("--indices", "1,2"),
    ] {
        let svg = picture(flags);
        assert!(
            labels
                .split(',')
                .all(|label| svg.contains(&format!(">{label}<"))),
            "{svg}"
        );
        assert_eq!(shell.text("shown.csv").lines().next(), Some(labels));
    }
    assert!(picture("").contains(">left<") && !picture("--no-labels").contains(">left<"));
    let svg = picture("--vmin 0.2 --vmax 3");
    assert!(
        [">0.200<", ">1.600<", ">3.000<"]
            .iter()
            .all(|tick| svg.contains(tick)),
        "{svg}"
    );
}

#[test]
fn the_suggested_fraction_grows_with_the_square_of_one_plus_the_difference() {
    let shell = Shell::new();
    // 3 (1 + 2)² ln(6 / 0.05) / 0.05² = 51,705 k-mers are needed.
    shell.run("lauter suggest-scaled --kmers 1e6 --difference 2 > out.tsv");
    assert_eq!(
        format!("{:.5}", shell.numbers("out.tsv", "fraction")[0]),
        "0.05170"
    );
    assert_eq!(shell.column("out.tsv", "scaled"), ["19"]);
}

#[test]
fn each_record_of_a_reference_file_can_be_a_genome() {
    let shell = Shell::new();
    shell.run(
        "gzip -dc testdata/viruses/{dwv,vdv1}.fa.gz > two.fa
         lauter profile testdata/viruses/dwv.fa.gz -d two.fa --each-record --scaled 10 -o out",
    );
    assert_eq!(
        names(&shell, "lauter sig cat out/genomes.lauter"),
        [
            "NC_004830.2 Deformed wing virus",
            "NC_006494.1 Varroa destructor virus 1"
        ]
    );
}

#[test]
fn sketching_alone_gives_sourmashs_hashes_and_no_report() {
    let shell = Shell::new();
    shell.run("lauter profile testdata/viruses/dwv.fa.gz --sketch-only -k 21 --scaled 20 -o out");
    assert!(
        shell
            .run("lauter sig describe out/dwv.sig")
            .contains("d913dc2bda3ab99c045f9b18e343d880")
    );
    assert!(!shell.path("out/report.html").exists());
}

#[test]
fn mates_are_one_sample() {
    let shell = Shell::new();
    shell.run(
        "cp testdata/viruses/dwv.fa.gz s_R1.fa.gz; cp testdata/viruses/vdv1.fa.gz s_R2.fa.gz
         lauter profile -1 s_R1.fa.gz -2 s_R2.fa.gz -d $viruses --threshold-bp 0 -o out",
    );
    assert_eq!(
        shell.numbers("out/s.gather.csv", "f_match_orig"),
        [1.0, 1.0]
    );
}

#[test]
fn a_report_shows_its_notes_and_the_listed_results() {
    let shell = Shell::new();
    shell.run("echo testdata/formats/v1.result.json > list; lauter report --from-file list --note Site=Kiel -o out");
    let page = shell.text("out/report.html");
    assert!(page.contains("Site") && page.contains("Kiel"));
    assert_eq!(shell.column("out/samples.tsv", "sample").len(), 1);
}

#[test]
fn quiet_says_nothing_and_debug_names_the_files() {
    let shell = Shell::new();
    let said = |flag: &str| {
        shell
            .exits(0, &format!("lauter sig cat $viruses {flag} -o out.sig"))
            .stderr
    };
    assert!(said("").contains("out.sig") && !said("").contains("viruses.sig"));
    assert_eq!(said("--quiet"), "");
    assert!(said("--debug").contains("viruses.sig"));
}

#[test]
fn info_shows_the_threads_and_the_platform() {
    let printed = Shell::new().run("lauter info --verbose --threads 3");
    assert!(
        printed.contains("threads: 3\n") && printed.contains(std::env::consts::ARCH),
        "{printed}"
    );
}

#[test]
fn a_flag_that_can_have_no_effect_is_warned_of() {
    let shell = Shell::new();
    shell.write("pick.csv", "name\nabsent\n");
    for arguments in [
        "index --verify testdata/formats/v1.lauter -k 21",
        "suggest-scaled --kmers 1e6 --protein",
        "sig check $viruses --picklist pick.csv:name:name --abspath",
        "sig cat $viruses --append",
    ] {
        shell.says(0, &format!("lauter {arguments}"), &["no effect"]);
    }
}

#[test]
fn a_job_that_is_not_bound_to_its_cores_uses_those_that_slurm_gave_it() {
    let shell = Shell::new();
    let threads = |setting: &str| {
        let clean = "env -u LAUTER_THREADS -u SLURM_CPUS_PER_TASK -u SLURM_CPUS_ON_NODE";
        shell.run(&format!(
            "{clean} {setting} lauter info | sed -n 's/threads: //p'"
        ))
    };
    let usual = threads("");
    let is_bound = usual != shell.run("getconf _NPROCESSORS_ONLN");
    let one = if is_bound { &usual } else { "1\n" };
    assert_eq!(threads("SLURM_CPUS_ON_NODE=1"), one);
    assert_eq!(
        threads("SLURM_CPUS_PER_TASK=1 SLURM_CPUS_ON_NODE=9999"),
        one
    );
    assert_eq!(threads("SLURM_CPUS_PER_TASK=9999"), usual);
    assert_eq!(threads("SLURM_CPUS_PER_TASK=many"), usual);
    assert_eq!(threads("SLURM_CPUS_PER_TASK=1 LAUTER_THREADS=3"), "3\n");
}
