//! The `lauter` command as users run it: from a shell, on the files in `testdata/`.
#![cfg(unix)]
#![allow(clippy::disallowed_methods, reason = "tests write their own inputs")]

mod as_sourmash;
mod bad_input;
mod bam;
mod classic;
mod classify;
mod compare;
mod containers;
mod delivery;
mod deplete;
mod dereplicate;
mod download;
mod flags;
mod gather;
mod help;
mod interruptions;
mod lab;
mod libraries;
mod limits;
mod lineages;
mod manual;
mod mishaps;
mod no_panic;
mod novel;
mod ordinary_inputs;
mod peers;
mod picking;
mod plot;
mod profile;
mod read_kinds;
mod reruns;
mod run_folders;
mod samples;
mod scripts;
mod shell;
mod sketch;
mod small_runs;
mod study;
mod tables;
mod tax;
