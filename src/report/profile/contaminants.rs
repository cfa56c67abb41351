//! The genomes that the negative controls hold at a depth that could explain the samples'.

use std::io::{self, Write};

use std::path::Path;

use super::matrix::{GenomeRow, Matrix, Values};
use super::number;
use crate::base::io::input;
use crate::base::io::table_writer::{Style, TableWriter, cells};
use crate::taxonomy::SPECIES;

/// A sample is explained if it has at most this many times the depth of the deepest control. The
/// factor allows for libraries of other sizes, and for kits that differ from tube to tube.
const MARGIN: f64 = 10.0;

const COLUMNS: &str = "ident name lineage controls control_coverage samples highest_coverage explained explained_samples";

/// Depths are summed by species, since the reference that stands for one differs from sample to sample.
pub(super) fn table(sink: impl Write, matrix: &Matrix) -> io::Result<()> {
    let study = matrix.study;
    let mut table = TableWriter::with_header(sink, Style::OwnTsv, COLUMNS)?;
    let species_or_itself = |row: &GenomeRow| {
        study
            .lineage_of(row.genome)
            .at(SPECIES)
            .ok_or_else(|| row.ident.clone())
    };
    for species in matrix.grouped(species_or_itself) {
        let depths = matrix.sums(&species.genomes, Values::Coverage);
        let in_controls = study
            .samples
            .iter()
            .zip(&depths)
            .filter(|(sample, depth)| sample.is_control && **depth > 0.0);
        let in_controls = Vec::from_iter(in_controls.map(|(_, &depth)| depth));
        let deepest = highest(in_controls.iter().copied());
        for genome in species.genomes {
            let columns = matrix.findings(genome).map(|(column, _)| column);
            let holders =
                Vec::from_iter(columns.filter(|&column| !study.samples[column].is_control));
            let explained = holders
                .iter()
                .filter(|&&column| depths[column] <= MARGIN * deepest);
            let explained =
                Vec::from_iter(explained.map(|&column| study.samples[column].name.as_str()));
            if !in_controls.is_empty() && !explained.is_empty() {
                table.row(cells![
                    &genome.ident,
                    &genome.genome.name,
                    study.lineage_of(genome.genome).to_string(),
                    in_controls.len(),
                    number(deepest),
                    holders.len(),
                    number(highest(holders.iter().map(|&column| depths[column]))),
                    explained.len(),
                    explained.join(";"),
                ])?;
            }
        }
    }
    table.finish().map(drop)
}

/// Whether lauter wrote this file. Users have their own lists under the same name.
pub(super) fn is_table(path: &Path) -> bool {
    path.is_file()
        && input::head(path)
            .is_some_and(|head| head.starts_with(COLUMNS.replace(' ', "\t").as_bytes()))
}

fn highest(depths: impl Iterator<Item = f64>) -> f64 {
    depths.fold(0.0, f64::max)
}
