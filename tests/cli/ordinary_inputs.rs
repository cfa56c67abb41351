//! Files as other programs leave them give the clean file's result, and nonsense gets a message.

use std::io::Write;

use crate::shell::Shell;

fn gzip(text: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

/// One BGZF block: a gzip member whose extra field `BC` holds its size less one.
fn bgzf_block(text: &[u8]) -> Vec<u8> {
    let header = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
    let mut encoder = header.write(Vec::new(), flate2::Compression::default());
    encoder.write_all(text).unwrap();
    let mut block = encoder.finish().unwrap();
    let size = (block.len() - 1) as u16;
    block[16..18].copy_from_slice(&size.to_le_bytes());
    block
}

/// A table as pandas writes it back: with an index, and with the numbers of `floats` as floats.
fn through_pandas(text: &str, floats: &[&str]) -> Vec<u8> {
    let mut reader = csv::ReaderBuilder::new()
        .comment(Some(b'#'))
        .from_reader(text.as_bytes());
    let header = reader.headers().unwrap().clone();
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer
        .write_record([""].into_iter().chain(&header))
        .unwrap();
    for (number, row) in reader.records().enumerate() {
        let cell = |(name, text): (&str, &str)| {
            format!("{text}{}", if floats.contains(&name) { ".0" } else { "" })
        };
        writer
            .write_record(
                [number.to_string()]
                    .into_iter()
                    .chain(header.iter().zip(&row.unwrap()).map(cell)),
            )
            .unwrap();
    }
    writer.into_inner().unwrap()
}

#[test]
fn there_may_be_more_databases_than_open_files() {
    let shell = Shell::new();
    for kind in ["zip", "sqldb", "lauter", "sig.gz"] {
        shell.run(&format!(
            "lauter sig cat $viruses -o one.{kind}; for n in {{1..100}}; do cp one.{kind} copy$n.{kind}; done
             ulimit -n 48; lauter --threads 2 gather $bee copy*.{kind} --threshold-bp 0 -o out.csv"
        ));
        assert_eq!(
            shell.column("out.csv", "md5"),
            shell.column("testdata/sourmash/bee.csv", "md5"),
            "{kind}"
        );
    }
}

#[test]
fn a_zip_that_is_replaced_after_its_listing_was_read_is_an_error() {
    let shell = Shell::new();
    shell.run("lauter sig cat $viruses -o one.zip; for n in {10..39}; do cp one.zip copy$n.zip; done; mkfifo last");
    let script = "lauter --threads 1 gather $bee copy*.zip last -o out.csv &
                  { cp $bacteria copy39.zip; cat $viruses; } > last; wait $!";
    shell.says(1, script, &["copy39.zip", "changed while"]);
}

#[test]
fn an_encrypted_zip_is_called_one() {
    let shell = Shell::new();
    let mut zip = shell.bytes("testdata/sourmash/bacteria.zip");
    // The lowest bit of the flags, 8 bytes into each entry of the directory, marks encryption.
    for entry in memchr::memmem::find_iter(&zip.clone(), b"PK\x01\x02") {
        zip[entry + 8] |= 1;
    }
    shell.write("locked.zip", zip);
    shell.refuses(
        1,
        "lauter gather $mock locked.zip -o out.csv",
        &["locked.zip", "encrypted", "password"],
    );
}

#[test]
fn a_file_of_many_signatures_may_inflate_to_any_size() {
    let shell = Shell::new();
    // 70 MiB of text in about 80 KiB. White space stands in for hashes, which are slower to read.
    let sketch = r#"{"num":5,"ksize":21,"mins":[1,2,3]}"#;
    let signature = format!(
        r#"[{}{{"name":"twin","signatures":[{sketch}]}}]"#,
        " ".repeat(1 << 20)
    );
    shell.write("many.sig.gz", gzip(signature.as_bytes()).repeat(70));
    assert_eq!(
        shell
            .run("lauter sig cat many.sig.gz")
            .matches("twin")
            .count(),
        70
    );
}

#[test]
fn padding_after_the_last_gzip_member_is_ignored_and_other_bytes_are_not() {
    let shell = Shell::new();
    shell.run("gzip -dc testdata/viruses/dwv.fa.gz > plain.fa");
    let text = shell.bytes("plain.fa");
    let sketch = "lauter sketch dna -p scaled=10 --threads 2 given -o -";
    shell.write("given", &text);
    let expected = shell.run(sketch);
    let bgzf = [bgzf_block(&text), bgzf_block(b"")].concat();
    for (file, inflate) in [
        (gzip(&text), "serial"),
        (gzip(&text), "parallel"),
        (bgzf, "serial"),
    ] {
        let script = format!("LAUTER_INFLATE={inflate} {sketch}");
        for padding in [&b"\n"[..], b"\r\n", &[0; 1000], b"\0\0\n"] {
            shell.write("given", [&file, padding].concat());
            assert!(shell.run(&script) == expected, "{inflate}, {padding:?}");
        }
        shell.write("given", [&file[..], b"\n>more\nACGT\n"].concat());
        shell.says(1, &script, &["given", "not gzip"]);
    }
    shell.write("given", [&bgzf_block(&text)[..], b"\n"].concat());
    shell.says(0, sketch, &["end marker is missing"]);
}

#[test]
fn a_gather_csv_that_went_through_pandas_gives_the_same_summary() {
    let shell = Shell::new();
    let floats = [
        "ksize",
        "scaled",
        "query_bp",
        "unique_intersect_bp",
        "query_n_hashes",
        "total_weighted_hashes",
    ];
    shell.write(
        "pandas.csv",
        through_pandas(&shell.text("testdata/sourmash/mock.csv"), &floats),
    );
    let summary = |file| shell.run(&format!("lauter tax metagenome -g {file} -t $lineages"));
    assert_eq!(summary("pandas.csv"), summary("$gathered"));
}

#[test]
fn a_manifest_that_went_through_pandas_lists_the_same_sketches() {
    let shell = Shell::new();
    shell.run("lauter sig collect $mock $bacteria -F csv -o clean.csv");
    let floats = ["ksize", "num", "scaled", "n_hashes"];
    let table = String::from_utf8(through_pandas(&shell.text("clean.csv"), &floats)).unwrap();
    let listing = |file| shell.run(&format!("lauter sig fileinfo {file} | grep -v '{file}'"));
    for [yes, no] in [
        [",True,", ",False,"],
        [",1.0,", ",0.0,"],
        [",TRUE,", ",FALSE,"],
    ] {
        shell.write(
            "pandas.csv",
            table.replace(",True,", yes).replace(",False,", no),
        );
        assert_eq!(listing("pandas.csv"), listing("clean.csv"));
    }
    shell.write("pandas.csv", table.replace(",True,", ",perhaps,"));
    shell.says(
        1,
        "lauter sig fileinfo pandas.csv",
        &["line 2", "perhaps", "with_abundance"],
    );
}

#[test]
fn a_matrix_may_have_a_column_of_row_names() {
    let shell = Shell::new();
    let plotted = |table: &str| {
        shell.write("matrix.csv", table);
        shell.run("lauter plot matrix.csv -o out.svg; cat out.svg")
    };
    let expected = plotted("a,b\n1,0.5\n0.5,1\n");
    assert_eq!(plotted(",a,b\n0,1.0,0.5\n1,0.5,1.0\n"), expected);
    assert_eq!(
        plotted("\"\",\"a\",\"b\"\n\"a\",1,0.5\n\"b\",0.5,1\n"),
        expected
    );
    assert_eq!(plotted(",Unnamed: 0,a,b\n0,a,1,0.5\n1,b,0.5,1\n"), expected);
}

#[test]
fn an_index_of_any_name_gives_its_taxonomy() {
    let shell = Shell::new();
    shell.run("lauter index db.lauter $bacteria --taxonomy $lineages; mv db.lauter db.idx");
    let summary = |file| shell.run(&format!("lauter tax metagenome -g $gathered -t {file}"));
    assert_eq!(summary("db.idx"), summary("$lineages"));
}

#[test]
fn a_gather_csv_of_no_bytes_may_be_from_a_killed_job() {
    let shell = Shell::new();
    shell.write("g.csv", "");
    for command in ["metagenome", "genome"] {
        shell.says(
            0,
            &format!("lauter tax {command} -g g.csv -t $lineages"),
            &["g.csv: the file is empty", "killed"],
        );
    }
}

#[test]
fn empty_lins_are_refused() {
    let shell = Shell::new();
    shell.write("empty.csv", "ident,lin\nNC_002951,\n");
    shell.write("lins.csv", "ident,lin\nNC_002951,0;1\n");
    shell.write("groups.csv", "name,lin\nsome,0\nnone,\n");
    for command in ["metagenome", "genome"] {
        let tax = format!("lauter tax {command} -g $gathered --lins");
        shell.refuses(
            1,
            &format!("{tax} -t empty.csv"),
            &["empty.csv", "every LIN is empty"],
        );
        shell.refuses(
            1,
            &format!("{tax} -t lins.csv --lingroup groups.csv"),
            &["groups.csv: line 3", "`none`"],
        );
    }
}

#[test]
fn a_summary_by_lingroup_has_only_the_positions_of_the_groups() {
    let shell = Shell::new();
    shell.write("lins.csv", "ident,lin\nNC_002951,0;1;2;3;4\n");
    shell.write("groups.csv", "name,lin\nwide,0;1\nnarrow,0;1;2;3\n");
    shell.run("lauter tax metagenome -g $gathered -t lins.csv --lins --lingroup groups.csv -F csv_summary > out.csv");
    // As from sourmash 4.9.4.
    assert_eq!(shell.column("out.csv", "rank"), ["1", "1", "3", "3"]);
    assert_eq!(
        shell.column("out.csv", "lineage"),
        ["0;1", "unclassified", "0;1;2;3", "unclassified"]
    );
}

#[test]
fn a_minimum_abundance_that_empties_a_genome_gets_a_warning() {
    let shell = Shell::new();
    let genome = "testdata/viruses/dwv.fa.gz";
    for command in [
        format!("dist -m 2 {genome} {genome}"),
        format!("dist -m 2 -i {genome} {genome}"),
        format!("sketch dna -p scaled=10 --min-abundance 2 {genome} -o -"),
        format!("sketch dna -p scaled=10 --min-abundance 2 --singleton {genome} -o -"),
    ] {
        shell.says(
            0,
            &format!("lauter {command}"),
            &["warning", "dwv.fa.gz", "occurs 2 times", "empty"],
        );
    }
    // A tandem repeat of 40 bases leaves a few k-mers.
    let repeat = "ACGGTCATTGCAGGCTTAACCGTAGCATCGGATTACAGGC";
    shell.run(&format!(
        "{{ gzip -dc {genome}; printf '\\n>repeat\\n{repeat}{repeat}\\n'; }} > repeats.fa"
    ));
    shell.says(
        0,
        "lauter dist -m 2 repeats.fa repeats.fa",
        &["repeats.fa: only 0.", "% of the k-mers occur 2 times"],
    );
    let reads = shell.exits(0, "lauter dist -m 2 testdata/reads/bee.fq.gz $viruses");
    assert!(!reads.stderr.contains("warning"), "{}", reads.stderr);
}

#[test]
fn fasta_files_without_a_signature_in_a_folder_get_a_warning() {
    let shell = Shell::new();
    shell.run("mkdir db; cp testdata/viruses/{dwv,vdv1}.fa.gz db");
    shell.refuses(
        1,
        "lauter sig cat db -o db.zip",
        &["no files that end in .sig", "lauter sketch"],
    );
    shell.run("lauter sketch dna db/dwv.fa.gz --output-dir db");
    shell.says(
        0,
        "lauter sig cat db -o db.zip",
        &["warning", "FASTA files (db/vdv1.fa.gz)"],
    );
    shell.run("lauter sketch dna db/vdv1.fa.gz -o db/vdv1.sig");
    assert!(
        !shell
            .exits(0, "lauter sig cat db -o db.zip")
            .stderr
            .contains("warning")
    );
}

#[test]
fn an_index_that_is_shorter_than_its_header_says_is_refused() {
    let shell = Shell::new();
    let index = shell.bytes("testdata/formats/v1.lauter");
    for size in [8, 40, index.len() / 2, index.len() - 1] {
        shell.write("short", &index[..size]);
        shell.refuses(
            1,
            "lauter gather $mock short -o out.csv",
            &["short", "truncated"],
        );
    }
}

#[test]
fn an_index_that_is_overwritten_while_it_is_mapped_is_an_error() {
    let shell = Shell::new();
    shell.run("lauter index whole.lauter $bacteria; lauter index larger.lauter $viruses $bacteria; mkfifo last");
    // With one thread, the pipe is opened only after the index.
    let during_gather = |change| {
        format!(
            "cp whole.lauter db.lauter; lauter --threads 1 gather $mock db.lauter last -o out.csv &
             {{ {change}; cat $bacteria; }} > last; wait $!"
        )
    };
    for change in [
        ": > db.lauter",
        "head -c 5000 whole.lauter > db.lauter",
        "cp larger.lauter db.lauter",
    ] {
        shell.says(
            1,
            &during_gather(change),
            &["db.lauter", "cut short or overwritten"],
        );
        assert_eq!(
            shell.files(),
            ["db.lauter", "larger.lauter", "whole.lauter"]
        );
    }
    shell.run(&during_gather("mv larger.lauter db.lauter"));
}

#[test]
fn a_report_warns_of_results_that_were_not_made_alike() {
    let shell = Shell::new();
    shell.run(
        "cp testdata/viruses/dwv.fa.gz a.fa.gz; cp a.fa.gz b.fa.gz
         lauter sketch dna -p k=21,k=31,scaled=10 testdata/viruses/{dwv,vdv1}.fa.gz -o both.zip
         lauter sig extract both.zip --name dwv -o part.zip; lauter index same.lauter both.zip
         lauter profile a.fa.gz -d both.zip -o a",
    );
    let plan = shell.run("lauter profile a.fa.gz -d both.zip -o a --plan");
    let plan: serde_json::Value = serde_json::from_str(&plan).unwrap();
    let warnings = |arguments: &str| {
        shell.run(&format!("lauter profile b.fa.gz {arguments} -o b"));
        let said = shell
            .exits(0, "lauter report a/a.result.json b/b.result.json -o joined")
            .stderr;
        said.lines()
            .filter(|line| line.contains("profiled with different"))
            .collect::<String>()
    };
    assert_eq!(warnings("-d same.lauter"), "");
    assert_eq!(
        warnings(&format!(
            "-d part.zip --database-id {}",
            plan["database_id"]
        )),
        ""
    );
    assert!(warnings("-d part.zip").contains("`b` has database_id=1-"));
    assert!(warnings("-d both.zip -k 21").contains("`a` has k=31, and `b` has k=21"));
    assert!(
        warnings("-d both.zip --scaled 20").contains("`a` has scaled=10, and `b` has scaled=20")
    );
    assert!(warnings("-d both.zip --min-ani 0.9").contains("min_ani=0.9"));
}
