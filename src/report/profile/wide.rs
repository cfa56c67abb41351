//! lauter's own tables with a column for each sample: one for each rank, and three of genomes.

use std::io::{self, Write};

use super::matrix::{GenomeRow, Group, Matrix, Values, labels, line};
use crate::base::io::table_writer::write_general;
use crate::taxonomy::Rank;

const GENOME_COLUMNS: [&str; 4] = ["ident", "name", "md5", "lineage"];

/// The taxa at one rank. The largest over all samples come first.
pub(super) fn rank_table(
    mut sink: impl Write,
    matrix: &Matrix,
    rank: Rank,
    values: Values,
) -> io::Result<()> {
    // Genomes without a name at the rank are summed under their nearest named ancestor, and come last.
    let mut taxa = matrix.grouped(|&GenomeRow { genome, .. }| {
        let lineage = matrix.study.lineage_of(genome);
        let mut above = Rank::STANDARD
            .into_iter()
            .rev()
            .filter(|&above| above < rank);
        match lineage.path_to(rank) {
            Some(path) => (false, path),
            None => (
                true,
                above
                    .find_map(|above| lineage.path_to(above))
                    .unwrap_or_default(),
            ),
        }
    });
    taxa.sort_by_key(
        |Group {
             key: (is_unnamed, path),
             ..
         }| (*is_unnamed, path.is_empty()),
    );
    matrix.write_header(&mut sink, &["taxon", "lineage"])?;
    matrix.write_rows(sink, &taxa, |taxon| {
        let (is_unnamed, path) = &taxon.key;
        let name = match path.last() {
            None => "unnamed".into(),
            Some(ancestor) if *is_unnamed => format!("unnamed in {ancestor}"),
            Some(&name) => name.into(),
        };
        let start = labels([name.as_str(), &path.join(";")]);
        let sums = matrix.sums(&taxon.genomes, values);
        line(start, sums, |sum, out| values.write(sum, out))
    })
}

/// Each genome's value, which is 0 where it was not found.
pub(super) fn genome_table(sink: impl Write, matrix: &Matrix, values: Values) -> io::Result<()> {
    by_genome(
        sink,
        matrix,
        0,
        |row| sums(matrix, row, values),
        |value, out| values.write(value, out),
    )
}

pub(super) fn coverage_table(sink: impl Write, matrix: &Matrix) -> io::Result<()> {
    let values = Values::Coverage;
    by_genome(
        sink,
        matrix,
        1,
        |row| sums(matrix, row, values),
        |depth, out| values.write(depth, out),
    )
}

fn sums(matrix: &Matrix, row: Option<&GenomeRow>, values: Values) -> Vec<f64> {
    matrix.sums(row.as_slice(), values)
}

/// Each genome's ANI, which is empty where it was not found or the sample cannot tell.
pub(super) fn ani_table(sink: impl Write, matrix: &Matrix) -> io::Result<()> {
    let identities = |row: Option<&GenomeRow>| {
        let mut identities = vec![None; matrix.study.samples.len()];
        for (column, finding) in row.into_iter().flat_map(|row| matrix.findings(row)) {
            identities[column] = finding.ani();
        }
        identities
    };
    by_genome(sink, matrix, 1, identities, |ani, out| {
        if let Some(ani) = ani {
            write_general(ani.into(), out);
        }
    })
}

/// A table that starts with the [`GENOME_COLUMNS`] from `first` on. `cells` gets no row for a genome that no sample has.
fn by_genome<T>(
    mut sink: impl Write,
    matrix: &Matrix,
    first: usize,
    cells: impl Fn(Option<&GenomeRow>) -> Vec<T> + Sync,
    write: impl Fn(T, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let format = |texts: [&String; 4], row: Option<&GenomeRow>| {
        line(
            labels(texts[first..].iter().map(|text| text.as_str())),
            cells(row),
            &write,
        )
    };
    matrix.write_header(&mut sink, &GENOME_COLUMNS[first..])?;
    matrix.write_rows(&mut sink, &matrix.genomes, |row| {
        let lineage = matrix.study.lineage_of(row.genome).to_string();
        format(
            [&row.ident, &row.genome.name, &row.genome.md5, &lineage],
            Some(row),
        )
    })?;
    matrix.write_rows(sink, &matrix.study.absent, |genome| {
        format(
            [
                &genome.ident,
                &genome.name,
                &genome.md5,
                &genome.lineage.to_string(),
            ],
            None,
        )
    })
}
