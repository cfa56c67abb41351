//! What everything else stands on: errors, bytes in and out, and hashing. Nothing here knows a sketch.

pub(crate) mod compression;
pub(crate) mod cpu;
pub(crate) mod error;
pub(crate) mod hash;
pub(crate) mod hint;
pub(crate) mod io;
pub(crate) mod memory;
pub(crate) mod numbers;
pub(crate) mod parallel;
pub(crate) mod stop;
pub(crate) mod stream;
