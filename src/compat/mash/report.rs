//! The lines that Mash prints: tab-separated, with six significant digits.

use crate::base::io::table_writer::{general, inert};
use crate::compat::mash::{Distance, MashSketch, Screened};

/// A line for each reference that has a distance.
pub(crate) fn distances(
    references: &[MashSketch],
    query: &MashSketch,
    found: &[Option<Distance>],
) -> String {
    let query = inert(&query.id);
    let mut lines = String::new();
    for (reference, found) in references.iter().zip(found) {
        let Some(found) = found else { continue };
        let reference = inert(&reference.id);
        let distance = general(found.distance);
        let p_value = general(found.p_value);
        let Distance { shared, of, .. } = found;
        lines += &format!("{reference}\t{query}\t{distance}\t{p_value}\t{shared}/{of}\n");
    }
    lines
}

pub(crate) fn table_header(references: &[MashSketch]) -> String {
    let ids = references.iter().map(|reference| inert(&reference.id));
    table_line("#query".into(), ids)
}

/// A distance beyond the limits leaves its cell empty.
pub(crate) fn table_row(query: &MashSketch, found: &[Option<Distance>]) -> String {
    let cells = found.iter().map(|found| match found {
        Some(found) => general(found.distance),
        None => String::new(),
    });
    table_line(inert(&query.id), cells)
}

fn table_line(mut line: String, more_cells: impl Iterator<Item = String>) -> String {
    for cell in more_cells {
        line.push('\t');
        line.push_str(&cell);
    }
    line + "\n"
}

pub(crate) fn screened(found: &Screened) -> String {
    let genome = found.genome;
    format!(
        "{}\t{}/{}\t{}\t{}\t{}\t{}\n",
        general(found.identity),
        found.shared,
        genome.sketch.len(),
        found.median_count,
        general(found.p_value),
        inert(&genome.id),
        inert(&genome.comment)
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Sketch;

    fn genome(id: &str) -> MashSketch {
        MashSketch {
            id: id.into(),
            comment: "two\twords".into(),
            length: 100.0,
            sketch: Sketch::from_occurrences("num=4".parse().unwrap(), vec![1, 2, 3, 4]),
        }
    }

    /// The first reference is beyond the limits. The second has the figures of Mash's tutorial.
    fn found() -> [Option<Distance>; 2] {
        let distance = Distance {
            distance: 0.022_276_61,
            p_value: 0.0,
            shared: 456,
            of: 1000,
        };
        [None, Some(distance)]
    }

    #[test]
    fn only_distances_within_the_limits_get_a_line() {
        let lines = distances(&["far", "near"].map(genome), &genome("query"), &found());
        assert_eq!(lines, "near\tquery\t0.0222766\t0\t456/1000\n");
    }

    #[test]
    fn a_table_keeps_an_empty_cell_for_the_others() {
        let header = table_header(&["far", "=near"].map(genome));
        assert_eq!(header, "#query\tfar\t'=near\n");
        assert_eq!(
            table_row(&genome("query"), &found()),
            "query\t\t0.0222766\n"
        );
    }

    #[test]
    fn a_screened_genome_has_six_cells_whatever_its_comment_holds() {
        let line = screened(&Screened {
            genome: &genome("virus"),
            identity: 0.986_394_3,
            shared: 3,
            median_count: 7,
            p_value: 1.5e-9,
        });
        assert_eq!(line, "0.986394\t3/4\t7\t1.5e-09\tvirus\ttwo words\n");
    }
}
