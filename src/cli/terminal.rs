//! Messages on standard error, and results on standard output.

use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::Path;

use console::style;
use log::{Level, LevelFilter, Log, Metadata, Record};

use super::{manner, progress};
use crate::Result;
use crate::base::error::InFile;
use crate::base::io::output::{Destination, Plan};
use crate::base::io::text::printable;

/// Writes the log to standard error.
struct Messages;

impl Log for Messages {
    fn enabled(&self, metadata: &Metadata) -> bool {
        // What other crates log means nothing to a user.
        metadata.target().starts_with("lauter")
    }

    fn log(&self, record: &Record) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let label = match record.level() {
            Level::Error => style("error: ").red().bold(),
            Level::Warn => style("warning: ").yellow().bold(),
            _ => style(""),
        };
        let line = format!(
            "{}{}\n",
            label.for_stderr(),
            printable(&record.args().to_string())
        );
        // One write keeps threads from mixing their lines. If it fails, there is nobody to tell.
        progress::suspend(|| drop(io::stderr().write_all(line.as_bytes())));
    }

    fn flush(&self) {}
}

/// Sets up the process: the log, and what happens on a signal.
pub(super) fn start(quiet: bool) {
    log::set_max_level(if quiet {
        LevelFilter::Warn
    } else {
        LevelFilter::Info
    });
    drop(log::set_logger(&Messages));
    #[cfg(unix)]
    if let Err(error) = super::bus_error::explain_when_one_arrives() {
        log::warn!("an index that is overwritten during the run would crash it: {error}");
    }
    #[cfg(unix)]
    if let Err(error) = super::signals::clean_up_when_one_arrives() {
        log::warn!("an interrupt may leave hidden files behind: {error}");
    }
}

pub(super) fn is_quiet() -> bool {
    log::max_level() < LevelFilter::Info
}

/// Whether `-q` hides even the results that go to no file, as it does in sourmash.
pub(super) fn is_silent() -> bool {
    is_quiet() && manner::is_sourmash()
}

/// Prints a result.
pub(super) fn print(
    content: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>,
) -> Result<()> {
    progress::suspend(|| {
        let mut out = BufWriter::new(io::stdout().lock());
        content(&mut out)
            .and_then(|()| out.flush())
            .in_file(Path::new("-"))
    })
}

pub(super) fn print_text(text: &str) -> Result<()> {
    print(|out| out.write_all(text.as_bytes()))
}

/// Prints a table for people, unless standard output carries one of the plan's outputs. `-q` hides
/// it only if the results are also `saved` somewhere. A closed pipe is no reason to stop.
pub(super) fn show(
    plan: &Plan,
    saved: Option<&Destination>,
    content: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>,
) -> Result<()> {
    if plan.uses_stdout() || (is_quiet() && saved.is_some()) || is_silent() {
        return Ok(());
    }
    match print(content) {
        Err(error) if error.is_closed_pipe() => Ok(()),
        printed => printed,
    }
}

/// The width of the terminal: `COLUMNS`, or else what it reports, or else 80.
pub(super) fn width() -> usize {
    let reported = || {
        console::Term::stdout()
            .size_checked()
            .map(|(_, columns)| columns.into())
    };
    std::env::var("COLUMNS")
        .ok()
        .and_then(|columns| columns.parse().ok())
        .or_else(reported)
        .unwrap_or(80)
}
