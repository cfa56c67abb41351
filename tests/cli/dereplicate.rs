//! `lauter dereplicate`. The identities are those that the simulation put in.

use crate::lab::Lab;
use crate::shell::Shell;

const DEREPLICATE: &str = "lauter dereplicate g --scaled 20 -o out.tsv";

/// In `g/`, a chain `a` to `d` whose links are 98.5% identical and which gets shorter, half of `d`, and an unrelated `z`.
fn chain() -> Shell {
    let mut lab = Lab::new();
    lab.shell.run("mkdir g");
    let mut genome = lab.genome.clone();
    for name in ["a", "b", "c", "d"] {
        lab.fasta(&format!("g/{name}.fa"), name, &[genome.clone()]);
        genome.truncate(genome.len() - 5000);
        if name != "d" {
            genome = lab.misread(&[genome], 0.015).remove(0);
        }
    }
    lab.fasta("g/half.fa", "half", &[genome[..40_000].to_vec()]);
    let unrelated = lab.random(50_000);
    lab.fasta("g/z.fa", "z", &[unrelated]);
    lab.shell
}

#[test]
fn a_chain_is_broken_and_a_part_joins_its_whole() {
    let shell = chain();
    shell.run(&format!("{DEREPLICATE} --ani 0.98 --representatives kept.zip; lauter sig manifest kept.zip -o - | sed 1d > kept.csv"));
    assert_eq!(
        shell.column("out.tsv", "genome"),
        ["a", "b", "c", "d", "half", "z"]
    );
    assert_eq!(
        shell.column("out.tsv", "representative"),
        ["a", "a", "c", "c", "c", "z"]
    );
    assert_eq!(
        shell.column("out.tsv", "cluster"),
        ["1", "1", "2", "2", "2", "3"]
    );
    let identities = shell.numbers("out.tsv", "ani_to_representative");
    for (found, expected) in identities
        .into_iter()
        .zip([1.0, 0.985, 1.0, 0.985, 0.985, 1.0])
    {
        assert!((found - expected).abs() < 0.003, "{found}");
    }
    assert_eq!(shell.column("kept.csv", "name"), ["a", "c", "z"]);
}

#[test]
fn sketches_records_and_another_order_give_the_same_clusters() {
    let shell = chain();
    let clusters = |arguments| {
        shell.run(&format!(
            "lauter dereplicate {arguments} --ani 0.98 | cut -f 1-5 | sort"
        ))
    };
    let expected = clusters("g --scaled 20");
    shell.run("cat g/* > all.fa; lauter sketch dna -p k=21,k=31,scaled=10,abund --name-from-first $(ls -r g/*) -o db.zip");
    assert_eq!(clusters("db.zip -k 31 --scaled 20 --threads 64"), expected);
    assert_eq!(clusters("all.fa --each-record --scaled 20"), expected);
}

#[test]
fn a_quality_table_chooses_the_representatives() {
    let shell = chain();
    let header = "Name\tCompleteness\tContamination\tCompleteness_Model_Used\n";
    let rows = "a\t99\t4\tx\nb\t90.5\t0.1\tx\nc\t88\t0\tx\nd.fa\t85\t0\tx\nz\t50\t0\tx\n";
    shell.write("q.tsv", format!("{header}{rows}"));
    let rated = format!("{DEREPLICATE} --ani 0.98 --quality q.tsv");
    shell.says(0, &rated, &["half: not in the quality table"]);
    assert_eq!(
        shell.column("out.tsv", "representative"),
        ["b", "b", "b", "d", "d", "z"]
    );
    assert_eq!(shell.column("out.tsv", "completeness")[1], "90.5");

    for (rows, words) in [
        ("other\t90\t1\tx\n", &["none of the genomes"][..]),
        (
            "a\t90\t1\tx\na\t80\t1\tx\n",
            &["q.tsv", "line 3", "listed again"],
        ),
        ("a\thigh\t1\tx\n", &["q.tsv", "line 2", "high"]),
    ] {
        shell.write("q.tsv", format!("{header}{rows}"));
        shell.refuses(1, &rated, words);
    }
    shell.refuses(2, &format!("{DEREPLICATE} --ani 95"), &["such as 0.95"]);
}

#[test]
fn a_row_of_qualities_rates_one_genome_and_may_name_it_by_its_path() {
    let shell = chain();
    shell.run("mkdir cow pig; cp g/a.fa cow/bin.1.fa; cp g/z.fa pig/bin.1.fa");
    let rated = "lauter dereplicate cow pig --scaled 100 --quality q.csv -o out.tsv";
    let header = "genome,completeness,contamination";
    shell.write("q.csv", format!("{header}\nbin.1,70,3\n"));
    shell.refuses(1, rated, &["`bin.1` could be"]);
    shell.write(
        "q.csv",
        format!("{header}\ncow/bin.1.fa,70,3\npig/bin.1,99,0\n"),
    );
    shell.run(rated);
    assert_eq!(shell.numbers("out.tsv", "completeness"), [70.0, 99.0]);
}

/// The completeness that `a` and `z` get from a table.
fn rated_by(shell: &Shell, table: &str) -> Vec<String> {
    shell.write("q.txt", table);
    shell.run("lauter dereplicate g/a.fa g/z.fa --scaled 20 --quality q.txt -o out.tsv");
    shell.column("out.tsv", "completeness")
}

#[test]
fn every_form_of_a_quality_table_gives_the_same_figures() {
    let shell = chain();
    for table in [
        "Name\tCompleteness_General\tContamination\na\t80.5\t1\nz\t99.5\t1\n",
        "Name\tCompleteness_General\tContamination\tCompleteness_Specific\tCompleteness_Model_Used\n\
         a\t80.5\t1\t70\tGradient Boost (General Model)\nz\t60\t1\t99.5\tNeural Network (Specific Model)\n",
        "[2024-01-01] INFO: Parsing\n------\n  Bin Id   Marker lineage   # genomes   Completeness   Contamination\n------\n  \
         a    k__Bacteria (UID203)   5449   80.50   1.00\n  z    root (UID1)   5656   99.50   1.00\n------\n[2024-01-01] INFO: Done\n",
        "a\t{'marker lineage': 'root', 'Completeness': 80.5, 'Contamination': 1.0, 'GC': 0.5}\n\
         z\t{'Completeness': 99.5, 'Contamination': 1.0}\n",
        "genome,completeness,contamination\n/moved/g/a.fa,80.5,1\nother/a.fa,10,1\nz.fa.gz,99.5,1\n",
    ] {
        assert_eq!(rated_by(&shell, table), ["80.5", "99.5"], "{table}");
    }
    assert_eq!(
        rated_by(
            &shell,
            "contig_id,completeness,contamination\na,NA,0\nz,99.5,0\n"
        ),
        ["", "99.5"]
    );
}

#[test]
fn bins_of_one_name_are_rated_by_the_table_beside_them() {
    let shell = chain();
    shell.run(
        "mkdir cow pig; cp g/a.fa cow/bin.1.fa; cp g/z.fa pig/bin.1.fa
         printf 'Name,Completeness,Contamination\\nbin.1,%s,0\\n' 70.5 | tee q.csv > cow/q.csv; sed s/70/90/ q.csv > pig/q.csv",
    );
    let both = "lauter dereplicate cow pig --scaled 20 -o out.tsv --quality";
    shell.run(&format!("{both} pig/q.csv --quality cow/q.csv"));
    assert_eq!(shell.column("out.tsv", "completeness"), ["70.5", "90.5"]);
    shell.says(
        0,
        &format!("{both} pig/q.csv"),
        &["cow/bin.1", "not in the quality table"],
    );
    shell.refuses(1, &format!("{both} q.csv"), &["`bin.1` could be"]);
    shell.run(&format!(
        "cp g/half.fa cow/bin.2.fa; echo bin.2,99,0 >> pig/q.csv; {both} pig/q.csv"
    ));
    assert_eq!(shell.column("out.tsv", "completeness"), ["", "", "90.5"]);
    shell.write("q.csv", "Name,Completeness,Contamination\nbin.2,0.99,0\n");
    shell.refuses(1, &format!("{both} q.csv"), &["not fractions"]);
}

#[test]
fn two_parts_of_one_strain_join_if_their_completeness_is_known() {
    let lab = Lab::new();
    let (shell, length) = (&lab.shell, lab.genome.len());
    lab.fasta("one.fa", "one", &[lab.genome[..length * 75 / 100].to_vec()]);
    lab.fasta("two.fa", "two", &[lab.genome[length * 30 / 100..].to_vec()]);
    shell.write(
        "q.csv",
        "genome,completeness,contamination\none,75,0\ntwo,70,0\n",
    );
    for (flags, clusters) in [("", ["1", "2"]), ("--quality q.csv", ["1", "1"])] {
        shell.run(&format!(
            "lauter dereplicate one.fa two.fa --scaled 20 --ani 0.99 {flags} -o out.tsv"
        ));
        assert_eq!(shell.column("out.tsv", "cluster"), clusters);
    }
}

#[test]
fn poor_genomes_are_in_no_cluster_and_the_chosen_are_copied() {
    let shell = chain();
    shell.write(
        "q.csv",
        "genome,completeness,contamination\na,100,20\nb,99,1\nhalf,40,0\nz,90,1\n",
    );
    let strict = "--quality q.csv --min-completeness 50 --max-contamination 10";
    shell.run(&format!("gzip g/z.fa; {DEREPLICATE} {strict} --representative-genomes kept; cmp g/z.fa.gz kept/z.fa.gz"));
    assert_eq!(
        shell.column("out.tsv", "representative_ident"),
        ["", "b", "", "", "", "z"]
    );
    assert_eq!(shell.run("ls kept"), "b.fa\nz.fa.gz\n");
    shell.refuses(
        1,
        &format!("{DEREPLICATE} --representative-genomes kept"),
        &["b.fa, which is no representative"],
    );
    shell.refuses(
        2,
        &format!("{DEREPLICATE} --representatives kept.fa"),
        &["--representative-genomes"],
    );
}

#[test]
fn chosen_records_and_files_of_one_name_get_files_of_their_own() {
    let shell = chain();
    let copied = |genomes| {
        shell.run(&format!("rm -rf kept; lauter dereplicate {genomes} --scaled 20 -o out.tsv --representative-genomes kept; ls kept"))
    };
    shell.run("cat g/*.fa > all.fa; mkdir cow pig; for n in 'a cow' 'z pig'; do set $n; sed '1s/.*/>k141_1/' g/$1.fa > $2/bin.1.fa; done");
    assert_eq!(copied("cow pig"), "cow_bin.1.fa\npig_bin.1.fa\n");
    assert_eq!(copied("all.fa --each-record --ani 0.9"), "a.fa\nz.fa\n");
    assert_eq!(shell.text("kept/z.fa"), shell.text("g/z.fa"));
}
