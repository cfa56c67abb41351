//! A profile summed by taxon, for the CAMI file.

use std::io::{self, Write};

use crate::base::io::table_writer::Cell;
use crate::base::io::text::printable;
use crate::profile::result::Profile;
use crate::profile::tree::Node;
use crate::report::cami;
use crate::taxonomy::Scheme;

/// Shares of cells in the Bioboxes profiling format 0.9.1, which CAMI uses.
pub(crate) fn cami_profile(
    mut sink: impl Write,
    profile: &Profile,
    nodes: &[Node],
) -> io::Result<()> {
    let ranks = Scheme::Standard.ranks(0);
    // The format allows only these characters in an identifier, so a comment has the name as it is.
    let name = &profile.sample;
    let identifier = name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_");
    writeln!(
        sink,
        "# Taxonomic profile of {}, by lauter",
        printable(name)
    )?;
    writeln!(sink, "@SampleID:{identifier}")?;
    writeln!(sink, "@Version:0.9.1")?;
    writeln!(sink, "@Ranks:{}", ranks.join("|"))?;

    let mut taxa: Vec<_> = nodes.iter().collect();
    taxa.sort_by(|a, b| a.rank().cmp(&b.rank()).then(b.cells.total_cmp(&a.cells)));
    // The root has no rank, and no row.
    let rows = taxa.into_iter().filter_map(|node| {
        Some(cami::Row {
            rank: &ranks[node.rank()?],
            taxids: &node.taxids,
            lineage: &node.lineage,
            percentage: cami_percentage(node.cells),
        })
    });
    cami::table(sink, rows)
}

/// The format allows six decimals. Rounding down keeps a rank within 100, and children within their
/// parent.
fn cami_percentage(share: f64) -> Cell<'static> {
    // The nudge keeps a share such as 0.29, which is stored as a little less, from losing a unit.
    let millionths = (1e8 * share + 1e-6).floor();
    Cell::fixed(millionths / 1e6, 6)
}
