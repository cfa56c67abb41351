//! The commands of sourmash's branchwater plugin, translated onto the library.
//!
//! The sketching, searching and gathering are the library's. What is here is where the plugin has
//! conventions of its own: how it selects sketches, its columns, and the formulas in them.

pub(crate) mod cluster;
pub(crate) mod gather;
mod indexing;
mod input;
pub(crate) mod manysearch;
pub(crate) mod params;
mod shares;
pub(crate) mod sheet;
mod significance;
pub(crate) mod similarities;
pub(crate) mod sketch;
mod table;

pub(crate) use input::{Input, Wanted};
