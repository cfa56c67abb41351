//! Tells the genomes in a folder from the other files in it.

use std::path::Path;

use crate::base::io::foreign::Foreign;
use crate::base::io::format::Format;
use crate::base::io::names::has_signature_name;
use crate::base::io::{input, names};
use crate::inputs::cache::Note;

/// Words in the names of files of genes or transcripts: NCBI's `cds_from_genomic.fna` and `rna.fna`,
/// and Ensembl's `NAME.cdna.all.fa`.
const GENE_WORDS: [&str; 6] = ["cds", "cdna", "rna", "ncrna", "gene", "genes"];
/// Prokka's and Bakta's extension for genes, and NCBI's old one for RNA.
const GENE_EXTENSIONS: [&str; 2] = ["ffn", "frn"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Content {
    Genome,
    Signature,
    Genes,
    Proteins,
    Reads,
    /// A file of a sample of this run.
    Sample,
    /// A sketch that `profile` wrote.
    Output,
    /// An archive or index, which may as well be a download or a copy of the genomes beside it.
    Database,
    SavedHost,
    /// A format that needs converting.
    Foreign(Foreign),
    Other,
}

impl Content {
    pub fn of(file: &Path) -> Self {
        let extension = names::extension(file);
        let is_sketch = has_signature_name(file) || extension == "lauter";
        if is_sketch
            && (Note::beside(file).is_some() || file.with_extension("result.json").exists())
        {
            return Self::Output;
        } else if has_signature_name(file) {
            return Self::Signature;
        } else if ["zip", "lauter", "sqldb"].contains(&extension.as_str()) {
            return Self::Database;
        }
        let head = input::head(file).unwrap_or_default();
        let letters = first_sequence(&head);
        let format = Format::of(&head);
        if let Format::Foreign(foreign) = format {
            Self::Foreign(foreign)
        } else if format == Format::SavedHost {
            Self::SavedHost
        } else if names::is_reads(file) || format.is_reads() {
            Self::Reads
        } else if names::is_proteins(file) || is_protein(&letters) {
            Self::Proteins
        } else if !names::is_fasta(file) && !is_nucleotides(&letters) {
            // A damaged genome has only its name to show. It must reach the parser and fail there.
            Self::Other
        } else if is_named_as_genes(file) {
            Self::Genes
        } else {
            Self::Genome
        }
    }

    /// Why such a file in a folder is not a reference, if the user may have expected it to be.
    pub fn reason_to_pass_over(self) -> Option<String> {
        let reason = match self {
            Self::Genome | Self::Signature | Self::Output | Self::Other => return None,
            Self::Genes => "genes or transcripts beside a genome",
            Self::Proteins => "proteins",
            Self::Reads => "reads",
            Self::SavedHost => "a saved host, which serves only for removing reads",
            Self::Sample => "a sample of this run",
            Self::Database => "an archive or index, which is used only if it is given by name",
            Self::Foreign(foreign) => return Some(foreign.to_string()),
        };
        Some(reason.into())
    }
}

pub(super) fn is_named_as_genes(file: &Path) -> bool {
    let has_word = names::stem(file)
        .split(['_', '.'])
        .any(|word| GENE_WORDS.contains(&word));
    has_word || GENE_EXTENSIONS.contains(&names::extension(file).as_str())
}

/// The letters of the first record in upper case, if `head` is the start of a FASTA file.
fn first_sequence(head: &[u8]) -> Vec<u8> {
    let Some(record) = head.trim_ascii_start().strip_prefix(b">") else {
        return Vec::new();
    };
    let after_header = record
        .iter()
        .skip_while(|byte| !matches!(byte, b'\n' | b'\r'));
    let sequence = after_header.take_while(|&&byte| byte != b'>');
    sequence
        .filter(|byte| !byte.is_ascii_whitespace())
        .map(u8::to_ascii_uppercase)
        .collect()
}

fn share(letters: &[u8], among: &[u8]) -> f64 {
    letters
        .iter()
        .filter(|letter| among.contains(letter))
        .count() as f64
        / letters.len().max(1) as f64
}

/// The margin is for codes of ambiguity and gaps.
fn is_nucleotides(letters: &[u8]) -> bool {
    share(letters, b"ACGTUN") > 0.8
}

/// These six letters are no nucleotide codes, and make up about a third of a protein.
fn is_protein(letters: &[u8]) -> bool {
    share(letters, b"EFILPQ") > 0.1
        && letters
            .iter()
            .all(|letter| letter.is_ascii_alphabetic() || *letter == b'*')
}
