//! A study in the layout of MetaPhlAn 4's `merge_metaphlan_tables.py`: a comment, a header, and the
//! percentage of cells of each clade at each level, from `k__` down to `t__`.

use std::io::{self, Write};

use super::matrix::{Matrix, Values, line};
use crate::Lineage;
use crate::base::io::table_writer::inert;
use crate::taxonomy::{SPECIES, without_rank_prefix};

/// MetaPhlAn's letters for the ranks down to species, and for the genome below that.
pub(super) const LEVELS: [char; SPECIES + 2] = ['k', 'p', 'c', 'o', 'f', 'g', 's', 't'];

/// Programs know the table by how this starts. So it names the version that set the layout, and not today's.
const COMMENT: &str = "#lauter_v0.1.0_layout";

pub(super) fn merged_table(mut sink: impl Write, matrix: &Matrix) -> io::Result<()> {
    let samples: Vec<_> = matrix.study.sample_names().map(column_name).collect();
    writeln!(sink, "{COMMENT}")?;
    writeln!(sink, "clade_name\t{}", samples.join("\t"))?;
    for depth in 1..=LEVELS.len() {
        let clades = matrix.grouped(|row| {
            let names = names_at_levels(matrix.study.lineage_of(row.genome), &row.id);
            clade_name(&names[..depth])
        });
        matrix.write_rows(&mut sink, &clades, |clade| {
            let shares = matrix.sums(&clade.genomes, Values::Cells);
            line(clade.key.clone().into_bytes(), shares, |share, out| {
                Values::Cells.write(100.0 * share, out)
            })
        })?;
    }
    Ok(())
}

/// Readers tell a level by its depth, so none may be skipped. As in MetaPhlAn, one without a name
/// is called after the nearest ancestor that has one.
fn names_at_levels(lineage: &Lineage, genome: &str) -> Vec<String> {
    let mut names = Vec::new();
    let mut stand_in = String::from("unclassified");
    for rank in 0..=SPECIES {
        match without_rank_prefix(lineage.name_at(rank)) {
            "" => names.push(stand_in.clone()),
            name => {
                names.push(name.into());
                stand_in = format!("{name}_unclassified");
            }
        }
    }
    names.push(genome.into());
    names
}

fn clade_name(names: &[String]) -> String {
    let steps = LEVELS.iter().zip(names);
    let steps = steps.map(|(level, name)| format!("{level}__{}", word(name)));
    steps.collect::<Vec<_>>().join("|")
}

/// Readers split at spaces and bars, and search for `s__` or `t__`, so a name has none of these.
fn word(name: &str) -> String {
    let parts = name.split(|c: char| !c.is_alphanumeric() && !matches!(c, '.' | '-'));
    let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
    parts.join("_")
}

/// Unless it is in quotes, readers take `#` for the start of a comment, and R takes `'` for a quote.
fn column_name(sample: &str) -> String {
    let name = inert(sample);
    if name.contains(['#', '\'', '"']) {
        format!("\"{}\"", name.replace('"', "\"\""))
    } else {
        name
    }
}
