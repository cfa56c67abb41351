//! Each expected text is what sourmash 4.9.4 writes for the same taxonomy and gather.

use super::metagenome::{Settings, Weighting};
use super::*;
use crate::Criteria;
use crate::taxonomy::tests::{gut, taxonomy};

fn written(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut out = Vec::new();
    write(&mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// At the rank of phylum.
fn of_metagenome(format: metagenome::Format) -> String {
    let settings = Settings {
        rank: 1,
        weighting: Weighting::ByFormat,
        precision: Precision::Exact,
        lingroups: Vec::new(),
    };
    let samples = [gut()];
    let mut report = metagenome::Report::new(&samples, &taxonomy(), settings);
    written(|out| report.write(format, out))
}

/// With a containment threshold of a half.
fn of_genome(format: genome::Format) -> String {
    let genomes = [gut()];
    let taxonomy = taxonomy();
    let criteria = Criteria::new().min_containment(0.5);
    let report = genome::Report::new(&genomes, &taxonomy, &criteria, Precision::Exact).unwrap();
    written(|out| report.write(format, out))
}

#[test]
fn the_csv_has_each_rank_with_a_name_and_its_unclassified_part_last() {
    let expected = concat!(
        "query_name,rank,fraction,lineage,query_md5,query_filename,f_weighted_at_rank,bp_match_at_rank,query_ani_at_rank,total_weighted_hashes\r\n",
        "gut,superkingdom,0.625,Bacteria,abc,gut.fq,0.625,10000,0.9849529480826333,64\r\n",
        "gut,superkingdom,0.125,Archaea,abc,gut.fq,0.25,2000,0.935121548815847,64\r\n",
        "gut,superkingdom,0.25,unclassified,abc,gut.fq,0.125,4000,,64\r\n",
        "gut,phylum,0.375,Bacteria;Bacillota,abc,gut.fq,0.125,6000,0.9688556430954538,64\r\n",
        "gut,phylum,0.25,Bacteria;Bacteroidota,abc,gut.fq,0.5,4000,0.956265989496255,64\r\n",
        "gut,phylum,0.375,unclassified,abc,gut.fq,0.375,6000,,64\r\n",
    );
    assert_eq!(of_metagenome(metagenome::Format::CsvSummary), expected);
}

#[test]
fn the_table_for_people_is_weighted_and_sorted_by_weight() {
    let expected = concat!(
        "sample name    proportion   cANI   lineage\n",
        "-----------    ----------   ----   -------\n",
        "gut               50.0%     95.6%  Bacteria;Bacteroidota\n",
        "gut               37.5%     -      unclassified\n",
        "gut               12.5%     96.9%  Bacteria;Bacillota\n",
    );
    assert_eq!(of_metagenome(metagenome::Format::Human), expected);
}

#[test]
fn the_kreport_has_only_the_highest_unclassified_part() {
    let expected = concat!(
        "62.50\t40000\t0\tD\t2\tBacteria\r\n",
        "25.00\t16000\t0\tD\t2157\tArchaea\r\n",
        "12.50\t8000\t8000\tU\t\tunclassified\r\n",
        "12.50\t8000\t0\tP\t1239\tBacillota\r\n",
        "50.00\t32000\t0\tP\t976\tBacteroidota\r\n",
    );
    assert_eq!(of_metagenome(metagenome::Format::Kreport), expected);
}

#[test]
fn krona_is_unweighted_and_repeats_unclassified_in_every_column() {
    let expected = concat!(
        "fraction\tsuperkingdom\tphylum\r\n",
        "0.375\tBacteria\tBacillota\r\n",
        "0.25\tBacteria\tBacteroidota\r\n",
        "0.375\tunclassified\tunclassified\r\n",
    );
    assert_eq!(of_metagenome(metagenome::Format::Krona), expected);
}

#[test]
fn the_lineage_summary_is_sorted_by_name() {
    let expected = concat!(
        "lineage\tgut\r\n",
        "Bacteria;Bacillota\t0.375\r\n",
        "Bacteria;Bacteroidota\t0.25\r\n",
        "unclassified\t0.375\r\n",
    );
    assert_eq!(of_metagenome(metagenome::Format::LineageSummary), expected);
}

#[test]
fn bioboxes_has_paths_of_taxids_and_nothing_unclassified() {
    let expected = concat!(
        "# Taxonomic Profiling Output\n",
        "@SampleID:gut\n",
        "@Version:0.10.0\n",
        "@Ranks:superkingdom|phylum|class|order|family|genus|species|strain\n",
        "@__program__:lauter\n",
        "@@TAXID\tRANK\tTAXPATH\tTAXPATHSN\tPERCENTAGE\n",
        "2\tsuperkingdom\t2\tBacteria\t62.50\n",
        "2157\tsuperkingdom\t2157\tArchaea\t25.00\n",
        "1239\tphylum\t2|1239\tBacteria|Bacillota\t12.50\n",
        "976\tphylum\t2|976\tBacteria|Bacteroidota\t50.00\n",
    );
    assert_eq!(of_metagenome(metagenome::Format::Bioboxes), expected);
}

#[test]
fn a_genome_has_one_row_with_its_status_and_rank() {
    let expected = concat!(
        "query_name,status,rank,fraction,lineage,query_md5,query_filename,f_weighted_at_rank,bp_match_at_rank,query_ani_at_rank\r\n",
        "gut,match,superkingdom,0.625,Bacteria,abc,gut.fq,0.625,10000,0.9849529480826333\r\n",
    );
    assert_eq!(of_genome(genome::Format::CsvSummary), expected);
}

#[test]
fn a_genome_is_shown_to_people_with_its_ani() {
    let expected = concat!(
        "sample name    status    proportion   cANI   lineage\n",
        "-----------    ------    ----------   ----   -------\n",
        "gut               match    62.5%     98.5%  Bacteria\n",
    );
    assert_eq!(of_genome(genome::Format::Human), expected);
}

#[test]
fn the_lineages_of_genomes_form_a_taxonomy_without_strains() {
    let expected = concat!(
        "ident,superkingdom,phylum,class,order,family,genus,species\r\n",
        "gut,Bacteria,,,,,,\r\n",
    );
    assert_eq!(of_genome(genome::Format::LineageCsv), expected);
}

#[test]
fn taxa_of_one_size_are_counted_in_the_order_in_which_they_are_met() {
    let expected = concat!(
        "rank,lineage_count,lineage\r\n",
        "superkingdom,2,Bacteria\r\n",
        "phylum,1,Bacteria;Bacillota\r\n",
        "phylum,1,Bacteria;Bacteroidota\r\n",
        "superkingdom,1,Archaea\r\n",
    );
    assert_eq!(
        written(|out| census::csv(out, &taxonomy().census())),
        expected
    );
}
