//! Notices sequences that are not what the user took them for.

use std::path::Path;

use super::Sample;
use crate::hash::{SEPARATOR, is_base};
use crate::hint::Hint;
use crate::sequence::{Batch, Summary};
use crate::{Error, Result};

fn shortest_span(sample: &Sample) -> usize {
    sample
        .params
        .iter()
        .map(|params| sample.kmers(params).span())
        .min()
        .unwrap_or(usize::MAX)
}

/// Refuses a letter other than A, C, G or T in a record that is long enough to give a k-mer.
pub(super) fn require_bases(sample: &Sample, file: &Path, batch: &Batch) -> Result<()> {
    let clean = batch.letters.iter().fold(true, |clean, &letter| {
        clean & (is_base(letter) | (letter == SEPARATOR))
    });
    if clean || sample.protein {
        return Ok(());
    }
    let (ended, rest) = batch.records();
    let span = shortest_span(sample);
    for (letters, record) in ended
        .chain([rest])
        .zip(batch.first_record..)
        .filter(|(l, _)| l.len() >= span)
    {
        if let Some(place) = letters.iter().position(|&letter| !is_base(letter)) {
            let context = &letters[place.saturating_sub(10)..letters.len().min(place + 11)];
            let (letter, context) = (letters[place].escape_ascii(), context.escape_ascii());
            return Err(Error::malformed(
                file,
                format_args!("record {record}: `{letter}` in `{context}` is not A, C, G or T"),
            ));
        }
    }
    Ok(())
}

/// Why a file's sketch is likely to be empty or meaningless, if it is.
pub(super) fn doubt(sample: &Sample, summary: &Summary) -> Option<String> {
    let longest_span = sample
        .params
        .iter()
        .map(|params| sample.kmers(params).span())
        .max()?;
    let nucleotides = summary.share_of(b"ACGTUN");
    Some(if summary.letters == 0 {
        "there are no sequences, so the sketch is empty".into()
    } else if summary.longest < longest_span as u64 {
        format!(
            "the longest sequence has {} letters and a k-mer needs {longest_span}, so that sketch is empty; use a smaller k",
            summary.longest
        )
    } else if sample.protein {
        let long_enough_to_tell = summary.sample.len() >= 50;
        (nucleotides > 0.95 && long_enough_to_tell)
            .then_some(
                "these look like nucleotides, not amino acids; use `lauter sketch translate`",
            )?
            .into()
    } else if nucleotides < 0.6 && summary.share_of(b"EFILPQ") > 0.1 {
        "these look like amino acids, not nucleotides; use `lauter sketch protein`".into()
    } else if summary.share_of(b"U") > 0.01 {
        format!(
            "this is RNA, and k-mers that contain U are skipped, as in sourmash{}",
            Hint::ReadUAsT
        )
    } else {
        return None;
    })
}
