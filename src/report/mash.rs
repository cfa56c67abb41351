//! The lines that Mash prints: tab-separated, with six significant digits.

use crate::io::table_writer::{general, inert};
use crate::mash::{Distance, Genome, Screened};

/// A line for each reference that has a distance.
pub(crate) fn distances(
    references: &[Genome],
    query: &Genome,
    found: &[Option<Distance>],
) -> String {
    let query = inert(&query.id);
    let line = |(reference, found): (&Genome, &Option<Distance>)| {
        let Distance {
            distance,
            p_value,
            shared,
            of,
        } = found.as_ref()?;
        let (reference, distance, p_value) =
            (inert(&reference.id), general(*distance), general(*p_value));
        Some(format!(
            "{reference}\t{query}\t{distance}\t{p_value}\t{shared}/{of}\n"
        ))
    };
    references.iter().zip(found).filter_map(line).collect()
}

pub(crate) fn table_header(references: &[Genome]) -> String {
    references
        .iter()
        .fold("#query".to_owned(), |line, reference| {
            line + "\t" + &inert(&reference.id)
        })
        + "\n"
}

pub(crate) fn table_row(query: &Genome, found: &[Option<Distance>]) -> String {
    let cells = found.iter().map(|found| {
        found
            .as_ref()
            .map(|found| general(found.distance))
            .unwrap_or_default()
    });
    cells.fold(inert(&query.id), |line, cell| line + "\t" + &cell) + "\n"
}

pub(crate) fn screened(
    genome: &Genome,
    Screened {
        identity,
        shared,
        median_count,
        p_value,
    }: &Screened,
) -> String {
    let (identity, p_value, size) = (general(*identity), general(*p_value), genome.sketch.len());
    let (id, comment) = (inert(&genome.id), inert(&genome.comment));
    format!("{identity}\t{shared}/{size}\t{median_count}\t{p_value}\t{id}\t{comment}\n")
}
