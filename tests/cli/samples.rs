//! Samples and genomes as people keep them: see `docs/samples.md`.

use serde_json::Value;

use crate::shell::Shell;

const PROFILE: &str = "lauter profile testdata/reads/bee.fq.gz --scaled 10 -o out";

/// A folder with the reads `a_R1.fq` to `b_R2.fq`, whose names pair up, and the genomes `dwv.fa` and `vdv1.fa`.
fn workspace() -> Shell {
    let shell = Shell::new();
    for (sample, mate) in [("a", 1), ("a", 2), ("b", 1), ("b", 2)] {
        shell.write(
            &format!("{sample}_R{mate}.fq"),
            format!("@{sample}7/{mate}\nACGT\n+\nFFFF\n"),
        );
    }
    shell.run("for virus in dwv vdv1; do gzip -dc testdata/viruses/$virus.fa.gz > $virus.fa; done");
    shell
}

fn plan(samples: &str) -> String {
    format!("lauter profile --plan -d $viruses -o out {samples}")
}

/// Each sample as `NAME: FILE FILE`.
fn planned(shell: &Shell, samples: &str) -> Vec<String> {
    let plan: Value = serde_json::from_str(&shell.run(&plan(samples))).unwrap();
    let describe = |sample: &Value| {
        let files: Vec<_> = sample["files"]
            .as_array()
            .unwrap()
            .iter()
            .map(|file| file.as_str().unwrap())
            .collect();
        format!("{}: {}", sample["name"].as_str().unwrap(), files.join(" "))
    };
    plan["samples"]
        .as_array()
        .unwrap()
        .iter()
        .map(describe)
        .collect()
}

/// The first words of the names of the genomes that were sketched.
fn indexed(shell: &Shell, output: &str) -> Vec<String> {
    shell.run(&format!(
        "rm -f names.csv; lauter sig manifest {output}/genomes.lauter -o - | tail -n +2 > names.csv"
    ));
    shell
        .column("names.csv", "name")
        .iter()
        .map(|name| name.split(' ').next().unwrap().into())
        .collect()
}

#[test]
fn a_taxprofiler_sheet_merges_runs_but_not_platforms() {
    let shell = workspace();
    shell.write(
        "sheet.csv",
        "sample,run_accession,instrument_platform,fastq_1,fastq_2,fasta\n\
         gut,1,ILLUMINA,a_R1.fq,a_R2.fq,\ngut,2,OXFORD_NANOPORE,b_R1.fq,,\ngut,3,ILLUMINA,b_R2.fq,,\n\
         soil,4,ILLUMINA,,,dwv.fa\n",
    );
    assert_eq!(
        planned(&shell, "--samples sheet.csv"),
        [
            "gut_short: a_R1.fq a_R2.fq b_R2.fq",
            "gut_long: b_R1.fq",
            "soil: dwv.fa"
        ]
    );
}

#[test]
fn a_mag_sheet_keeps_short_and_long_reads_apart() {
    let shell = workspace();
    shell.write(
        "sheet.csv",
        "sample,group,short_reads_1,short_reads_2,long_reads\ngut,0,a_R1.fq,a_R2.fq,b_R1.fq\nsoil,0,,,b_R2.fq\n",
    );
    assert_eq!(
        planned(&shell, "--samples sheet.csv"),
        [
            "gut_short: a_R1.fq a_R2.fq",
            "gut_long: b_R1.fq",
            "soil: b_R2.fq"
        ]
    );
}

#[test]
fn a_column_of_files_that_is_not_used_is_named() {
    let shell = workspace();
    shell.write(
        "sheet.csv",
        "sample,fastq_1,fastq2,reads\ngut,a_R1.fq,a_R2.fq,1000\n",
    );
    let said = shell.exits(0, &plan("--samples sheet.csv")).stderr;
    assert!(
        said.contains("`fastq2`") && !said.contains("`reads`"),
        "{said}"
    );
}

#[test]
fn mates_that_do_not_belong_together_are_named() {
    let shell = workspace();
    assert_eq!(
        shell
            .exits(0, &plan("-1 a_R1.fq b_R1.fq -2 a_R2.fq b_R2.fq"))
            .stderr,
        ""
    );
    shell.run("cp a_R2.fq c_R2.fq; cp b_R1.fq c_R1.fq");
    shell.says(
        0,
        &plan("-1 a_R1.fq -2 c_R2.fq"),
        &["a_R1.fq and c_R2.fq", "their names"],
    );
    shell.says(0, &plan("-1 c_R1.fq -2 c_R2.fq"), &["`b7/1` and `a7/2`"]);
    shell.says(2, &plan("-1 a_R1.fq -2 ./a_R1.fq"), &["given twice"]);
    shell.says(
        0,
        &plan("a_R1.fq a_R2.fq"),
        &["warning", "are mates", "--samples"],
    );
}

#[test]
fn a_folder_of_reads_is_one_sample() {
    let shell = workspace();
    shell.run("mkdir -p run/gut; cp a_R?.fq dwv.fa run/gut; cp b_R1.fq run/gut/.part.fq; echo hi > run/gut/notes.txt");
    assert_eq!(
        planned(&shell, "run/gut/"),
        ["gut: run/gut/a_R1.fq run/gut/a_R2.fq"]
    );
    shell.says(1, &plan("run"), &["--samples"]);
    shell.run("cp b_R?.fq run/gut");
    shell.says(0, &plan("run/gut"), &["seems to hold several: a, b"]);
}

#[test]
fn formats_that_need_converting_are_named_wherever_they_are_given() {
    let shell = workspace();
    let formats: [(&[u8], &str); 5] = [
        (b"NCBI.sra", "fasterq-dump"),
        (b"CRAM", "samtools fastq"),
        (b"\x8bPOD\r\n\x1a\n", "dorado"),
        (b"\x89HDF\r\n\x1a\n", "pod5 convert"),
        (
            b"\0\0\0\0\x2a\0\0\0\0\0\0\0\x03\0\x04\0\x15\0\0\0",
            "mash info",
        ),
    ];
    shell.run("mkdir folder");
    for (magic, converter) in formats {
        shell.write("folder/file", [magic, &[0; 100]].concat());
        for command in [
            "profile folder/file -d $viruses -o out",
            "profile folder -d $viruses -o out",
            "profile a_R1.fq -d folder/file -o out",
            "sketch dna folder/file -o a.sig",
            "gather $bee folder/file",
        ] {
            shell.says(1, &format!("lauter {command}"), &["folder/file", converter]);
        }
    }
}

#[test]
fn an_ncbi_download_gives_its_genomes_and_nothing_else() {
    let shell = workspace();
    shell.run(
        "one=ncbi/data/GCF_000000001.1 two=ncbi/data/GCF_000000002.1; mkdir -p $one $two ncbi/.cache
         cp dwv.fa $one/GCF_000000001.1_ASM1v1_genomic.fna; cp vdv1.fa $two/genomic.fna
         for file in $one/cds_from_genomic.fna $one/rna.fna $one/._a.fna ncbi/.cache/a.fna; do cp dwv.fa $file; done
         cp testdata/proteins.faa $one/protein.faa; cp a_R1.fq ncbi; printf 'a\\t9\\n' > $two/genomic.fna.fai
         printf '> A quote\\nThese are my genomes.\\n' > ncbi/README.md; ln -s .. $one/loop; ln -s gone ncbi/latest
         printf 'GCF_000000001.1\\td__A;p__B\\nGCF_000000002.1\\td__A;p__C\\n' > lineages.tsv",
    );
    let passed_over = [
        "cds_from_genomic.fna",
        "protein.faa: proteins",
        "a_R1.fq: reads",
    ];
    shell.says(
        0,
        &format!("{PROFILE} -d ncbi -t lineages.tsv"),
        &passed_over,
    );
    let names = indexed(&shell, "out");
    assert!(
        names.len() == 2
            && names[0].starts_with("GCF_000000001.1")
            && names[1] == "GCF_000000002.1",
        "{names:?}"
    );
}

#[test]
fn a_damaged_genome_in_a_folder_is_an_error() {
    let shell = workspace();
    shell.run("mkdir g; cp dwv.fa g; echo '<html>' > g/failed.fna.gz");
    shell.says(
        1,
        &format!("{PROFILE} -d g"),
        &["failed.fna.gz", "web page"],
    );
}

#[test]
fn samples_and_outputs_in_the_genome_folder_are_not_references() {
    let shell = workspace();
    shell.run("mkdir g; cp dwv.fa g; cp vdv1.fa g/assembly.fa");
    for output in ["g/out", "g/out", "g", "g"] {
        let plan = shell.run(&format!(
            "run='lauter profile g/assembly.fa -d g --scaled 10 -o {output}'; $run >&2; $run --plan"
        ));
        assert!(!plan.contains(".sig"), "{plan}");
        assert_eq!(indexed(&shell, output), ["dwv"]);
    }
}

#[test]
fn lists_and_signatures_beside_genomes_give_each_genome_once() {
    let shell = workspace();
    shell.run(
        "mkdir g; cp dwv.fa g; lauter sketch dna -p scaled=1000 dwv.fa -o g/dwv.fa.sig
         lauter sketch dna -p scaled=10 vdv1.fa --name vdv1 -o g/vdv1.sig
         mkdir lists; printf '../g/dwv.fa\\r\\ng/dwv.fa\\r\\ng/vdv1.sig\\r\\n' > lists/all.txt",
    );
    for references in ["g", "lists/all.txt"] {
        shell.run(&format!(
            "rm -rf out; {PROFILE} -d {references} --threshold-bp 500"
        ));
        assert_eq!(indexed(&shell, "out"), ["dwv"]);
        assert_eq!(shell.column("out/bee.gather.csv", "name").len(), 2);
    }
}

#[test]
fn each_record_makes_many_genomes_of_one_file_and_is_suggested() {
    let shell = workspace();
    shell.says(
        0,
        &format!("cat dwv.fa vdv1.fa > all.fa; {PROFILE} -d all.fa"),
        &["all.fa", "--each-record"],
    );
    assert_eq!(indexed(&shell, "out"), ["all"]);
    shell.run(&format!("{PROFILE} -d all.fa --each-record"));
    assert_eq!(indexed(&shell, "out"), ["NC_004830.2", "NC_006494.1"]);
    shell.says(
        2,
        &format!("{PROFILE} -d $viruses --each-record"),
        &["FASTA"],
    );

    let among_others = shell
        .exits(0, &format!("{PROFILE} -d all.fa dwv.fa"))
        .stderr;
    assert!(!among_others.contains("--each-record"), "{among_others}");
}

#[test]
fn rna_is_read_on_the_advice_of_the_warning_and_a_rerun_notices_the_flag() {
    let shell = workspace();
    shell.run("gzip -dc testdata/reads/bee.fq.gz | sed '2~4y/T/U/' > rna.fq");
    let profile = "lauter profile rna.fq -d dwv.fa --scaled 10 -o out";
    shell.says(0, profile, &["--u-as-t"]);
    assert_eq!(shell.column("out/samples.tsv", "genomes"), ["0"]);
    shell.run(&format!("{profile} --u-as-t"));
    assert_eq!(shell.column("out/samples.tsv", "genomes"), ["1"]);
    let classified = |reads: &str| {
        shell.run(&format!(
            "lauter classify {reads} -d dwv.fa --scaled 10 -o -"
        ))
    };
    assert!(classified("rna.fq --u-as-t") == classified("testdata/reads/bee.fq.gz"));
}
