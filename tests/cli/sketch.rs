//! Sequence files in the forms that people have.

use crate::shell::Shell;

const SKETCH: &str = "lauter sketch dna -p k=21,scaled=20,abund --name x -o -";

/// A signature from its parameters on, and so without its file name.
fn sketch_in(json: &str) -> &str {
    &json[json.find("\"signatures\"").unwrap()..]
}

fn with_reads() -> (Shell, String) {
    let shell = Shell::new();
    shell.run("gzip -dc testdata/reads/mock.fq.gz | sed -n 1,800p > reads.fq");
    let clean = shell.run(&format!("{SKETCH} reads.fq"));
    (shell, clean)
}

#[test]
fn every_layout_of_the_same_reads_gives_the_same_sketch() {
    let (shell, clean) = with_reads();
    let text = shell.text("reads.fq");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    let variants: [Vec<u8>; 8] = [
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace("\n@SIM", "\n\n@SIM").into(),
        text.replace("\n@SIM", "\n@trimmed away\n\n+\n\n@SIM")
            .into(),
        text.to_lowercase().trim_end().into(),
        format!("\u{feff}{text}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for (number, variant) in variants.iter().enumerate() {
        shell.write("variant", variant);
        assert!(
            sketch_in(&shell.run(&format!("{SKETCH} variant"))) == sketch_in(&clean),
            "variant {number}"
        );
    }
}

#[test]
fn every_way_of_naming_the_same_reads_gives_the_same_sketch() {
    let (shell, clean) = with_reads();
    for script in [
        "gzip -c reads.fq | SKETCH -",
        "SKETCH <(gzip -c reads.fq)",
        "mkfifo pipe; cat reads.fq > pipe & SKETCH pipe",
        "sed -n 1,400p reads.fq | gzip > a; sed 1,400d reads.fq | gzip > b; SKETCH a b",
        "cat a b > joined.fa; SKETCH joined.fa",
        "cp reads.fq 'my {lane} 1.fq'; SKETCH my*",
        "printf '\\357\\273\\277\"my {lane} 1.fq\" \\r\\n\\r\\n' > list; SKETCH --from-file list",
        "gzip -c reads.fq > c; LAUTER_INFLATE=parallel SKETCH c",
        "LAUTER_KERNEL=portable SKETCH reads.fq --threads 64",
        "sed '2~4s/T/U/g' reads.fq | SKETCH --u-as-t -",
        "cp reads.fq $'caf\\351.fq'; SKETCH caf*",
    ] {
        assert!(
            sketch_in(&shell.run(&script.replace("SKETCH", SKETCH))) == sketch_in(&clean),
            "{script}"
        );
    }
}

#[test]
fn min_abundance_equals_filtering_afterwards() {
    let shell = Shell::new();
    let direct = shell.run(&format!(
        "{SKETCH} testdata/reads/bee.fq.gz --min-abundance 3"
    ));
    assert!(sketch_in(&direct) == sketch_in(&shell.run("lauter sig filter $bee -m 3")));
}

#[test]
fn counts_go_beyond_32_bits() {
    let shell = Shell::new();
    shell.write("a.fa", format!(">a\n{}\n", "A".repeat(100_030)));
    shell.run("lauter sketch dna -p scaled=1,abund a.fa -o 0.sig");
    shell.run(
        "for n in $(seq 16); do lauter sig merge $((n - 1)).sig $((n - 1)).sig -o $n.sig; done",
    );
    for file in ["all.zip", "all.lauter"] {
        let json = shell.run(&format!(
            "lauter sig cat 16.sig -o {file}; lauter sig cat {file}"
        ));
        assert!(json.contains("\"abundances\":[6553600000]"), "{json}");
    }
}

#[test]
fn an_output_is_replaced_unless_append_is_given() {
    let shell = Shell::new();
    for file in [
        "out.sig",
        "out.sig.gz",
        "out.zip",
        "out.sqldb",
        "out.lauter",
    ] {
        for (flag, expected) in [("", 1), ("", 1), ("--append", 2), ("--append", 3)] {
            shell.run(&format!(
                "lauter sketch dna testdata/viruses/dwv.fa.gz -o {file} {flag}"
            ));
            assert_eq!(
                shell
                    .run(&format!("lauter sig describe {file}"))
                    .matches("md5:")
                    .count(),
                expected,
                "{file}"
            );
        }
    }
}

#[test]
fn a_default_output_that_exists_is_kept_unless_forced() {
    let shell = Shell::new();
    shell.write("dwv.fa.gz.sig", "earlier");
    shell.refuses(
        0,
        "lauter sketch dna testdata/viruses/dwv.fa.gz",
        &["dwv.fa.gz.sig exists"],
    );
    shell.run("lauter sketch dna -f testdata/viruses/dwv.fa.gz");
    assert!(shell.text("dwv.fa.gz.sig").contains("mins"));
}

#[test]
fn a_sketch_that_is_likely_a_mistake_is_written_with_a_warning() {
    let shell = Shell::new();
    for (script, warning) in [
        ("lauter sketch dna - < /dev/null", "no sequences"),
        (
            "lauter sketch dna -p k=81 testdata/reads/bee.fq.gz",
            "smaller k",
        ),
        ("lauter sketch dna testdata/proteins.faa", "sketch protein"),
        (
            "lauter sketch protein testdata/viruses/dwv.fa.gz",
            "sketch translate",
        ),
        (
            "gzip -dc testdata/viruses/dwv.fa.gz | tr T U | lauter sketch dna -",
            "--u-as-t",
        ),
        (
            "gzip -dc testdata/viruses/dwv.fa.gz | tr ACGT 0123 | lauter sketch dna -",
            "colour space",
        ),
    ] {
        shell.says(
            0,
            &format!("{script} -o out.sig; grep -q mins out.sig; rm out.sig"),
            &["warning", warning],
        );
    }
}
