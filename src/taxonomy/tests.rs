//! The shares are binary fractions, so the expected sums are exact, and can be checked on paper.

#[cfg(feature = "cli")]
use regex::Regex;

#[cfg(feature = "cli")]
use super::contents::Pattern;
use super::results::{self, Share};
use super::*;

fn parse(text: &str) -> Taxonomy {
    let mut taxonomy = Taxonomy::default();
    taxonomy
        .read_table(Path::new("t.csv"), text.into(), Conflicts::Refuse)
        .unwrap();
    taxonomy
}

/// Two bacteria of different phyla, and an archaeon without one.
pub(crate) fn taxonomy() -> Taxonomy {
    parse(
        "ident,superkingdom,phylum,class,order,family,genus,species,taxpath\n\
         a,Bacteria,Bacillota,,,,,,2|1239\n\
         b,Bacteria,Bacteroidota,,,,,,2|976\n\
         c,Archaea,,,,,,,2157\n",
    )
}

/// A sample of 16 hashes, of which those three genomes have 6, 4 and 2.
pub(crate) fn gut() -> SampleResult {
    let share = |name: &str, hashes: u64, weighted| Share {
        name: name.into(),
        fraction: hashes as f64 / 16.0,
        weighted,
        bp: 1000 * hashes,
    };
    SampleResult {
        name: "gut".into(),
        md5: "abc".into(),
        filename: "gut.fq".into(),
        bp: 16_000,
        ksize: Some("31".parse().unwrap()),
        scaled: 1000,
        total_weight: 64,
        shares: vec![
            share("a", 6, 0.125),
            share("b", 4, 0.5),
            share("c", 2, 0.25),
        ],
    }
}

fn classified(criteria: Criteria) -> Classification {
    taxonomy().classify_result(&gut(), &criteria).unwrap()
}

fn name(taxon: Option<&Taxon>) -> Option<&str> {
    taxon.map(|taxon| taxon.lineage().name())
}

#[test]
fn a_genome_without_a_name_at_a_rank_is_unclassified_there() {
    let sample = gut();
    let summary = Summary::new(&sample, &taxonomy());
    let shown = |rank: usize| {
        let show = |taxon: &Taxon| format!("{} {} {}", taxon.label(), taxon.fraction, taxon.bp);
        summary.ranks[rank].iter().map(show).collect::<Vec<_>>()
    };
    assert_eq!(
        shown(0),
        [
            "Bacteria 0.625 10000",
            "Archaea 0.125 2000",
            "unclassified 0.25 4000"
        ]
    );
    assert_eq!(shown(1)[2], "unclassified 0.375 6000");
    assert_eq!(shown(2), ["unclassified 1 16000"]);
}

#[test]
fn a_genome_gets_the_lowest_rank_at_which_a_taxon_reaches_the_threshold() {
    let exactly = classified(Criteria::new().min_containment(0.375));
    assert_eq!(name(exactly.taxon()), Some("Bacillota"));
    assert_eq!(exactly.rank(), "phylum");
    let above = classified(Criteria::new().min_containment(0.376));
    assert_eq!(name(above.taxon()), Some("Bacteria"));
}

#[test]
fn a_minimum_ani_replaces_the_minimum_containment() {
    // The 31st roots of 0.375 and 0.625 are 0.969 and 0.985.
    let at = |ani| classified(Criteria::new().min_containment(0.9).min_ani(ani));
    assert_eq!(name(at(0.96).taxon()), Some("Bacillota"));
    assert_eq!(name(at(0.98).taxon()), Some("Bacteria"));
    assert_eq!(name(at(0.99).taxon()), None);
}

#[test]
fn a_taxon_that_falls_short_is_only_the_closest() {
    let short = classified(Criteria::new().rank("phylum").min_containment(0.5));
    assert_eq!(name(short.taxon()), None);
    assert_eq!(name(short.closest()), Some("Bacillota"));
    assert_eq!(
        name(classified(Criteria::new().rank("genus")).closest()),
        None
    );
}

#[test]
fn an_unknown_rank_and_a_percentage_for_a_threshold_are_refused() {
    let message = |criteria| {
        taxonomy()
            .classify_result(&gut(), &criteria)
            .unwrap_err()
            .to_string()
    };
    assert!(message(Criteria::new().rank("tribe")).contains("no rank `tribe`"));
    assert!(message(Criteria::new().min_ani(95.0)).contains("not between 0 and 1"));
}

#[cfg(feature = "cli")]
#[test]
fn a_pattern_picks_genomes_by_any_name_or_by_that_at_one_rank() {
    let taxonomy = taxonomy();
    let picked = |regex, rank, inverted| {
        let pattern = Pattern {
            regex: Regex::new(regex).unwrap(),
            rank,
            inverted,
        };
        let genomes = taxonomy.genomes_matching(&pattern);
        genomes
            .into_iter()
            .map(|(ident, _)| ident)
            .collect::<Vec<_>>()
    };
    assert_eq!(picked("^Bacter", None, false), ["a", "b"]);
    assert_eq!(picked("^Bacter", Some(1), false), ["b"]);
    assert_eq!(picked("^Bacter", Some(1), true), ["a", "c"]);
}

#[cfg(feature = "cli")]
#[test]
fn missing_lineages_are_reported_with_their_cost_and_a_near_identifier() {
    let taxonomy = parse("ident,lineage\nGCF_1.1,A\n");
    let found = [("GCF_1.2", 0.5), ("x", 0.125), ("GCA_1.1", 0.25)]
        .map(|(name, share)| Found { name, share });
    assert_eq!(taxonomy.explain_missing(&found[..1], 1), None);
    let message = taxonomy.explain_missing(&found, 1).unwrap();
    assert!(message.starts_with("2 of 3 matches have no lineage, so 37.5% of the sample"));
    assert!(message.contains("`GCA_1` (the taxonomy has `GCF_1`: GCA against GCF), `x`."));
}

#[test]
fn a_table_without_a_header_keeps_its_first_genomes() {
    let taxonomy = parse("bin.1\tUnclassified\nRS_GCF_1.1\td__Bacteria;p__Bacillota\n");
    assert_eq!(
        taxonomy.lineage("GCF_1.1 strain K").unwrap().name(),
        "p__Bacillota"
    );
    assert_eq!(taxonomy.lineage("bin.1"), None);
}

#[test]
fn a_sample_that_is_in_two_gather_files_is_refused_or_else_skipped() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["one.csv", "two.csv"].map(|name| folder.path().join(name));
    // The stated `query_bp` is less than the 16 hashes stand for.
    let text = "query_name,query_md5,query_filename,query_bp,query_n_hashes,ksize,scaled,\
                name,f_unique_to_query,f_unique_weighted,unique_intersect_bp\n\
                gut,abc,gut.fq,1600,16,31,1000,a,0.375,0.125,6000\n";
    for path in &paths {
        std::fs::write(path, text).unwrap();
    }
    let error = results::read_all(&paths, false, Habits::Own).unwrap_err();
    assert!(error.to_string().contains("the sample `gut` is also in"));
    let samples = results::read_all(&paths, true, Habits::Own).unwrap();
    assert_eq!(samples.len(), 1);
    assert_eq!(samples[0].bp, 16_000);
}

#[cfg(feature = "cli")]
#[test]
fn an_annotation_replaces_the_lineages_of_an_earlier_one() {
    let text = "lineage,name\nold,b strain 7\nold,unknown\n";
    let table =
        crate::base::io::table::Table::parse(Path::new("g.csv"), text.into(), &["name"]).unwrap();
    let taxonomy = taxonomy();
    assert!(annotation::Annotation::new(&table, &taxonomy, OnMissing::Fail).is_err());
    let mut out = Vec::new();
    let annotation = annotation::Annotation::new(&table, &taxonomy, OnMissing::Warn).unwrap();
    annotation.write(&mut out).unwrap();
    assert_eq!(
        out,
        b"name,lineage\r\nb strain 7,Bacteria;Bacteroidota\r\nunknown,\r\n"
    );
}
