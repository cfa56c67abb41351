//! sourmash's older commands, which existing pipelines still call. `--help` does not list them.

pub(super) mod categorize;
pub(super) mod compute;
pub(super) mod tree;
