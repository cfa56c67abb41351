//! Results that are handed to someone else: tables that join, parts of a study, and controls.

use crate::lab::Lab;
use crate::shell::Shell;

const PROFILE: &str = "lauter profile --samples sheet.csv -d g --scaled 20 -o out";

/// The patients `a` and `b` have `gut` at 8x and `kit` at 1x. The blank has `kit` at 1x, and `gut` at
/// 0.3x. No sample has `none`. The bins in `g/` start with contigs of one name.
fn study() -> Shell {
    let mut lab = Lab::new();
    lab.shell.run("mkdir g");
    let bins = ["gut", "kit", "none"].map(|name| {
        let bases = lab.random(60_000);
        lab.fasta(
            &format!("g/{name}.fa"),
            "k141_1 flag=1",
            std::slice::from_ref(&bases),
        );
        bases
    });
    for (sample, depth) in [("a", 8.0), ("b", 8.0), ("blank", 0.3)] {
        let mut reads = Vec::new();
        for (bin, depth) in bins.iter().zip([depth, 1.0]) {
            lab.genome.clone_from(bin);
            reads.extend(lab.shotgun(depth, 150..151));
        }
        lab.fastq(&format!("{sample}.fq"), &reads);
    }
    let sheet = "sample,fastq_1,Group\na,a.fq,patient\nb,b.fq,patient\nblank,blank.fq,NTC\n";
    lab.shell.write("sheet.csv", sheet);
    lab.shell
}

#[test]
fn tables_of_genomes_join_on_the_names_of_the_bins() {
    let shell = study();
    shell.run(&format!("{PROFILE} --values reads"));
    assert_eq!(shell.column("out/genomes.tsv", "ident"), ["gut", "kit"]);
    assert_eq!(shell.column("out/a.genomes.tsv", "ident"), ["gut", "kit"]);
    let reads = shell.numbers("out/genomes.tsv", "a");
    assert!((reads[0] / 3200.0 - 1.0).abs() < 0.1, "{reads:?}");
}

#[test]
fn all_genomes_adds_rows_of_zeros() {
    let shell = study();
    shell.run(&format!("{PROFILE} --all-genomes"));
    assert_eq!(
        shell.column("out/genomes.tsv", "ident"),
        ["gut", "kit", "none"]
    );
    for (table, absent) in [("genomes", "0"), ("coverage", "0"), ("ani", "")] {
        assert_eq!(shell.column(&format!("out/{table}.tsv"), "a")[2], absent);
    }
}

#[test]
fn new_species_of_two_genera_are_two_rows() {
    let shell = study();
    let lineages = [("gut", "Alpha"), ("kit", "Beta")]
        .map(|(bin, genus)| format!("{bin}\td__B;p__P;c__C;o__O;f__F;g__{genus};s__\n"));
    shell.write("gtdbtk.tsv", lineages.concat());
    shell.run(&format!("{PROFILE} -t gtdbtk.tsv"));
    assert_eq!(
        shell.column("out/species.tsv", "taxon"),
        ["unnamed in g__Alpha", "unnamed in g__Beta"]
    );
}

#[test]
fn one_sample_again_says_that_the_tables_lack_the_others() {
    let shell = study();
    shell.run(PROFILE);
    let again = "lauter profile a.fq -d g --scaled 20 -o out";
    shell.says(0, again, &["b, blank", "`lauter report out -o out`"]);
    shell.run("lauter report out -o out");
    assert_eq!(
        shell.column("out/samples.tsv", "sample"),
        ["a", "b", "blank"]
    );
}

#[test]
fn a_part_of_a_study_has_nothing_of_the_rest() {
    let shell = study();
    shell.write("theirs.csv", "sample\nb\nlost\n");
    shell.run(PROFILE);
    let report = "lauter report out --samples theirs.csv --only-listed -o part";
    shell.says(0, report, &["lists lost, without a result"]);
    shell.says(
        0,
        &report.replace("-o part", "-o out"),
        &["also holds the files of a, blank"],
    );
    shell.run("lauter report out/b.result.json -o alone; diff -r part alone");
    shell.write("theirs.csv", "sample\nlost\n");
    shell.refuses(1, report, &["none of the results"]);
}

#[test]
fn a_lone_sample_takes_the_name_that_it_is_given() {
    let shell = study();
    let profile = "lauter profile -d g --scaled 20 -o out";
    shell.run(&format!("{profile} --name stool - < a.fq"));
    assert_eq!(
        shell.column("out/stool.genomes.tsv", "ident"),
        ["gut", "kit"]
    );
    shell.refuses(2, &format!("{profile} --name x a.fq b.fq"), &["one sample"]);
    shell.refuses(2, &format!("{profile} --name ../x a.fq"), &["slash"]);
}

#[test]
fn what_a_control_could_explain_is_listed_and_not_removed() {
    let shell = study();
    shell.run(&format!("{PROFILE} --controls group=ntc"));
    assert_eq!(shell.column("out/contaminants.tsv", "ident"), ["kit"]);
    assert_eq!(
        shell.column("out/contaminants.tsv", "explained_samples"),
        ["a;b"]
    );
    assert_eq!(
        shell.column("out/samples.tsv", "control"),
        ["no", "no", "yes"]
    );
    shell.run(
        "lauter report out --samples sheet.csv --controls Group=NTC -o again; cmp out/contaminants.tsv again/contaminants.tsv
         lauter report out -o again; cmp out/genomes.tsv again/genomes.tsv; test ! -e again/contaminants.tsv
         echo mine > again/contaminants.tsv; lauter report out -o again; test -e again/contaminants.tsv",
    );
}

#[test]
fn controls_that_fit_no_sample_are_refused_before_any_work() {
    let shell = study();
    shell.refuses(
        2,
        &format!("{PROFILE} --controls type=NTC"),
        &["`type`", "Group"],
    );
    shell.refuses(
        2,
        &format!("{PROFILE} --controls Group=blank"),
        &["`blank`", "NTC, patient"],
    );
}
