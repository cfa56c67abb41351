//! Files in and out: what a file is, text decoding, tables, and outputs that appear atomically.

pub(crate) mod foreign;
pub(crate) mod format;
pub(crate) mod input;
pub(crate) mod lookalikes;
pub(crate) mod names;
#[cfg(feature = "cli")]
pub(crate) mod npy;
pub(crate) mod output;
pub(crate) mod pipe;
#[cfg(feature = "sqlite")]
pub(crate) mod sqlite;
pub(crate) mod table;
pub(crate) mod table_writer;
pub(crate) mod text;
pub(crate) mod unicode;
pub(crate) mod zip_writer;
