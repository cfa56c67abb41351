//! `lauter info`

use std::env::consts::{ARCH, OS};
use std::io::Write;

use super::{Outcome, manner, terminal};
use crate::base::hash::Kernel;

/// Show the version, and the hashing kernel and threads in use
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter info")]
pub(super) struct Args {
    /// Also show the platform
    #[arg(short, long)]
    verbose: bool,
}

impl Args {
    pub fn run(self) -> Outcome {
        let kernel = Kernel::chosen()?.name();
        let available: Vec<_> = Kernel::available().into_iter().map(Kernel::name).collect();
        let available = available.join(", ");
        Ok(terminal::print(|out| {
            if manner::is_sourmash() {
                // Programs look for these words in what `sourmash info` says.
                writeln!(out, "sourmash version {}", manner::SOURMASH_VERSION)?;
            }
            writeln!(out, "lauter {}", env!("CARGO_PKG_VERSION"))?;
            writeln!(out, "kernel: {kernel}")?;
            writeln!(
                out,
                "available kernels: {available} (choose with LAUTER_KERNEL)"
            )?;
            writeln!(out, "threads: {}", rayon::current_num_threads())?;
            if self.verbose {
                writeln!(out, "platform: {OS} {ARCH}")?;
            }
            Ok(())
        })?)
    }
}
