//! The table of a dereplication.

use std::io::{self, Write};

use crate::base::io::table_writer::{Cell, Style, TableWriter, cells};
use crate::dereplicate::Clustered;

const COLUMNS: &str = "genome representative ani_to_representative cluster size_bp completeness contamination filename";

pub(crate) fn table(sink: impl Write, members: &[Clustered]) -> io::Result<()> {
    let mut table = TableWriter::with_header(sink, Style::OwnTsv, COLUMNS)?;
    for member in members {
        table.row(cells![
            member.record.label(),
            members[member.representative].record.label(),
            Cell::fixed(member.ani, 6),
            member.cluster,
            member.bases,
            member.quality.map(|quality| quality.completeness),
            member.quality.map(|quality| quality.contamination),
            &member.record.filename,
        ])?;
    }
    table.finish().map(drop)
}
