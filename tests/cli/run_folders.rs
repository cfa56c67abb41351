//! `--samples FOLDER`, on folders as instruments, archives and lauter leave them.

use serde_json::Value;

use crate::shell::Shell;

/// Each sample that is found among `files`, with the number of its files; and what was said.
/// Files whose names differ only in the mark of the mate get reads of one name.
fn found(files: &str) -> (Vec<String>, String) {
    let shell = Shell::new();
    let printed = shell.exits(
        0,
        &format!(
            "for file in {files}; do
               mkdir -p run/$(dirname $file); read=$(echo $file | sed -E 's/_R[12]|_[12]\\.fq|\\/R[12]//')
               printf '@%s\\nACGT\\n+\\nFFFF\\n' $read > run/$file
             done
             lauter profile --plan --samples run -d $viruses -o run/out"
        ),
    );
    let plan: Value = serde_json::from_str(&printed.stdout).unwrap();
    let samples = plan["samples"].as_array().unwrap().iter();
    let described = samples.map(|one| {
        format!(
            "{} {}",
            one["name"].as_str().unwrap(),
            one["files"].as_array().unwrap().len()
        )
    });
    (described.collect(), printed.stderr)
}

#[test]
fn an_illumina_run_joins_lanes_and_chunks_but_not_namesakes() {
    let (samples, said) = found(
        "gut_1_S1_L00{1,2}_{R1,R2,I1}_00{1,2}.fastq Undetermined_S0_L001_R1_001.fastq \
         lane{1/soil_S2_L001,2/soil_S2_L002}_R1_001.fastq {a/Blank_S3,b/Blank_S4}_R{1,2}_001.fastq",
    );
    assert_eq!(
        samples,
        ["a_Blank_S3 2", "b_Blank_S4 2", "gut_1 8", "soil 2"]
    );
    assert!(
        said.contains("gut_1: 4 pairs") && said.contains("left out run/Undetermined"),
        "{said}"
    );
}

#[test]
fn a_nanopore_run_has_a_sample_for_each_barcode_that_passed() {
    let (samples, said) = found(
        "fastq_{pass,fail}/{barcode01,patient,unclassified}/chunk_{0,1,2}.fastq fastq_pass/barcode02/.hidden",
    );
    assert_eq!(samples, ["barcode01 3", "patient 3"]);
    assert!(said.contains("barcode02: no reads"), "{said}");
    let (samples, _) = found(
        "{mon,tue}/fastq_pass/barcode01/a.fastq soil/fastq_pass/FAX00001_pass_0a1b2c3d_{0,1}.fastq",
    );
    assert_eq!(samples, ["mon_barcode01 1", "tue_barcode01 1", "soil 2"]);
}

#[test]
fn archives_and_providers_name_a_sample_by_its_files_or_its_folder() {
    let (samples, _) =
        found("SRR1{_1,_2,}.fq mouse_{1,2}.fastq gut/R{1,2}.fq soil_L{1,2}_{1,2}.fq out/x.fq");
    assert_eq!(
        samples,
        ["SRR1 3", "gut 2", "mouse_1 1", "mouse_2 1", "soil 4"]
    );
}

#[test]
fn an_earlier_output_stands_in_for_the_reads_and_metadata_reach_the_page() {
    let shell = Shell::new();
    shell.run(
        "mkdir run; cp testdata/reads/{bee,mock}.fq.gz run; printf 'sample,host\\nbee,honeybee\\n' > hosts.csv
         lauter profile --samples run -d $viruses -o first; rm -r run
         lauter profile --samples first --metadata hosts.csv -d $viruses -o again; cmp first/species.tsv again/species.tsv",
    );
    assert!(shell.text("again/report.html").contains("honeybee"));
}

#[test]
fn reads_that_follow_the_database_are_named() {
    let script = "lauter profile -d $viruses testdata/reads/bee.fq.gz -o out";
    Shell::new().refuses(2, script, &["bee.fq.gz", "before -d"]);
}

#[test]
fn chunks_in_one_folder_go_by_their_barcodes_and_rejected_reads_are_left_out() {
    let (samples, _) = found(
        "FAX12345_{pass,fail}_{barcode01,my_alias,unclassified}_1a2b3c4d_5e6f7a8b_{0,7}.fastq \
         soil/20240101_1200_MN1_FAX1_ab/fastq_pass/FAX12345_pass_1a2b3c4d_5e6f7a8b_{0,7}.fastq \
         fail_reads/m84.bc2001.fastq m84.unassigned.fastq V300_L01_undecoded_{1,2}.fq Undetermined-fever_S9_R1_001.fastq",
    );
    assert_eq!(
        samples,
        [
            "Undetermined-fever 1",
            "barcode01 2",
            "my_alias 2",
            "soil 2"
        ]
    );
}

#[test]
fn runs_and_replicates_stay_apart_and_doubtful_files_get_a_warning() {
    let (samples, said) = found(
        "run1/a_S1_L001_R1_001.fastq run2/a_S1_L002_R1_001.fastq b_S2_L00{1_R1,1_R2,2_R1}_001.fastq",
    );
    assert_eq!(samples, ["run1_a 1", "run2_a 1", "b 3"]);
    assert!(
        said.contains("b_S2_L002_R1_001.fastq has no mate"),
        "{said}"
    );

    let shell = Shell::new();
    shell.run("mkdir run; cp testdata/reads/bee.fq.gz run/x.fq.gz; gzip -dk run/x.fq.gz; cp testdata/reads/bee.fq.gz run/rep_R1.fq.gz; cp testdata/reads/mock.fq.gz run/rep_R2.fq.gz");
    shell.says(
        0,
        "lauter profile --plan --samples run -d $viruses -o out",
        &["rep_R1: 1 file", "rep_R2: 1 file", "count twice"],
    );
}
