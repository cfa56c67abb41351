//! Makes new collections from old ones: copies, changes, combines and lists their signatures.
//!
//! Every operation streams its input, so a collection may be larger than memory.

mod abundances;
mod change;
#[cfg(feature = "cli")]
pub(crate) mod combine;
pub(crate) mod copy;
#[cfg(feature = "cli")]
pub(crate) mod listing;
#[cfg(feature = "cli")]
mod uniform;

pub(crate) use abundances::Abundances;
pub(crate) use change::Change;
#[cfg(feature = "cli")]
pub(crate) use uniform::Uniform;
