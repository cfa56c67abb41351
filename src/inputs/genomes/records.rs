//! Guesses from its first two headers whether a FASTA file holds the parts of one genome, or many genomes.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use crate::Taxonomy;
use crate::base::io::{input, text, unicode};

/// More than the largest bacterial chromosome. A longer first record is a chromosome of a eukaryote.
const MOST_BYTES: u64 = 20 << 20;
/// What archives and assemblers (SPAdes, MEGAHIT, Flye, Canu, hifiasm, Unicycler) call the parts of a genome.
const WORDS_FOR_PARTS: [&str; 17] = [
    "chr",
    "chromosome",
    "plasmid",
    "segment",
    "mitochondrion",
    "shotgun",
    "contig",
    "scaffold",
    "node",
    "flag",
    "edge",
    "ctg",
    "tig",
    "utg",
    "ptg",
    "circular",
    "depth",
];

/// `is_only_file` lowers the bar, since hardly anyone profiles against a single genome.
pub(super) fn seem_separate_genomes(file: &Path, is_only_file: bool, taxonomy: &Taxonomy) -> bool {
    let [first, second] = &first_headers(file)[..] else {
        return false;
    };
    match taxonomy.lineage(first).zip(taxonomy.lineage(second)) {
        Some((one, other)) if one != other => true,
        _ => headers_suggest_genomes(first, second, is_only_file),
    }
}

fn headers_suggest_genomes(first: &str, second: &str, is_only_file: bool) -> bool {
    let is_whole = |header: &str| header.contains("complete genome");
    let is_part = |header: &str| {
        header
            .to_lowercase()
            .split(|c: char| !c.is_alphabetic())
            .any(|word| WORDS_FOR_PARTS.contains(&word))
    };
    // Older records call even a chromosome's plasmid a complete genome.
    if second.contains("plasmid") && !first.contains("plasmid") {
        return false;
    }
    (is_whole(first) && is_whole(second)) || (is_only_file && !is_part(first) && !is_part(second))
}

/// Up to two. The file has just been sketched, so a fault in it has been reported.
fn first_headers(file: &Path) -> Vec<String> {
    let Ok(Ok(text)) = input::open(file).map(unicode::decoded) else {
        return Vec::new();
    };
    let lines = BufReader::new(text.take(MOST_BYTES))
        .split(b'\n')
        .map_while(Result::ok);
    lines
        .filter_map(|line| Some(text::from_bytes(line.strip_prefix(b">")?.trim_ascii())))
        .take(2)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contigs_and_plasmids_are_not_taken_for_genomes() {
        for (first, second) in [
            ("NODE_1_length_9000_cov_8.1", "NODE_2_length_800_cov_7.9"),
            (
                "k141_1 flag=1 multi=3.0 len=900",
                "k141_2 flag=1 multi=2.0 len=700",
            ),
            (
                "NC_002695.2 Escherichia coli, complete genome",
                "NC_002128.1 Escherichia coli plasmid pO157",
            ),
            (
                "AP006725.1 Klebsiella pneumoniae NTUH-K2044 DNA, complete genome",
                "AP006726.1 Klebsiella pneumoniae NTUH-K2044 plasmid pK2044 DNA, complete genome",
            ),
        ] {
            assert!(!headers_suggest_genomes(first, second, true), "{first}");
        }
    }

    #[test]
    fn among_other_files_only_whole_genomes_raise_the_doubt() {
        assert!(headers_suggest_genomes("one", "two", true));
        assert!(!headers_suggest_genomes("one", "two", false));
        assert!(headers_suggest_genomes(
            "Phage T4, complete genome",
            "Phage T7, complete genome",
            false
        ));
    }
}
