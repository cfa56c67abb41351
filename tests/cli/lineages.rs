//! Lineage tables as people have them, in `profile`, `index` and `tax`.

use crate::shell::Shell;

/// The genomes in the mock sample that the tests rename `bin.1` and `bin.2`.
const BINS: &str =
    "lauter sig extract $bacteria --name NC_002951 | lauter sig rename - bin.1 -o 1.sig
                    lauter sig extract $bacteria --name G27 | lauter sig rename - bin.2 -o 2.sig
                    lauter sig cat 1.sig 2.sig -o bins.zip
                    lauter gather $mock bins.zip --threshold-bp 0 -o g.csv";

fn with_bins(table: &str) -> Shell {
    let shell = Shell::new();
    shell.write("table", table);
    shell.run(BINS);
    shell
}

fn sorted(mut cells: Vec<String>) -> Vec<String> {
    cells.sort();
    cells
}

#[test]
fn bins_keep_their_own_lineages_in_every_command() {
    let shell = with_bins(
        "user_genome\tclassification\nbin.1\tUnclassified\nbin.1\td__B;g__G;s__G a\nbin.2\td__B;g__H;s__\n",
    );
    shell.run(
        "lauter index db.lauter bins.zip --taxonomy table
         lauter profile $mock -d bins.zip -t table -o direct
         lauter profile $mock -d db.lauter -o indexed
         lauter tax annotate -g g.csv -t db.lauter",
    );
    for folder in ["direct", "indexed"] {
        assert_eq!(
            sorted(shell.column(&format!("{folder}/genus.tsv"), "taxon")),
            ["g__G", "g__H"]
        );
        assert_eq!(
            shell.column(&format!("{folder}/species.tsv"), "taxon"),
            ["s__G a", "unnamed in g__H"]
        );
    }
    assert_eq!(
        sorted(shell.column("g.with-lineages.csv", "lineage")),
        ["d__B;;;;;g__G;s__G a", "d__B;;;;;g__H"]
    );
}

#[test]
fn viral_ranks_survive_an_index_and_a_stored_result() {
    let shell = with_bins("bin.1\tr__R;k__K;p__P;f__F;sf__Sub;g__G;s__a\nbin.2\td__B;p__Q\n");
    shell.run(
        "lauter index db.lauter bins.zip --taxonomy table
         lauter profile $mock -d db.lauter -o out
         lauter report out/*.result.json -o joined
         lauter tax metagenome -g g.csv -t db.lauter --ictv -r realm -F krona -o ictv",
    );
    assert_eq!(
        sorted(shell.column("joined/superkingdom.tsv", "taxon")),
        ["Viruses", "d__B"]
    );
    assert_eq!(
        shell.column("joined/subfamily.tsv", "lineage"),
        ["Viruses;r__R;k__K;p__P;;;f__F;sf__Sub", "d__B;p__Q"]
    );
    assert_eq!(
        shell.column("ictv.krona.tsv", "realm"),
        ["r__R", "unclassified"]
    );
    assert!(!shell.path("joined/subgenus.tsv").exists());
}

#[test]
fn taxa_and_samples_that_only_look_alike_are_named() {
    let shell = with_bins("bin.1\td__B;g__Vibrio\nbin.2\td__B;g__vibrio\n");
    for command in [
        "profile $mock -d bins.zip -o out",
        "index db.lauter bins.zip",
        "tax metagenome -g g.csv",
    ] {
        shell.says(
            0,
            &format!("lauter {command} -t table"),
            &["`g__Vibrio` and `g__vibrio`"],
        );
    }
    shell.run(
        r#"n=0; for name in gut Gut; do n=$((n + 1))
           sed -E "s/(\"sample\": ?)\"[^\"]*/\1\"$name/" out/*.result.json > $n.json; done"#,
    );
    shell.says(
        0,
        "lauter report 1.json 2.json -o joined",
        &["`gut` and `Gut`", "`g__Vibrio`"],
    );
}

#[test]
fn the_cami_file_has_a_valid_header_and_no_taxid_without_a_name() {
    let shell = with_bins("bin.1\td__B;p__;c__C;o__;f__;g__;s__\n");
    let text = shell.run("lauter sig rename $mock 'gut 1' -o 'gut 1.sig'; lauter profile 'gut 1.sig' -d bins.zip -t table -o out >&2; cat out/*.profile");
    let header: Vec<_> = text.lines().filter(|line| line.starts_with('@')).collect();
    assert_eq!(header[..2], ["@SampleID:gut_1", "@Version:0.9.1"]);
    assert_eq!(header[3], "@@TAXID\tRANK\tTAXPATH\tTAXPATHSN\tPERCENTAGE");
    let rows: Vec<Vec<_>> = text
        .lines()
        .filter(|line| !line.starts_with(['@', '#']))
        .map(|line| line.split('\t').collect())
        .collect();
    assert_eq!(rows.len(), 2);
    assert_eq!(
        rows[1][1..4],
        [
            "class",
            &format!("{}||{}", rows[0][0], rows[1][0]),
            "d__B||c__C"
        ]
    );
    assert!(
        rows[0][4].parse::<f64>().unwrap() < 100.0,
        "bin.2 has no lineage"
    );
}

/// The rank, taxid and name of each taxon in the kreport of the virus DWV, with a table of these two lines.
fn kreport_with(header: &str, row: &str) -> Vec<String> {
    let shell = Shell::new();
    shell.write("l.csv", format!("ident,{header}\ndwv,{row}\n"));
    shell.run(
        "lauter index -q db.lauter testdata/viruses/dwv.fa.gz --scaled 10 -t l.csv
         lauter profile testdata/reads/bee.fq.gz -d db.lauter -o out",
    );
    let taxon = |line: &str| Vec::from_iter(line.split_whitespace().skip(3)).join(" ");
    shell
        .text("out/bee.kreport")
        .lines()
        .skip(2)
        .map(taxon)
        .collect()
}

#[test]
fn a_kreport_of_ncbis_lineages_has_only_ncbis_taxids() {
    let ranks = "domain,realm,kingdom,phylum,class,order,family,genus,species,strain";
    let names = ",Riboviria,Orthornavirae,P,unclassified P class,O,F,G,S";
    let taxa = [
        "D 10239 Viruses",
        "K 3 Orthornavirae",
        "P 4 P",
        "O 6 O",
        "F 7 F",
        "G 8 G",
        "S 9 S",
    ];
    let header = format!("taxid,taxpath,{ranks}");
    let filled = format!("9,|2|3|4||6|7|8|9|,{names},unclassified S subspecies/strain");
    assert_eq!(kreport_with(&header, &filled), taxa);
    let of_strain = kreport_with(&header, &format!("77,|2|3|4||6|7|8|9|,{names},T"));
    assert_eq!(of_strain, [&taxa[..], &["S1 77 T"]].concat());
}

#[test]
fn a_kreport_has_no_prefixes_and_lists_a_genome_without_a_lineage() {
    let taxa = kreport_with("lineage", "d__E;k__Fungi;s__one");
    let without_taxids = taxa.iter().map(|taxon| taxon.replace(char::is_numeric, ""));
    assert!(
        without_taxids.eq(["D  E", "K  Fungi", "S  one"]),
        "{taxa:?}"
    );
    let taxa = kreport_with("lineage", "Unclassified");
    assert!(
        matches!(&taxa[..], [only] if only.starts_with("S ") && only.ends_with(" dwv")),
        "{taxa:?}"
    );
}

#[test]
fn appending_a_bin_keeps_the_lineage_of_its_namesake() {
    let shell = Shell::new();
    shell.run(
        "mkdir a b; cp testdata/bacteria/COL.fa.gz a/bin.1.fa.gz; cp testdata/bacteria/G27.fa.gz b/bin.1.fa.gz
         lauter index x.lauter a",
    );
    shell.refuses(
        1,
        "lauter index --append x.lauter b",
        &["another genome called `bin.1`"],
    );
    assert_eq!(
        shell.run(
            "lauter index --append x.lauter a b; lauter sig manifest x.lauter -o - | grep -c fa.gz"
        ),
        "2\n"
    );
}
