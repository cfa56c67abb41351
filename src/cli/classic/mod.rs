//! sourmash's older commands, which existing pipelines still call. `--help` does not list them.

pub(super) mod compute;
