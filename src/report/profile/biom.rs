//! A study in the Biological Observation Matrix format 1.0, which is JSON. Its observations are the
//! genomes, with their lineages, so a reader can sum them at any rank.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::matrix::{GenomeRow, Matrix, Values};
use super::metaphlan::LEVELS;
use crate::Lineage;
use crate::taxonomy::{SPECIES, without_rank_prefix};

/// The format demands a date. The real one would make the same results give different files.
const DATE: &str = "1970-01-01T00:00:00";

pub(super) fn table(mut sink: impl Write, matrix: &Matrix, values: Values) -> io::Result<()> {
    let fields = json!({
        "id": null,
        "format": "Biological Observation Matrix 1.0.0",
        "format_url": "http://biom-format.org",
        "type": "OTU table",
        "generated_by": concat!("lauter ", env!("CARGO_PKG_VERSION")),
        "date": DATE,
        "matrix_type": "sparse",
        "matrix_element_type": if values == Values::Reads { "int" } else { "float" },
        "shape": [matrix.genomes.len(), matrix.study.samples.len()],
    });
    // The object stays open for the fields that are too large to build first.
    sink.write_all(fields.to_string().trim_end_matches('}').as_bytes())?;
    write_list(&mut sink, "rows", observations(matrix))?;
    let samples = matrix.study.sample_names();
    let columns = samples.map(|name| json!({ "id": name, "metadata": null }));
    write_list(&mut sink, "columns", columns)?;
    write_data(&mut sink, matrix, values)?;
    writeln!(sink, "}}")
}

fn write_list(
    mut sink: impl Write,
    field: &str,
    items: impl Iterator<Item = Value>,
) -> io::Result<()> {
    write!(sink, ",\n\"{field}\":[")?;
    for (position, item) in items.enumerate() {
        write!(sink, "{}{item}", if position == 0 { "" } else { "," })?;
    }
    write!(sink, "]")
}

fn observations(matrix: &Matrix) -> impl Iterator<Item = Value> {
    matrix.genomes.iter().map(|GenomeRow { genome, id, .. }| {
        let taxonomy = taxonomy(matrix.study.lineage_of(genome));
        json!({ "id": id, "metadata": { "taxonomy": taxonomy, "md5": genome.md5 } })
    })
}

/// Names with Greengenes' prefixes, so that none is empty. biom-format drops an empty name when it
/// reads HDF5, which moves those below it up a rank.
fn taxonomy(lineage: &Lineage) -> Vec<String> {
    let names = (0..=SPECIES).map(|rank| without_rank_prefix(lineage.name_at(rank)));
    let ranks = LEVELS.iter().zip(names);
    Vec::from_iter(ranks.map(|(letter, name)| format!("{letter}__{name}")))
}

/// `[row, column, value]` for each value but zeros.
fn write_data(mut sink: impl Write, matrix: &Matrix, values: Values) -> io::Result<()> {
    let has_values = |genome: &GenomeRow| {
        let mut findings = matrix.findings(genome);
        findings.any(|(column, found)| values.of(&matrix.study.samples[column], found) > 0.0)
    };
    let numbered = matrix.genomes.iter().enumerate();
    let rows: Vec<_> = numbered.filter(|(_, genome)| has_values(genome)).collect();
    write!(sink, ",\n\"data\":[")?;
    matrix.write_rows(&mut sink, &rows, |&(row, genome)| {
        let mut out = Vec::new();
        let sums = matrix.sums(&[genome], values).into_iter().enumerate();
        for (column, value) in sums.filter(|&(_, value)| value > 0.0) {
            let is_first = row == rows[0].0 && out.is_empty();
            out.extend(if is_first { "[" } else { ",[" }.as_bytes());
            for index in [row, column] {
                out.extend(itoa::Buffer::new().format(index).as_bytes());
                out.push(b',');
            }
            write_number(value, values, &mut out);
            out.push(b']');
        }
        out
    })?;
    write!(sink, "]")
}

/// biom-format's validator refuses `1` in a matrix of floats.
fn write_number(value: f64, values: Values, out: &mut Vec<u8>) {
    let start = out.len();
    values.write(value, out);
    if values != Values::Reads && out[start..].iter().all(u8::is_ascii_digit) {
        out.extend(b".0");
    }
}
