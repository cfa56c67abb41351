//! lauter's own tables with a column for each sample: one for each rank, coverage and ANI.

use std::io::{self, Write};

use super::matrix::{GenomeRow, Matrix, Values, labels, line};
use crate::base::io::table_writer::write_general;
use crate::taxonomy::Rank;

const GENOME_COLUMNS: [&str; 3] = ["name", "md5", "lineage"];

/// The taxa at one rank. The largest over all samples come first.
pub(super) fn rank_table(
    mut sink: impl Write,
    matrix: &Matrix,
    rank: Rank,
    values: Values,
) -> io::Result<()> {
    // The genomes without a name at the rank have an empty path, and come last.
    let mut taxa = matrix.grouped(|&GenomeRow { genome, .. }| {
        let lineage = matrix.study.lineage_of(genome);
        lineage.path_to(rank).unwrap_or_default()
    });
    taxa.sort_by_key(|taxon| taxon.key.is_empty());
    matrix.write_header(&mut sink, &["taxon", "lineage"])?;
    matrix.write_rows(sink, &taxa, |taxon| {
        let name = taxon.key.last().copied().unwrap_or("unnamed");
        let start = labels([name, &taxon.key.join(";")]);
        let sums = matrix.sums(&taxon.genomes, values);
        line(start, sums, |sum, out| values.write(sum, out))
    })
}

/// Each genome's coverage, which is 0 where it was not found.
pub(super) fn coverage_table(mut sink: impl Write, matrix: &Matrix) -> io::Result<()> {
    matrix.write_header(&mut sink, &GENOME_COLUMNS)?;
    matrix.write_rows(sink, &matrix.genomes, |row| {
        let depths = matrix.sums(&[row], Values::Coverage);
        line(genome_labels(matrix, row), depths, |depth, out| {
            Values::Coverage.write(depth, out)
        })
    })
}

/// Each genome's ANI, which is empty where it was not found or the sample cannot tell.
pub(super) fn ani_table(mut sink: impl Write, matrix: &Matrix) -> io::Result<()> {
    matrix.write_header(&mut sink, &GENOME_COLUMNS)?;
    matrix.write_rows(sink, &matrix.genomes, |row| {
        let mut identities = vec![None; matrix.study.samples.len()];
        for (column, finding) in matrix.findings(row) {
            identities[column] = finding.ani();
        }
        line(genome_labels(matrix, row), identities, |ani, out| {
            if let Some(ani) = ani {
                write_general(ani.into(), out);
            }
        })
    })
}

fn genome_labels(matrix: &Matrix, GenomeRow { genome, .. }: &GenomeRow) -> Vec<u8> {
    let lineage = matrix.study.lineage_of(genome).to_string();
    labels([&genome.name, &genome.md5, &lineage].map(String::as_str))
}
