//! `lauter info`

use std::io::Write;

use super::{Outcome, terminal};
use crate::hash::Kernel;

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
        let (kernel, available) = (
            Kernel::chosen()?,
            Kernel::available()
                .into_iter()
                .map(Kernel::name)
                .collect::<Vec<_>>(),
        );
        Ok(terminal::print(|out| {
            writeln!(
                out,
                "lauter {}\nkernel: {}",
                env!("CARGO_PKG_VERSION"),
                kernel.name()
            )?;
            writeln!(
                out,
                "available kernels: {} (choose with LAUTER_KERNEL)",
                available.join(", ")
            )?;
            writeln!(out, "threads: {}", rayon::current_num_threads())?;
            if self.verbose {
                writeln!(
                    out,
                    "platform: {} {}",
                    std::env::consts::OS,
                    std::env::consts::ARCH
                )?;
            }
            Ok(())
        })?)
    }
}
