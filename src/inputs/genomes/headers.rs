//! What a header says of its record: that it is a part of a genome, or at least no read.

/// What archives, binners and assemblers (SPAdes, MEGAHIT, Flye, Canu, hifiasm, miniasm, wtdbg2,
/// Unicycler) call the parts of a genome.
const WORDS_FOR_PARTS: [&str; 16] = [
    "chr",
    "chromosome",
    "plasmid",
    "segment",
    "mitochondrion",
    "shotgun",
    "node",
    "flag",
    "multi",
    "edge",
    "ctg",
    "tig",
    "utg",
    "ptg",
    "circular",
    "depth",
];
/// These may be inside a word, as in `supercontig`, or have digits, as MEGAHIT's last k does.
const MARKS_OF_PARTS: [&str; 4] = ["contig", "scaffold", "k141_", "k119_"];
/// How RefSeq starts a header, whether the record is a part or a whole, and how anvi'o does.
const STARTS: [&str; 3] = ["nz_", "nc_", "c_0"];

/// Whether a record is named as a contig, a chromosome or a plasmid is.
pub(super) fn is_part(header: &str) -> bool {
    let header = header.to_lowercase();
    let mut words = header.split(|letter: char| !letter.is_alphabetic());
    words.any(|word| WORDS_FOR_PARTS.contains(&word))
        || MARKS_OF_PARTS.iter().any(|mark| header.contains(mark))
}

/// Whether a record is named as a genome or a part of one, and not as a read.
pub(crate) fn is_assembled(header: &str) -> bool {
    let header = header.to_lowercase();
    is_part(&header)
        || header.contains("complete")
        || STARTS.iter().any(|start| header.starts_with(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contigs_are_told_from_reads_by_their_names() {
        for name in [
            "NODE_1_length_501_cov_2.1",
            "k141_7 flag=1",
            "NC_000913.3 Escherichia coli, complete genome",
        ] {
            assert!(is_assembled(name), "{name}");
        }
        for name in [
            "SRR059298.1 length=72",
            "m64011_190830_220126/1/ccs",
            "0a1f5c3e-77b2-4c1d runid=5",
        ] {
            assert!(!is_assembled(name), "{name}");
        }
    }
}
