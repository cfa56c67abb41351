//! Large containers, and the files of every released format version.

use lauter::{Collection, Signature};

use serde_json::Value;

use crate::shell::Shell;

#[test]
fn a_zip_holds_more_than_65535_members() {
    let shell = Shell::new();
    shell.write(
        "many.fa",
        (0..66_000)
            .map(|n| format!(">r{n}\nACGTA\n"))
            .collect::<String>(),
    );
    shell.run("lauter sketch dna -p k=4,scaled=1 --singleton many.fa -o many.zip");
    let loaded = Collection::open([shell.path("many.zip")])
        .unwrap()
        .signatures()
        .unwrap();
    assert!(
        loaded
            .iter()
            .map(Signature::name)
            .eq((0..66_000).map(|n| format!("r{n}")))
    );
}

#[test]
fn the_version_1_index_opens_whole() {
    let shell = Shell::new();
    shell.run("lauter index --verify testdata/formats/v1.lauter");
    let back =
        shell.run("lauter index back.zip testdata/formats/v1.lauter; lauter sig cat back.zip");
    assert!(back == shell.run("lauter sig cat $viruses testdata/sourmash/viruses-num.sig $mock"));
    shell.run("lauter gather $bee testdata/formats/v1.lauter --threshold-bp 100 -o bee.csv");
    assert_eq!(
        shell.column("bee.csv", "f_match"),
        shell.column("testdata/sourmash/bee.csv", "f_match")
    );
    let summary = |taxonomy| {
        shell.run(&format!(
            "lauter tax metagenome -g bee.csv -F kreport -t {taxonomy}"
        ))
    };
    assert_eq!(summary("testdata/formats/v1.lauter"), summary("$lineages"));
}

#[test]
fn the_version_1_result_opens_whole() {
    let shell = Shell::new();
    shell.run("lauter report testdata/formats/v1.result.json -o out");
    let page = shell.text("out/report.html");
    let data = page
        .split(r#"type="application/json">"#)
        .nth(1)
        .unwrap()
        .split("</script>")
        .next()
        .unwrap();
    let shown: Value = serde_json::from_str(data).unwrap();
    assert_holds(
        &shown["samples"][0],
        &serde_json::from_slice(&shell.bytes("testdata/formats/v1.result.json")).unwrap(),
    );
    assert_eq!(shell.column("out/samples.tsv", "limits"), ["no_evidence"]);
}

#[test]
fn every_version_of_the_evidence_is_used() {
    for version in ["v1", "v2"] {
        let shell = Shell::new();
        shell.run(&format!(
            "lauter profile testdata/formats/{version}.sig -k 21 -d testdata/formats/v1.lauter -o out"
        ));
        let columns = ["reads", "read_length", "kind", "error_rate_source"];
        let row = columns.map(|column| shell.column("out/samples.tsv", column).remove(0));
        assert_eq!(row, ["500", "72", "short_reads", "measured"]);
    }
}

/// `shown` has every value of `stored` in its place, and may have more fields.
fn assert_holds(shown: &Value, stored: &Value) {
    match stored {
        Value::Object(fields) => fields
            .iter()
            .for_each(|(name, value)| assert_holds(&shown[name], value)),
        Value::Array(items) => {
            assert_eq!(shown.as_array().unwrap().len(), items.len());
            items
                .iter()
                .enumerate()
                .for_each(|(number, item)| assert_holds(&shown[number], item));
        }
        _ => assert_eq!(shown, stored),
    }
}

#[test]
fn an_index_that_is_cut_foreign_or_newer_is_refused() {
    let shell = Shell::new();
    let index = shell.bytes("testdata/formats/v1.lauter");
    let newer = [&index[..8], &[2], &index[9..]].concat();
    for (bytes, cause) in [
        (&index[..999], "truncated"),
        (b"index", "not a lauter index"),
        (&newer, "upgrade"),
    ] {
        shell.write("bad.lauter", bytes);
        shell.refuses(
            1,
            "lauter gather $bee bad.lauter -o out.csv",
            &["bad.lauter", cause],
        );
    }
}

#[test]
fn a_zip_of_branchwater_with_its_blank_zip64_fields_is_read() {
    let shell = Shell::new();
    shell.run(
        "lauter sig cat testdata/branchwater.zip -o theirs.sig
         lauter sketch dna testdata/viruses/dwv.fa.gz -p k=21,scaled=100 --name dwv -o ours.sig
         cmp ours.sig theirs.sig",
    );
}

#[test]
fn an_index_takes_genomes_adds_each_once_and_says_when_it_is_replaced() {
    let shell = Shell::new();
    shell.run(
        "lauter index db.lauter testdata/viruses/dwv.fa.gz -k 21 --scaled 20 -t $lineages
         for _ in 1 2; do lauter index --append db.lauter testdata/viruses; done
         lauter sig manifest db.lauter -o - | tail -n +2 > ours.csv
         lauter sig manifest $viruses -o - | tail -n +2 > theirs.csv",
    );
    assert_eq!(
        shell.column("ours.csv", "md5"),
        shell.column("theirs.csv", "md5")
    );
    let again =
        "cat testdata/viruses/* > all.fa.gz; lauter index db.lauter all.fa.gz --each-record";
    shell.says(0, again, &["4 sketches", "replace", "--append"]);
}
