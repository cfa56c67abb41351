//! Guesses from its first two headers whether a FASTA file holds the parts of one genome, or many genomes.

use std::path::Path;

use super::headers::is_part;
use crate::Taxonomy;
use crate::formats::sequence::whole::first_names;

/// `is_only_file` lowers the bar, since hardly anyone profiles against a single genome.
pub(super) fn seem_separate_genomes(file: &Path, is_only_file: bool, taxonomy: &Taxonomy) -> bool {
    let [first, second] = &first_names(file, 2)[..] else {
        return false;
    };
    match taxonomy.lineage(first).zip(taxonomy.lineage(second)) {
        Some((one, other)) if one != other => true,
        _ => headers_suggest_genomes(first, second, is_only_file),
    }
}

fn headers_suggest_genomes(first: &str, second: &str, is_only_file: bool) -> bool {
    let is_whole = |header: &str| header.contains("complete genome");
    // Older records call even a chromosome's plasmid a complete genome.
    if second.contains("plasmid") && !first.contains("plasmid") {
        return false;
    }
    (is_whole(first) && is_whole(second)) || (is_only_file && !is_part(first) && !is_part(second))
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
