//! Tables as spreadsheets save them, and names that a spreadsheet or terminal would act on.

use crate::shell::Shell;

fn variants(csv: &str) -> Vec<Vec<u8>> {
    let csv = csv.replace('\r', "");
    let (header, rows) = csv.split_once('\n').unwrap();
    vec![
        format!("\u{feff}{}", csv.replace('\n', "\r\n")).into(),
        csv.replace('\n', "\r").into(),
        format!("\u{feff}{}", csv.replace(',', "\t"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        csv.replace(',', ";").replace(";0.", ";0,").into(),
        format!("{}\n{rows}", header.to_uppercase().replace(',', " , ")).into(),
        format!("Export of May\n\n{header}\n\n{rows},,\n").into(),
        [b"r\xe9sum\xe9\n", csv.as_bytes()].concat(),
    ]
}

#[test]
fn every_table_is_read_however_it_was_saved() {
    let shell = Shell::new();
    let genome = "testdata/viruses/dwv.fa.gz";
    for (table, script) in [
        (
            shell.text("testdata/lineages.csv"),
            "lauter tax metagenome -g $gathered -t table",
        ),
        (
            shell.text("testdata/sourmash/mock.csv"),
            "lauter tax metagenome -g table -t $lineages",
        ),
        (
            "id,note\nNC_011333.1,x\n".into(),
            "lauter sig cat $bacteria --picklist table:id:ident",
        ),
        (
            format!("name,genome_filename,protein_filename\nx,{genome},\n"),
            "lauter sketch fromfile table -o -",
        ),
        (
            format!("sample,fastq_1,fastq_2\nx,{genome},\n"),
            "lauter profile --samples table -d $viruses -o out",
        ),
    ] {
        shell.write("table", &table);
        let clean = shell.run(script);
        for (number, variant) in variants(&table).iter().enumerate() {
            shell.write("table", variant);
            assert_eq!(shell.run(script), clean, "{script}, variant {number}");
        }
    }
}

#[test]
fn gtdbs_two_columns_are_a_taxonomy() {
    let shell = Shell::new();
    shell.write(
        "gtdb.tsv",
        "RS_GCF_1.1\td__Bacteria;p__P;c__C;o__O;f__F;g__G;s__G coli\n",
    );
    let script = "sed 's/NC_002951.2/GCF_1.1/' $gathered > g.csv; lauter tax metagenome -g g.csv -t gtdb.tsv -F human";
    assert!(
        shell
            .run(script)
            .contains("d__Bacteria;p__P;c__C;o__O;f__F;g__G;s__G coli")
    );
}

#[test]
fn a_formula_stays_text_in_our_tables_and_unchanged_in_sourmashs() {
    let shell = Shell::new();
    let printed = shell.exits(
        0,
        "lauter sig extract $bacteria --name G27 | lauter sig rename - $'=1+1\\t\\e[31m\\n' -o odd.sig
         lauter profile $mock -d odd.sig -o .
         lauter compare odd.sig odd.sig --pairs pairs.csv
         lauter gather $mock odd.sig
         lauter sig describe odd.sig",
    );
    assert!(!printed.stdout.contains('\x1b') && !printed.stderr.contains('\x1b'));
    assert_eq!(
        shell.column("mock.gather.csv", "name"),
        ["=1+1\t\x1b[31m\n"]
    );
    assert_eq!(shell.column("mock.genomes.tsv", "name"), ["'=1+1  [31m "]);
    assert!(shell.column("pairs.csv", "name_a")[0].starts_with("'=1+1"));
}
