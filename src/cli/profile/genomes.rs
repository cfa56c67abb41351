//! Indexes the references that are given as FASTA, with a progress bar and advice.

use crate::Result;
use crate::cli::{progress, sketch};
use crate::io::names::some_of;
use crate::profile::cache::Slot;
use crate::profile::genomes::{Doubts, Indexer};

pub(super) fn index(indexer: &Indexer, slot: &Slot) -> Result<()> {
    let sketcher = sketch::sketcher();
    let files = indexer.files.iter().map(|file| &file.path);
    let Doubts { too_small, merged } =
        progress::sketching(&sketcher, files, || indexer.update(slot, &sketcher))?;
    if !merged.is_empty() {
        log::warn!(
            "{}: a file is taken as one genome, but these records look like separate ones; if so, add --each-record",
            some_of(&merged)
        );
    }
    if !too_small.is_empty() {
        log::warn!(
            "{}: too few hashes for a good estimate; lower --scaled for small genomes",
            some_of(&too_small)
        );
    }
    Ok(())
}
