//! Notices sequences that are not what the user took them for.

use std::path::Path;

use super::Sample;
use crate::base::error::Damage;
use crate::base::hash::{SEPARATOR, is_base};
use crate::base::hint::Hint;
use crate::formats::sequence::{Batch, Summary};
use crate::{Error, Result};

/// How many letters a message shows on each side of a wrong one.
const CONTEXT: usize = 10;
/// A, C, G, T and N are amino acids too, so a short peptide may look like DNA.
const LEAST_LETTERS_TO_TELL: usize = 50;
/// These amino acids are no IUPAC codes for bases, and make up about a third of a proteome.
const ONLY_AMINO_ACIDS: &[u8] = b"EFILPQ";

/// For each of a sample's sketches, the fewest letters that give a k-mer.
fn spans(sample: &Sample) -> impl Iterator<Item = usize> {
    sample
        .params
        .iter()
        .map(|params| sample.kmers(params).span())
}

/// Refuses a letter other than A, C, G or T in a record that is long enough to give a k-mer.
pub(super) fn require_bases(sample: &Sample, file: &Path, batch: &Batch) -> Result<()> {
    // Unlike `all`, a fold has no early exit, so it vectorises.
    let is_clean = batch.letters.iter().fold(true, |clean, &letter| {
        clean & (is_base(letter) | (letter == SEPARATOR))
    });
    if is_clean || sample.protein {
        return Ok(());
    }
    let shortest_span = spans(sample).min().unwrap_or(usize::MAX);
    let (ended, rest) = batch.records();
    for (letters, record) in ended.chain([rest]).zip(batch.first_record..) {
        if letters.len() < shortest_span {
            continue;
        }
        if let Some(place) = letters.iter().position(|&letter| !is_base(letter)) {
            let around = place.saturating_sub(CONTEXT)..letters.len().min(place + CONTEXT + 1);
            let letter = letters[place].escape_ascii();
            let context = letters[around].escape_ascii();
            let message = format!("record {record}: `{letter}` in `{context}` is not A, C, G or T");
            return Err(Error::damaged(file, Damage::new(message).in_record(record)));
        }
    }
    Ok(())
}

/// Why a file's sketch is likely to be empty or meaningless, if it is.
pub(super) fn doubt(sample: &Sample, summary: &Summary) -> Option<String> {
    let longest_span = spans(sample).max()?;
    if summary.letters == 0 {
        Some("there are no sequences, so the sketch is empty".into())
    } else if summary.longest < longest_span as u64 {
        Some(format!(
            "the longest sequence has {} letters and a k-mer needs {longest_span}, so that sketch is empty; use a smaller k",
            summary.longest
        ))
    } else if sample.protein {
        doubt_of_protein(summary)
    } else {
        doubt_of_dna(summary)
    }
}

fn doubt_of_protein(summary: &Summary) -> Option<String> {
    let is_nucleotides =
        summary.share_of(b"ACGTUN") > 0.95 && summary.sample.len() >= LEAST_LETTERS_TO_TELL;
    let hint = Hint::SketchByTranslation;
    is_nucleotides.then(|| format!("these look like nucleotides, not amino acids{hint}"))
}

fn doubt_of_dna(summary: &Summary) -> Option<String> {
    if summary.share_of(b"ACGTUN") < 0.6 && summary.share_of(ONLY_AMINO_ACIDS) > 0.1 {
        let hint = Hint::SketchAsProtein;
        Some(format!(
            "these look like amino acids, not nucleotides{hint}"
        ))
    } else if summary.share_of(b"U") > 0.01 {
        let hint = Hint::ReadUAsT;
        Some(format!(
            "this is RNA, and k-mers that contain U are skipped, as in sourmash{hint}"
        ))
    } else if summary.share_of(b"0123.") > 0.5 {
        Some("these are digits, as in SOLiD's colour space, so the sketch is empty; lauter needs reads of bases".into())
    } else {
        None
    }
}
