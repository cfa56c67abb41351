//! The tables of search, with sourmash's columns.

use std::io::{self, Write};

use super::{clipped_label, percent};
use crate::collection::Collection;
use crate::io::table_writer::{Style, cells, write_table};
use crate::search::Similar;
use crate::signature::Signature;

pub(crate) fn csv(
    sink: impl Write,
    query: &Signature,
    found: &[Similar],
    databases: &Collection,
    intervals: bool,
) -> io::Result<()> {
    let rows = found.iter().map(
        |Similar {
             score,
             record,
             locator,
             ani,
             interval,
         }| {
            let (md5, source) = (record.md5.to_string(), databases.source(*locator).label());
            let mut row = cells![
                *score,
                md5,
                source,
                &record.name,
                query.filename(),
                query.name(),
                query.md5().short(),
                *ani
            ];
            if intervals {
                row.extend(cells![
                    interval.map(|(low, _)| low),
                    interval.map(|(_, high)| high)
                ]);
            }
            row
        },
    );
    let extra = if intervals { "ani_low ani_high" } else { "" };
    write_table(
        sink,
        Style::Csv,
        &format!("similarity md5 filename name query_filename query_name query_md5 ani {extra}"),
        rows,
    )
}

/// The first `shown` matches, for a terminal.
pub(crate) fn table(
    mut out: impl Write,
    found: &[Similar],
    threshold: f64,
    shown: usize,
) -> io::Result<()> {
    let cut = if shown < found.len() {
        format!("; showing first {shown}")
    } else {
        String::new()
    };
    writeln!(
        out,
        "\n{} matches above threshold {threshold:.3}{cut}:",
        found.len()
    )?;
    writeln!(out, "similarity   match\n----------   -----")?;
    found.iter().take(shown).try_for_each(|similar| {
        writeln!(
            out,
            "{:>6}       {}",
            percent(similar.score),
            clipped_label(&similar.record, 60)
        )
    })
}
