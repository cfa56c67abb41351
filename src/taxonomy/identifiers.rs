//! Which part of a name identifies a genome. A dot starts the version of an accession
//! (`GCF_000005845.2`), but is part of any other name (`bin.2`).

use std::sync::LazyLock;

use regex::Regex;

use crate::base::io::names::without_fasta_ending;
use crate::formats::signature::manifest::ident;

/// An accession of NCBI, ENA, DDBJ or MGnify, up to the first digit of its version. Those of runs
/// (`SRR1234567`) have another shape, and no versions: bins are often named after them.
static ACCESSION: LazyLock<Regex> = LazyLock::new(|| {
    let assembly = "GC[AF]_[0-9]+";
    let refseq = "(AC|NC|NG|NM|NP|NR|NT|NW|NZ|WP|XM|XP|XR|YP)_[A-Z]{0,6}[0-9]{5,}";
    let short = "[A-Z][0-9]{5}|[A-Z]{2}([0-9]{6}|[0-9]{8})|[A-Z]{3}[0-9]{5}";
    let shotgun = "[A-Z]{4}[0-9]{8,10}|[A-Z]{6}[0-9]{9,11}";
    Regex::new(&format!(r"^({assembly}|{refseq}|{short}|{shotgun})\.[0-9]"))
        .expect("the pattern is valid")
});

/// These have the shape of a shotgun accession, but name a sample, which may have many bins.
const BIOSAMPLES: [&str; 2] = ["SAMN", "SAMD"];
/// How much of a name identifies a genome.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Identifiers {
    /// The first word, without an accession's version or a FASTA file's ending.
    #[default]
    Unversioned,
    /// The first word.
    Versioned,
    Full,
}

impl Identifiers {
    pub fn of(self, name: &str) -> &str {
        match self {
            Self::Unversioned => without_version(ident(name)),
            Self::Versioned => ident(name),
            Self::Full => name,
        }
    }
}

/// Whether a name starts with an accession and its version.
pub(crate) fn is_accession(name: &str) -> bool {
    ACCESSION.is_match(name) && !BIOSAMPLES.iter().any(|prefix| name.starts_with(prefix))
}

/// Whether a name starts with an ordinary word, as `Escherichia phage T4` does. That identifies nothing.
pub(super) fn is_phrase(name: &str) -> bool {
    name.split_once(' ')
        .is_some_and(|(word, _)| word.chars().all(char::is_alphabetic))
}

/// A phrase and its starts of two words or more, longest first.
pub(super) fn openings(phrase: &str) -> impl Iterator<Item = &str> {
    let shorter = phrase
        .rmatch_indices([' ', ','])
        .map(|(end, _)| &phrase[..end]);
    [phrase]
        .into_iter()
        .chain(shorter)
        .filter(|start| start.contains(' '))
}

fn without_version(word: &str) -> &str {
    let Some((head, _)) = word.split_once('.') else {
        return word;
    };
    if is_accession(word) {
        return head;
    }
    without_fasta_ending(word)
}

/// An identifier cut at each of its dots, longest first: `bin.1` and `bin` for `bin.1.strict`.
pub(super) fn shortenings(identifier: &str) -> impl Iterator<Item = &str> {
    identifier
        .rmatch_indices('.')
        .map(|(dot, _)| &identifier[..dot])
}

/// GTDB marks RefSeq and GenBank accessions with a prefix that genome names lack.
pub(super) fn without_gtdb_prefix(name: &str) -> &str {
    name.strip_prefix("RS_")
        .or(name.strip_prefix("GB_"))
        .filter(|rest| rest.starts_with("GC"))
        .unwrap_or(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_accessions_have_versions() {
        for (name, identifier) in [
            ("GCF_000005845.2 Escherichia coli", "GCF_000005845"),
            ("GCF_000005845.2_ASM584v2_genomic.fna.gz", "GCF_000005845"),
            ("NZ_CP012345.1", "NZ_CP012345"),
            ("U00096.3", "U00096"),
            ("MN908947.3", "MN908947"),
            ("JAAXYZ010000001.1", "JAAXYZ010000001"),
            ("bin.2 k141_7", "bin.2"),
            ("bin.2.fa.gz", "bin.2"),
            ("maxbin.001.fasta", "maxbin.001"),
            ("SRR1234567.12", "SRR1234567.12"),
            ("SAMN12345678.3", "SAMN12345678.3"),
        ] {
            assert_eq!(Identifiers::Unversioned.of(name), identifier);
        }
    }
}
