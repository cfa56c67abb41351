//! Reports on signatures and collections, with the labels that sourmash's users look for.

mod description;
mod inventory;
mod overlap;

use std::path::PathBuf;

use crate::base::io::text::printable;
pub(crate) use description::describe;
pub(crate) use inventory::Inventory;
pub(crate) use overlap::{Overlap, Side};

/// A line for each file, with the number of its sketches that matched a pattern.
pub(crate) fn match_counts(files: &[PathBuf], counts: &[usize]) -> String {
    let mut text = String::new();
    for (file, count) in files.iter().zip(counts) {
        text += &format!("{count} matches: {}\n", printable(&file.to_string_lossy()));
    }
    text
}
