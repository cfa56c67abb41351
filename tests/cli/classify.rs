//! `lauter classify`. The truth is what the simulation put in, and each read's name starts with it.

use std::ops::Range;

use crate::lab::{Lab, other_strand};
use crate::shell::Shell;

const CLASSIFY: &str = "lauter classify -d g -t l.csv --scaled 20";
const ONE: &str = "B;P;C;O;F;G;G one";
const GENUS: &str = "B;P;C;O;F;G";

/// References in `g/`: two species of one genus, one of another phylum, and one that is in no sample.
/// The sample has those three, an unknown relative of the first, and a host.
struct Community {
    lab: Lab,
    sources: Vec<(&'static str, Vec<u8>)>,
}

impl Community {
    fn new() -> Self {
        let mut lab = Lab::new();
        let one = lab.random(40_000);
        let mut diverged = |bases: &[u8], identity: f64| -> Vec<u8> {
            let other = |base: u8, step: usize| {
                b"ACGT"[(b"ACGT".iter().position(|&known| known == base).unwrap() + step) % 4]
            };
            let step = |rng: &mut fastrand::Rng| {
                if rng.f64() < identity {
                    0
                } else {
                    rng.usize(1..4)
                }
            };
            bases
                .iter()
                .map(|&base| other(base, step(&mut lab.rng)))
                .collect()
        };
        let [strain, two, relative] = [0.99, 0.88, 0.85].map(|identity| diverged(&one, identity));
        let [far, absent, host] = [(); 3].map(|()| lab.random(40_000));
        lab.shell.run("mkdir g");
        for (name, bases) in [
            ("one", &one),
            ("two", &two),
            ("far", &far),
            ("absent", &absent),
        ] {
            lab.fasta(&format!("g/{name}.fa"), name, std::slice::from_ref(bases));
        }
        lab.shell.write(
            "l.csv",
            "ident,superkingdom,phylum,class,order,family,genus,species,taxpath\n\
             one,B,P,C,O,F,G,G one,2|3|4|5|6|7|8\n\
             two,B,P,C,O,F,G,G two,2|3|4|5|6|7|9\n\
             far,B,Q,D,R,E,H,H far,2|13|14|15|16|17|18\n\
             absent,B,Q,D,R,E,I,I absent,2|13|14|15|16|27|28\n",
        );
        let sources = vec![
            ("one", strain),
            ("two", two),
            ("far", far),
            ("relative", relative),
            ("host", host),
        ];
        Self { lab, sources }
    }

    /// The name and bases of reads of every source, shuffled.
    fn reads(&mut self, lengths: Range<usize>, error_rate: f64) -> Vec<(String, Vec<u8>)> {
        let mut reads = Vec::new();
        for (source, bases) in &self.sources {
            let fragments = self.lab.fragments(bases, 2.0, lengths.clone());
            let misread = self.lab.misread(&fragments, error_rate).into_iter();
            reads.extend(
                misread
                    .zip(0..)
                    .map(|(bases, number)| (format!("{source}:{number}"), bases)),
            );
        }
        self.lab.rng.shuffle(&mut reads);
        reads
    }

    fn write(&mut self, lengths: Range<usize>, error_rate: f64) -> Vec<String> {
        let reads = self.reads(lengths, error_rate);
        let records = reads.iter().map(|(name, bases)| record(name, bases));
        self.lab.shell.write("s.fq", records.collect::<String>());
        reads.into_iter().map(|(name, _)| name).collect()
    }

    /// `s_1.fq` and `s_2.fq`.
    fn write_pairs(&mut self) {
        let [mut firsts, mut seconds] = [String::new(), String::new()];
        for (name, bases) in self.reads(300..400, 0.003) {
            firsts += &record(&format!("{name}/1 x"), &bases[..100]);
            seconds += &record(&format!("{name}/2"), &other_strand(&bases)[..150]);
        }
        self.lab.shell.write("s_1.fq", firsts);
        self.lab.shell.write("s_2.fq", seconds);
    }
}

fn record(name: &str, bases: &[u8]) -> String {
    format!(
        "@{name}\n{}\n+\n{}\n",
        String::from_utf8_lossy(bases),
        "?".repeat(bases.len())
    )
}

/// The share of the reads of `source` that have this value in a column of `calls.tsv`.
fn share(shell: &Shell, source: &str, column: &str, value: &str) -> f64 {
    let rows = shell
        .column("calls.tsv", "read")
        .into_iter()
        .zip(shell.column("calls.tsv", column));
    let own: Vec<_> = rows.filter(|(read, _)| read.starts_with(source)).collect();
    own.iter().filter(|(_, cell)| cell == value).count() as f64 / own.len() as f64
}

#[test]
fn reads_go_to_their_species_and_those_of_an_unknown_relative_do_not() {
    for (lengths, error_rate) in [(150..151, 0.003), (1000..4000, 0.05)] {
        let mut community = Community::new();
        let names = community.write(lengths, error_rate);
        let shell = &community.lab.shell;
        shell.run(&format!("{CLASSIFY} s.fq -o calls.tsv"));
        assert_eq!(shell.column("calls.tsv", "read"), names);
        assert!(share(shell, "one", "lineage", ONE) > 0.97);
        for genome in ["one", "two", "far"] {
            assert!(share(shell, genome, "genome", genome) > 0.97, "{genome}");
        }
        assert_eq!(share(shell, "host", "rank", "unclassified"), 1.0);
        let vague = ["", GENUS].map(|lineage| share(shell, "relative", "lineage", lineage));
        assert!(vague[0] + vague[1] > 0.93 && vague[1] > 0.0, "{vague:?}");
    }
}

#[test]
fn a_relative_whose_nearest_reference_is_absent_goes_to_the_genus() {
    let mut community = Community::new();
    // It is 92% identical with `two`, so its reads would pass for that species if that were present.
    let two = community.sources.remove(1).1;
    let cousin = community.lab.misread(&[two], 0.08).remove(0);
    community.sources.push(("cousin", cousin));
    community.write(150..151, 0.003);
    let shell = &community.lab.shell;
    shell.run(&format!("{CLASSIFY} s.fq -o calls.tsv"));
    assert_eq!(share(shell, "cousin", "genome", "two"), 0.0);
    assert!(share(shell, "cousin", "lineage", GENUS) > 0.4);
    // A species that is asked for need not pass the profile's test.
    shell.run(&format!(
        "{CLASSIFY} s.fq --extract 'G two' -o /dev/null --calls calls.tsv"
    ));
    assert!(share(shell, "cousin", "genome", "two") > 0.2);
}

#[test]
fn every_form_of_the_references_and_any_number_of_threads_give_the_same_calls() {
    let mut community = Community::new();
    community.write(150..151, 0.003);
    let shell = &community.lab.shell;
    let expected = shell.run(&format!("{CLASSIFY} s.fq -o - --threads 1"));
    shell.run(
        "lauter sketch dna -p k=21,k=31,scaled=20 --name-from-first g/* -o db.zip
         lauter index -k 31 db.lauter db.zip -t l.csv
         cat g/* > all.fa; gzip -k s.fq; ls g/* > list
         mkdir elsewhere; cp g/* elsewhere; gzip elsewhere/one.fa
         # Opening this would never end.
         rm elsewhere/absent.fa; mkfifo elsewhere/absent.fa; ls elsewhere/* > others",
    );
    for arguments in [
        "s.fq.gz -d g -t l.csv --scaled 20 --threads 64",
        "s.fq -d all.fa --each-record -t l.csv --scaled 20",
        "s.fq -d db.zip -k 31 -t l.csv --genomes list",
        "s.fq -d db.lauter --genomes elsewhere",
        "s.fq -d db.lauter --genomes others",
        "s.fq -d db.lauter elsewhere/one.fa.gz elsewhere/two.fa elsewhere/far.fa",
    ] {
        assert!(
            shell.run(&format!("lauter classify {arguments} -o -")) == expected,
            "{arguments}"
        );
    }
    shell.run("rm elsewhere/far.fa");
    shell.refuses(
        1,
        "lauter classify s.fq -d db.lauter --genomes elsewhere -o x",
        &["far", "no single FASTA file"],
    );
}

#[test]
fn sketches_alone_place_contigs_and_say_how_many_were_too_short() {
    let mut community = Community::new();
    let mut contigs = String::new();
    for (name, bases) in community.reads(5000..15_000, 0.0) {
        contigs += &format!(">{name}\n{}\n", String::from_utf8_lossy(&bases));
    }
    let stub = String::from_utf8_lossy(&community.sources[0].1[..150]);
    let shell = &community.lab.shell;
    shell.write("s.fa", format!("{contigs}>stub\n{stub}\n"));
    shell.run("lauter sketch dna -p scaled=100 --name-from-first g/* -o db.zip");
    shell.says(
        0,
        "lauter classify s.fa -d db.zip -t l.csv -o calls.tsv",
        &["1 of ", "too short", "--genomes"],
    );
    for (source, genome) in [
        ("one", "one"),
        ("far", "far"),
        ("relative", ""),
        ("host", ""),
        ("stub", ""),
    ] {
        assert_eq!(share(shell, source, "genome", genome), 1.0, "{source}");
    }
}

#[test]
fn interleaved_mates_get_the_calls_of_two_files_also_among_lone_reads() {
    let mut community = Community::new();
    community.write_pairs();
    let shell = &community.lab.shell;
    // The copies make the files longer than a batch.
    shell.run(&format!(
        "for mate in 1 2; do for copy in $(seq 8); do cat s_$mate.fq; done > long_$mate.fq; done
         {CLASSIFY} -1 long_1.fq -2 long_2.fq --exclude absent -o both.fq --calls apart.tsv
         {CLASSIFY} both.fq --exclude absent -o again.fq --calls calls.tsv
         cmp both.fq again.fq"
    ));
    for column in ["read", "length", "genome", "matches"] {
        assert!(shell.column("calls.tsv", column) == shell.column("apart.tsv", column));
    }

    shell.run(&format!(
        "awk 'int((NR - 1) / 4) % 10 != 9' both.fq > trimmed.fq; {CLASSIFY} trimmed.fq -o calls.tsv"
    ));
    let pairs = shell.column("apart.tsv", "read").len();
    let lengths = [250.0, 250.0, 250.0, 250.0, 100.0].into_iter().cycle();
    assert!(lengths.take(pairs).eq(shell.numbers("calls.tsv", "length")));
}

#[test]
fn extracted_records_keep_their_bytes_and_their_mates() {
    let mut community = Community::new();
    community.write_pairs();
    let shell = &community.lab.shell;
    let classify = format!("{CLASSIFY} -1 s_1.fq -2 s_2.fq");
    shell.run(&format!(
        "sed -i 's/$/\\r/' s_2.fq; {classify} --extract g -o 1.fq.gz -O 2.fq --calls calls.tsv"
    ));
    assert!(share(shell, "one", "genome", "one") > 0.97);
    assert!(
        shell
            .numbers("calls.tsv", "length")
            .iter()
            .all(|&length| length == 250.0)
    );

    let calls = ["lineage", "genome"].map(|column| shell.column("calls.tsv", column));
    let records = |file: &str, is_wanted: &dyn Fn(&str, &str) -> bool| {
        let text = shell.text(file);
        let lines: Vec<_> = text.split_inclusive('\n').collect();
        let wanted = lines
            .chunks(4)
            .enumerate()
            .filter(|&(row, _)| is_wanted(&calls[0][row], &calls[1][row]));
        Vec::from_iter(wanted.map(|(_, lines)| lines.concat()))
    };
    let of_genus = |lineage: &str, _: &str| lineage.starts_with(GENUS);
    assert!(shell.run("gzip -dc 1.fq.gz") == records("s_1.fq", &of_genus).concat());
    assert!(shell.text("2.fq") == records("s_2.fq", &of_genus).concat());

    let [firsts, seconds] =
        ["s_1.fq", "s_2.fq"].map(|file| records(file, &|lineage, _| lineage.is_empty()));
    let interleaved: String = firsts
        .into_iter()
        .zip(seconds)
        .flat_map(<[_; 2]>::from)
        .collect();
    assert!(shell.run(&format!("{classify} --extract unclassified -o -")) == interleaved);
    shell.run(&format!("{classify} --extract 'I absent' -o none.fq.gz --output-2 none.fq 2> said; grep -q 'not found' said"));
    assert_eq!(shell.run("gzip -dc none.fq.gz; cat none.fq"), "");
}

#[test]
fn a_large_extract_is_the_same_file_on_any_number_of_threads() {
    let shell = Shell::new();
    shell.run("for n in 1 2; do gzip -dc testdata/reads/bee.fq.gz; done > s.fq");
    let classify = "lauter classify s.fq -d testdata/bacteria/DH1.fa.gz --extract unclassified";
    for name in ["gz", "bgz"] {
        shell.run(&format!(
            "{classify} -o a.{name} --threads 1; {classify} -o b.{name} --threads 64
             cmp a.{name} b.{name}; gzip -dc < a.{name} | cmp - s.fq"
        ));
    }
}

#[test]
fn krakens_lines_add_up_to_the_report() {
    let mut community = Community::new();
    community.write_pairs();
    let shell = &community.lab.shell;
    shell.run("mkdir s; mv s_?.fq s");
    let lines = shell.run(&format!(
        "{CLASSIFY} s --format kraken -o - --report kreport"
    ));
    let rows: Vec<Vec<_>> = lines
        .lines()
        .map(|line| line.split('\t').collect())
        .collect();
    assert!(
        rows.iter()
            .all(|row| row.len() == 5 && row[3] == "100|150" && row[4].contains(" |:| "))
    );
    assert!(rows.iter().all(|row| (row[0] == "U") == (row[2] == "0")));
    let report = shell.text("kreport");
    let mut own_reads = 0;
    for line in report.lines() {
        let cells: Vec<_> = line.split('\t').collect();
        let count = rows.iter().filter(|row| row[2] == cells[4]).count();
        assert_eq!(cells[2], count.to_string(), "{line}");
        own_reads += count;
    }
    assert_eq!(own_reads, rows.len());
    assert!(report.contains("\tS\t18\t              H far\n") && !report.contains("absent"));
}

#[test]
fn several_samples_get_a_file_each_and_names_stay_text() {
    let mut community = Community::new();
    community.write_pairs();
    let shell = &community.lab.shell;
    shell.run("sed '1s/.*/@=1+1/' s_1.fq > single.fq; printf 'sample,fastq_1,fastq_2\na,s_1.fq,s_2.fq\nb,single.fq,\n' > sheet.csv");
    shell.refuses(
        2,
        &format!("{CLASSIFY} --samples sheet.csv -o calls.tsv"),
        &["{sample}"],
    );
    shell.run(&format!("{CLASSIFY} --samples sheet.csv -o {{sample}}.tsv"));
    assert_eq!(shell.column("a.tsv", "length")[0], "250");
    assert_eq!(shell.column("b.tsv", "read")[0], "'=1+1");
}

#[test]
fn slips_are_refused_and_leave_no_file() {
    let mut community = Community::new();
    community.write_pairs();
    let shell = &community.lab.shell;
    shell.run(
        "sed 1001,1004d s_2.fq > gap_2.fq; head -n 400 s_2.fq > short_2.fq; echo earlier > out",
    );
    for (status, arguments, words) in [
        (
            1,
            "-1 s_1.fq -2 gap_2.fq",
            &["gap_2.fq", "record 251", "out of step"][..],
        ),
        (
            1,
            "-1 s_1.fq -2 short_2.fq",
            &["short_2.fq", "after 100 records"],
        ),
        (1, "- < s_1.fq", &["pipe", "twice"]),
        (1, "<(cat s_1.fq)", &["pipe"]),
        (1, "$bee", &["no reads"]),
        (
            1,
            "s_1.fq --exclude 'G oen'",
            &["G oen", "nearest are `G one`"],
        ),
        (2, "s_1.fq --extract G -O mates", &["s_1.fq has no file"]),
        (2, "s_1.fq --extract G --format kraken", &["--calls"]),
    ] {
        shell.refuses(status, &format!("{CLASSIFY} {arguments} -o out"), words);
    }
}

#[test]
fn records_that_share_a_first_word_are_two_genomes() {
    let mut lab = Lab::new();
    let (t4, t7) = (lab.genome.clone(), lab.random(100_000));
    lab.fasta("t4.fa", "Escherichia phage T4", std::slice::from_ref(&t4));
    lab.fasta("t7.fa", "Escherichia phage T7", std::slice::from_ref(&t7));
    let reads = [t4, t7].map(|genome| lab.fragments(&genome, 0.3, 150..151));
    lab.fastq("s.fq", &reads.concat());
    lab.shell.run(
        "cat t4.fa t7.fa > phages.fa
         lauter classify s.fq -d phages.fa --each-record --scaled 100 --exclude 'Escherichia phage T7' -o rest.fq --calls calls.tsv",
    );
    let mut genomes = lab.shell.column("calls.tsv", "genome");
    genomes.dedup();
    assert_eq!(genomes, ["Escherichia phage T4", "Escherichia phage T7"]);
    assert_eq!(
        lab.shell.text("rest.fq").lines().count(),
        4 * reads[0].len()
    );
}

#[test]
fn mates_go_into_two_pipes_that_one_program_reads_in_step() {
    let mut community = Community::new();
    community.write_pairs();
    // The reader opens the second pipe first.
    community.lab.shell.run(&format!(
        "for mate in 1 2; do for _ in $(seq 8); do cat s_$mate.fq; done > long_$mate.fq; done
         mkfifo 1 2; timeout 100 paste 2 1 > both &
         timeout 100 {CLASSIFY} -1 long_1.fq -2 long_2.fq --exclude absent -o 1 -O 2
         wait; paste long_2.fq long_1.fq | cmp - both"
    ));
}

#[test]
fn an_output_has_the_format_of_its_name_or_a_message() {
    let mut community = Community::new();
    community.write(150..151, 0.0);
    let (shell, all) = (&community.lab.shell, format!("{CLASSIFY} --exclude absent"));
    shell.run(&format!(
        "{all} s.fq -o s.fa; sed -n '1~4s/^@/>/p;2~4p' s.fq | cmp - s.fa"
    ));
    shell.says(
        0,
        &format!("{all} s.fa -o back.fq"),
        &["back.fq gets FASTA"],
    );
    shell.refuses(2, &format!("{all} s.fq -o s.bam"), &["s.bam", "FASTQ"]);
    shell.says(
        0,
        &format!("{CLASSIFY} s.fq -o calls.fq"),
        &["table of calls"],
    );
}
