//! BAM gives what the same reads give as FASTQ. `testdata/bam/aligned.fq.gz` is what `samtools fastq` makes
//! of `aligned.bam`, which has reads of both strands, and secondary alignments.

use crate::shell::Shell;

const BAM: &str = "testdata/bam/aligned.bam";
const FASTQ: &str = "testdata/bam/aligned.fq.gz";

#[test]
fn each_read_comes_once_and_as_it_was_sequenced() {
    Shell::new().run(&format!(
        "lauter classify {BAM} -d testdata/nanopore/lambda.fa.gz --exclude lambda -o all.fq
         gzip -dc {FASTQ} | cmp - all.fq"
    ));
}

#[test]
fn a_sketch_of_bam_is_that_of_its_fastq_in_any_packing() {
    let shell = Shell::new();
    // Repeats make it several chunks long, and gzip cuts those within records.
    shell.run(&format!(
        "for n in $(seq 20); do cat {BAM} >> many.bam; cat {FASTQ} >> many.fq.gz; done
         gzip -dc many.bam > raw.bam; gzip < raw.bam > zipped.bam"
    ));
    let sketch = |input: &str| {
        shell.run(&format!(
            "lauter sketch dna -p scaled=10,abund {input} --name s -o - | grep -o '\"mins\".*'"
        ))
    };
    let expected = sketch("many.fq.gz");
    for input in [
        "many.bam",
        "many.bam --threads 5",
        "raw.bam",
        "zipped.bam",
        "<(cat many.bam)",
    ] {
        assert!(sketch(input) == expected, "{input}");
    }
}

#[test]
fn a_cut_or_damaged_bam_is_refused() {
    let shell = Shell::new();
    // Its last 28 bytes are the empty block that ends it.
    for (make, cause) in [
        (format!("head -c -28 {BAM}"), "truncated"),
        (format!("head -c -2000 {BAM}"), "truncated"),
        (format!("gzip -dc {BAM} | head -c -10"), "truncated"),
        (
            format!("gzip -dc {BAM}; yes | sed 99q || true"),
            "after 400 reads",
        ),
    ] {
        shell.run(&format!("({make}) > bad.bam"));
        shell.refuses(
            1,
            "lauter sketch dna bad.bam -o out.sig",
            &["bad.bam", cause],
        );
    }
}
