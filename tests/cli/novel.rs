//! What `lauter profile` says of what it did not find: species that the database lacks, and how rare
//! a genome could be.

use crate::lab::Lab;

/// The genome at 4x, and at 4x an organism that is 92% identical to two references of one genus.
fn with_a_new_species() -> Lab {
    let mut lab = Lab::new();
    let root = lab.random(100_000);
    for name in ["left", "right"] {
        let reference = lab.relative(&root, 0.96);
        lab.fasta(&format!("{name}.fa"), name, &[reference]);
    }
    lab.shell.write(
        "l.csv",
        "ident,superkingdom,phylum,class,order,family,genus,species\n\
         genome,B,P,C,O,F,Notum,known\nleft,B,P,C,O,F,Novum,left\nright,B,P,C,O,F,Novum,right\n",
    );
    let new = lab.relative(&root, 0.96);
    let reads = [
        lab.shotgun(4.0, 150..151),
        lab.fragments(&new, 4.0, 150..151),
    ];
    lab.fastq("s.fq", &reads.concat());
    lab
}

const FLAGS: &str = "s.fq -d g.fa left.fa right.fa -t l.csv --scaled 50";

#[test]
fn a_new_species_is_one_row_under_its_genus_and_a_part_of_the_unknown() {
    let lab = with_a_new_species();
    let printed = lab.shell.run(&format!("lauter profile {FLAGS} -o out"));
    assert!(printed.contains("Novum, near "), "{printed}");
    let lineages = lab.shell.column("out/s.novel.tsv", "lineage");
    assert_eq!(lineages, ["B;P;C;O;F;Novum"]);
    let novel = |column| lab.shell.numbers("out/s.novel.tsv", column)[0];
    assert!((3.5..4.5).contains(&novel("coverage")));
    assert!((0.91..0.935).contains(&novel("ani")));
    lab.assert_genome("share_of_cells", 1.0..=1.0);
    lab.assert_sample("unknown", 0.45..=0.55);
    lab.assert_sample("novel_sequence", 0.43..=0.55);
    assert_eq!(lab.shell.column("out/genus.tsv", "taxon"), ["Notum"]);
}

#[test]
fn with_novel_the_tables_of_taxa_have_it_and_the_others_stay() {
    let shell = with_a_new_species().shell;
    shell.run(&format!(
        "lauter profile {FLAGS} -o out; lauter profile {FLAGS} --with-novel -o both
         lauter report out --with-novel -o joined"
    ));
    let shares = shell.numbers("both/genus.tsv", "s");
    assert!(shares.len() == 2 && shares.iter().all(|share| (0.45..0.55).contains(share)));
    assert_eq!(shell.text("joined/genus.tsv"), shell.text("both/genus.tsv"));
    for file in ["s.kreport", "s.profile", "metaphlan.tsv", "genomes.biom"] {
        let has_it = |folder| shell.text(&format!("{folder}/{file}")).contains("Novum");
        assert!(has_it("both") && !has_it("out"), "{file}");
    }
    for file in ["samples.tsv", "s.genomes.tsv", "s.result.json"] {
        let text = |folder| shell.text(&format!("{folder}/{file}"));
        assert_eq!(text("both"), text("out"), "{file}");
    }
    shell.says(
        0,
        "lauter report testdata/formats/v1.result.json --with-novel -o old",
        &["sought no novel organisms"],
    );
}

#[test]
fn a_gene_that_a_genome_shares_with_a_distant_reference_is_no_further_organism() {
    let mut lab = Lab::new();
    let island = lab.random(1500);
    let distant = [lab.random(300_000), island.clone()].concat();
    lab.fasta("distant.fa", "distant", &[distant]);
    let (own, unknown) = ([lab.genome.clone(), island].concat(), lab.random(300_000));
    let reads = [own, unknown].map(|source| lab.fragments(&source, 8.0, 150..151));
    lab.profile(&reads.concat(), "-d distant.fa");
    assert_eq!(lab.sample("genomes"), "1");
    assert_eq!(lab.sample("novel_organisms"), "0");
}

#[test]
fn a_plasmid_in_an_unknown_host_is_no_species() {
    let mut lab = Lab::new();
    let host = [lab.random(100_000), lab.genome[..5000].to_vec()].concat();
    let reads = lab.fragments(&host, 8.0, 150..151);
    lab.profile(&reads, "");
    assert_eq!(
        [lab.sample("genomes"), lab.sample("novel_organisms")],
        ["0", "0"]
    );
}

#[test]
fn a_new_species_is_not_lost_beside_an_equally_deep_genome_with_which_it_shares_a_gene() {
    let mut lab = Lab::new();
    let (gene, rest) = (lab.genome[..500].to_vec(), lab.random(100_000));
    lab.fasta("other.fa", "other", &[[gene, rest.clone()].concat()]);
    let new = lab.relative(&rest, 0.92);
    let reads = [
        lab.shotgun(4.0, 150..151),
        lab.fragments(&new, 4.0, 150..151),
    ];
    lab.profile(&reads.concat(), "-d other.fa");
    assert_eq!(lab.shell.column("out/s.novel.tsv", "name"), ["other"]);
}

#[test]
fn a_genome_is_found_above_the_limit_of_detection_and_not_far_below() {
    let mut lab = Lab::new();
    lab.genome = lab.random(4_000_000);
    lab.fasta("g.fa", "genome", &[lab.genome.clone()]);
    let host = lab.random(1_500_000);
    let host: Vec<_> = host.chunks(150).map(<[u8]>::to_vec).collect();
    lab.profile(&host, "");
    let limit = lab.shell.numbers("out/samples.tsv", "detection_limit")[0];
    for (times, genomes) in [(3.0, "1"), (0.2, "0")] {
        let own = lab.shotgun(times * limit * 1.5 / 4.0, 150..151);
        lab.profile(&[host.clone(), own].concat(), "");
        assert_eq!(lab.sample("genomes"), genomes, "{times} times {limit}");
    }
}
