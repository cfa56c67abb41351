use serde_json::json;

use super::matrix::Matrix;
use super::*;
use crate::profile::tree;
use crate::taxonomy::Rank;

/// A sample of 1,000 reads. Each genome is a lineage and its share of the cells, and has half
/// that share of the sequence. Its taxids are the code points of its one-letter names.
fn profile(sample: &str, genomes: &[(&str, f64)]) -> Profile {
    let mut stored = Vec::new();
    for &(lineage, share) in genomes {
        let names: Vec<_> = lineage.split(';').collect();
        let taxids: Vec<_> = names
            .iter()
            .map(|name| name.as_bytes()[0].to_string())
            .collect();
        stored.push(json!({
            "name": lineage, "md5": "", "lineage": { "names": names, "taxids": taxids },
            "share_of_cells": share, "share_of_sequence": share / 2.0,
            "coverage": 1, "kmer_coverage": 1, "ani_low": 1, "ani_high": 1,
            "hashes_found": 1, "hashes": 1, "few_hashes": false,
        }));
    }
    let stored = json!({
        "format": 1, "version": "", "sample": sample, "params": "", "min_ani": 0.95,
        "reads": 1000, "error_rate": 0, "duplicates": 0, "unknown": 0.5, "genomes": stored,
    });
    serde_json::from_value(stored).unwrap()
}

/// What `write` writes, with commas for tabs.
fn lines(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> Vec<String> {
    let mut out = Vec::new();
    write(&mut out).unwrap();
    let text = String::from_utf8(out).unwrap();
    text.lines().map(|line| line.replace('\t', ",")).collect()
}

#[test]
fn cami_shares_are_rounded_down_so_that_children_stay_within_their_parent() {
    let profile = profile("day 1", &[("B;P", 1.0 / 3.0), ("B;Q", 2.0 / 3.0)]);
    let lines = lines(|out| {
        cami_profile(
            out,
            &profile,
            &tree::nodes(&profile, |genome| genome.lineage.clone()),
        )
    });
    assert_eq!(lines[1], "@SampleID:day_1");
    let rows = [
        "66,superkingdom,66,B,100.000000",
        "81,phylum,66|81,B|Q,66.666666",
        "80,phylum,66|80,B|P,33.333333",
    ];
    assert_eq!(lines[5..], rows);
}

#[test]
fn a_kraken_report_gives_the_reads_of_each_clade_and_of_the_taxon_itself() {
    let profile = profile("gut", &[("B;P", 0.75), ("B", 0.25)]);
    let expected = [
        " 50.00,500,500,U,0,unclassified",
        " 50.00,500,0,R,1,root",
        " 50.00,500,125,D,66,  B",
        " 37.50,375,375,P,80,    P",
    ];
    let place = |genome: &Genome| crate::Taxonomy::default().kraken_lineage(&genome.lineage, "");
    assert_eq!(
        lines(|out| crate::report::kreport(out, profile.reads, &tree::nodes(&profile, place))),
        expected
    );
}

#[test]
fn a_rank_table_lists_large_taxa_first_and_unnamed_genomes_last() {
    let profiles = [
        profile("one", &[("B", 0.75), ("B;P", 0.25)]),
        profile("two", &[("B;Q;C", 0.25), ("B;Q;D", 0.25), ("B", 0.5)]),
    ];
    let study = Study::from_iter(&profiles);
    let expected = [
        "taxon,lineage,one,two",
        "Q,B;Q,0,0.5",
        "P,B;P,0.25,0",
        "unnamed in B,B,0.75,0.5",
    ];
    assert_eq!(
        lines(|out| wide::rank_table(out, &Matrix::of(&study), Rank::Phylum, Values::Cells)),
        expected
    );
}

#[test]
fn a_rank_table_holds_the_values_that_are_asked_for() {
    let mut profile = profile("gut", &[("B;P;C", 0.5), ("B;P;D", 0.25), ("B;Q", 0.25)]);
    profile.reads = 80_000_008;
    let study = Study::from_iter([&profile]);
    for (values, expected) in [
        (Values::Cells, "P,B;P,0.75"),
        (Values::Sequence, "P,B;P,0.375"),
        (Values::Reads, "P,B;P,30000003"),
        (Values::Coverage, "P,B;P,2"),
    ] {
        let table = lines(|out| wide::rank_table(out, &Matrix::of(&study), Rank::Phylum, values));
        assert_eq!(table[1], expected);
    }
}

#[test]
fn an_absent_genome_has_no_coverage_and_an_unknown_ani_is_empty() {
    let mut one = profile("=one", &[("B;P", 0.75), ("B;Q", 0.25)]);
    one.genomes[0].name = "@p\t1".into();
    // As an `f32` this is nearer to 0.987655.
    one.genomes[0].ani = Some(0.987_654_499_9);
    one.genomes[1].coverage = 12.5;
    let study = Study::from_iter([&one, &profile("two", &[("B;Q", 1.0)])]);
    let matrix = Matrix::of(&study);
    let header = "name,md5,lineage,'=one,two";
    assert_eq!(
        lines(|out| wide::coverage_table(out, &matrix)),
        [header, "B;Q,,B;Q,12.5,1", "'@p 1,,B;P,1,0"]
    );
    assert_eq!(
        lines(|out| wide::ani_table(out, &matrix)),
        [header, "B;Q,,B;Q,,", "'@p 1,,B;P,0.987654,"]
    );
}

#[test]
fn metaphlans_table_keeps_genomes_of_one_name_apart() {
    let mut profile = profile("a", &[("B;P", 0.75), ("B;P", 0.25)]);
    profile.genomes[1].md5 = "another".into();
    let study = Study::from_iter([&profile]);
    let table = lines(|out| metaphlan::merged_table(out, &Matrix::of(&study)));
    let genomes = table.iter().filter_map(|line| line.split_once("t__"));
    assert!(genomes.map(|(_, cells)| cells).eq(["B_P,75", "B_P_2,25"]));
}

#[test]
fn metaphlans_table_skips_no_level_and_has_plain_words_for_names() {
    let mut profile = profile("a#1", &[("d__B;na;C (s__x)|y", 0.75), ("na", 0.25)]);
    profile.genomes[0].name = "GCF_1.2 E. coli".into();
    let study = Study::from_iter([&profile]);
    let table = lines(|out| metaphlan::merged_table(out, &Matrix::of(&study)));
    assert_eq!(
        table[1..5],
        [
            "clade_name,\"a#1\"",
            "k__B,75",
            "k__unclassified,25",
            "k__B|p__B_unclassified,75"
        ]
    );
    assert_eq!(table.len(), 2 + 2 * 8);
    assert_eq!(
        table[16],
        "k__B|p__B_unclassified|c__C_s_x_y|o__C_s_x_y_unclassified|f__C_s_x_y_unclassified|\
         g__C_s_x_y_unclassified|s__C_s_x_y_unclassified|t__GCF_1.2_E._coli,75"
    );
}

#[test]
fn biom_has_distinct_ids_and_leaves_out_zeros() {
    let mut one = profile("one", &[("B;P", 0.75), ("B;P", 0.25)]);
    one.genomes[1].md5 = "other".into();
    one.genomes[0].share_of_sequence = 1e-9;
    let study = Study::from_iter([&profile("none", &[]), &one]);
    let parsed = |values| {
        let text = lines(|out| biom::table(out, &Matrix::of(&study), values)).concat();
        serde_json::from_str::<serde_json::Value>(&text).unwrap()
    };
    let reads = parsed(Values::Reads);
    assert_eq!(reads["data"], json!([[1, 1, 125]]));
    assert_eq!(reads["rows"][0]["id"], "B;P");
    assert_eq!(reads["rows"][1]["id"], "B;P (2)");
    let ranks = json!(["k__B", "p__P", "c__", "o__", "f__", "g__", "s__"]);
    assert_eq!(reads["rows"][0]["metadata"]["taxonomy"], ranks);
    let depths = parsed(Values::Coverage);
    assert_eq!(depths["data"], json!([[0, 1, 1.0], [1, 1, 1.0]]));
}
