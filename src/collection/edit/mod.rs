//! Makes new collections from old ones: copies, changes, combines and lists their signatures.
//!
//! Every operation streams its input, so a collection may be larger than memory.

mod abundances;
mod change;
pub(crate) mod combine;
pub(crate) mod copy;
pub(crate) mod listing;
mod uniform;

pub(crate) use abundances::Abundances;
pub(crate) use change::Change;
pub(crate) use uniform::Uniform;
