//! The table of a dereplication.

use std::io::{self, Write};

use crate::base::io::table_writer::{Cell, Style, TableWriter, cells};
use crate::dereplicate::Clustered;

const COLUMNS: &str = "genome representative ani_to_representative cluster size_bp completeness contamination filename representative_ident ident";

pub(crate) fn table(sink: impl Write, members: &[Clustered]) -> io::Result<()> {
    let mut table = TableWriter::with_header(sink, Style::OwnTsv, COLUMNS)?;
    for member in members {
        let membership = member.membership;
        let representative = membership.map(|its| &members[its.representative]);
        table.row(cells![
            member.record.label(),
            representative.map(|genome| genome.record.label()),
            membership.map(|its| Cell::fixed(its.ani, 6)),
            membership.map(|its| its.cluster),
            member.bases,
            member.quality.map(|quality| quality.completeness),
            member.quality.map(|quality| quality.contamination),
            &member.record.filename,
            representative.map(|genome| &genome.ident),
            &member.ident,
        ])?;
    }
    table.finish().map(drop)
}
