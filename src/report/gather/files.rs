//! The files that a gather or a prefetch of one query can write.

use super::{QueryReport, ties_csv};
use crate::Result;
use crate::base::io::output::{Destination, Folder, Pending};
use crate::collection::overlaps::Overlaps;
use crate::collection::writer::{self, Target};
use crate::collection::{Collection, query};
use crate::gather::Gathered;
use crate::gather::parts::{Split, unassigned};

/// The outputs about all the genomes that reach the threshold.
#[derive(Clone, Default)]
pub(crate) struct PrefetchFiles {
    pub csv: Option<Destination>,
    pub matches: Option<Target>,
    /// The hashes of the query that some genome has.
    pub known: Option<Target>,
    /// The hashes of the query that none has.
    pub unknown: Option<Target>,
    /// Write the CSV to the letter as sourmash does: without rows it has no header, and it gives the
    /// query's size before any downsampling to a match.
    pub as_sourmash: bool,
}

impl PrefetchFiles {
    pub fn stage(
        &self,
        report: QueryReport,
        overlaps: &Overlaps,
        databases: &Collection,
    ) -> Result<Pending> {
        let mut pending = Pending::default();
        pending.write_if(&self.csv, |out| match self.as_sourmash {
            true if overlaps.hits.is_empty() => Ok(()),
            whole_query => report.prefetch_csv(out, overlaps, whole_query),
        })?;
        pending.add_if(&self.matches, |to| {
            query::copy_out(databases, overlaps.hits.iter().map(|hit| hit.locator), to)
        })?;
        if self.known.is_some() || self.unknown.is_some() {
            let Split { known, unknown } = Split::new(report.query, overlaps)?;
            pending.add_if(&self.known, |to| writer::stage(to, [known]))?;
            pending.add_if(&self.unknown, |to| writer::stage(to, [unknown]))?;
        }
        Ok(pending)
    }
}

/// The outputs of a gather.
#[derive(Clone)]
pub(crate) struct GatherFiles {
    pub csv: Option<Destination>,
    pub ties: Option<Destination>,
    pub prefetch: PrefetchFiles,
    pub matches: Option<Target>,
    pub unassigned: Option<Target>,
    /// Leave the header out of a CSV without rows, as sourmash does.
    pub omits_lone_header: bool,
}

impl GatherFiles {
    /// The files of one query among many, as sourmash's multigather names them. `extension` decides
    /// the format of the unassigned hashes.
    pub fn within(folder: &Folder, base: &str, extension: &str) -> Result<Self> {
        let target = |suffix: &str| Target::within(folder, &format!("{base}.{suffix}"));
        Ok(Self {
            csv: Some(folder.file(format!("{base}.csv"))?),
            ties: None,
            prefetch: PrefetchFiles::default(),
            matches: Some(target("matches.sig")?),
            unassigned: Some(target(&format!("unassigned{extension}"))?),
            omits_lone_header: false,
        })
    }

    pub fn stage(
        &self,
        report: QueryReport,
        overlaps: &Overlaps,
        found: &Gathered,
        databases: &Collection,
    ) -> Result<Pending> {
        let mut pending = Pending::default();
        pending.write_if(&self.csv, |out| match self.omits_lone_header {
            true if found.matches.is_empty() => Ok(()),
            _ => report.gather_csv(out, found),
        })?;
        pending.write_if(&self.ties, |out| ties_csv(out, found))?;
        pending.add(self.prefetch.stage(report, overlaps, databases)?);
        pending.add_if(&self.matches, |to| {
            let locators = found.matches.iter().map(|genome| genome.hit.locator);
            query::copy_in_order(databases, locators, to)
        })?;
        pending.add_if(&self.unassigned, |to| {
            writer::stage(to, [unassigned(report.query, overlaps, found)])
        })?;
        Ok(pending)
    }
}
