//! The command line: one file for each command. Only this module prints, draws progress or exits.

mod argparse;
mod args;
mod branchwater;
#[cfg(unix)]
mod bus_error;
mod classic;
mod classify;
mod compare;
mod deplete;
mod dereplicate;
mod download;
mod gather;
mod hints;
mod index;
mod info;
mod invocation;
mod lca;
mod manner;
mod manual;
mod mash;
mod multigather;
mod picked;
mod plot;
mod prefetch;
mod profile;
mod progress;
mod query;
mod report;
mod search;
mod sig;
#[cfg(unix)]
mod signals;
mod sketch;
#[cfg(unix)]
mod successor;
mod suggest_scaled;
mod tax;
mod terminal;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind as ClapError};
use clap::{CommandFactory, Parser, Subcommand};

use crate::Error;

/// What is in this metagenome? Sketch reads, gather genomes, and report their composition.
///
/// The commands that sourmash also has take the same arguments and write the same files.
#[derive(Parser)]
#[command(
    name = "lauter",
    version,
    disable_version_flag = true,
    args_override_self = true,
    max_term_width = 100
)]
#[command(
    after_help = "Example:\n  lauter download gtdb\n  lauter profile --samples run_folder -d gtdb -o out"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use [default: the cores that this process may use]
    #[arg(
        long,
        global = true,
        value_name = "N",
        env = "LAUTER_THREADS",
        help_heading = "General"
    )]
    threads: Option<NonZeroUsize>,
    /// Print only warnings, errors, and results that go to no file
    #[arg(short, long, global = true, help_heading = "General")]
    quiet: bool,
    /// Print version
    #[arg(short = 'V', long, short_alias = 'v', action = clap::ArgAction::Version)]
    version: (),
}

#[derive(Subcommand)]
enum Command {
    Download(download::Args),
    Profile(profile::Args),
    Report(report::Args),
    Deplete(deplete::Args),
    Classify(classify::Args),
    Dereplicate(dereplicate::Args),
    #[command(subcommand)]
    Sketch(sketch::Command),
    Gather(gather::Args),
    Multigather(multigather::Args),
    Prefetch(prefetch::Args),
    Search(search::Args),
    Index(index::Args),
    #[command(subcommand, alias = "taxonomy")]
    Tax(tax::Command),
    Compare(compare::Args),
    Plot(plot::Args),
    SuggestScaled(suggest_scaled::Args),
    Dist(mash::dist::Args),
    Screen(mash::screen::Args),
    #[command(subcommand, alias = "signature")]
    Sig(sig::Command),
    #[command(name = "import_csv", hide = true)]
    ImportCsv(sig::ImportCsv),
    Info(info::Args),
    Completions(manual::Completions),
    Man(manual::Man),
    #[command(hide = true, alias = "ext")]
    Scripts(branchwater::Args),
    #[command(hide = true)]
    Compute(classic::compute::Args),
    #[command(subcommand, hide = true)]
    Lca(lca::Command),
    #[command(hide = true)]
    Categorize(classic::categorize::Args),
    #[command(name = "sbt_combine", hide = true)]
    SbtCombine(classic::tree::Combine),
}

const FAILURE_STATUS: u8 = 1;
/// As clap exits when it refuses the arguments itself.
const USAGE_STATUS: u8 = 2;

/// Why a command stopped.
enum Failure {
    /// The arguments make no sense together.
    Usage(String),
    Failed(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

type Outcome<T = ()> = Result<T, Failure>;

fn usage<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Failure::Usage(message.into()))
}

/// Every command and flag.
pub fn definition() -> clap::Command {
    Cli::command()
}

/// Runs the program with the arguments of the process.
pub fn main() -> ExitCode {
    status().into()
}

/// Runs the program for an interpreter's script, once in a process. Returns the status to exit with.
pub fn main_of_script(arguments: Vec<std::ffi::OsString>) -> u8 {
    invocation::set(arguments);
    let status = status();
    // Rust does this at the end of its own programs only.
    drop(std::io::Write::flush(&mut std::io::stdout()));
    status
}

fn status() -> u8 {
    let arguments = argparse::spelled_out(invocation::arguments());
    let cli = Cli::try_parse_from(arguments).unwrap_or_else(|error| explain_unparsed(error).exit());
    crate::base::hint::word_with(|hint| Some(hints::wording(hint)));
    terminal::start(cli.quiet);
    let (status, message) = match run(cli) {
        Ok(()) => return 0,
        // Only a run's sole output lets a closed pipe get this far, so no file is missing.
        Err(Failure::Failed(error)) if error.is_closed_pipe() => return 0,
        Err(Failure::Usage(message) | Failure::Failed(Error::Conflict(message))) => {
            (USAGE_STATUS, message)
        }
        Err(Failure::Failed(error)) => (FAILURE_STATUS, error.to_string()),
    };
    log::error!("{message}");
    status
}

fn run(cli: Cli) -> Outcome {
    // These commands also take the flag for threads that sourmash or Mash has, and that one wins.
    let processes = match &cli.command {
        Command::Compare(args) => args.processes,
        Command::Dist(args) => args.options.processes,
        Command::Screen(args) => args.options.processes,
        Command::Scripts(args) => args.threads(),
        _ => None,
    };
    let affordable = match &cli.command {
        Command::Index(args) => args.most_threads(),
        _ => usize::MAX,
    };
    use_threads(processes.or(cli.threads), affordable)?;
    match cli.command {
        Command::Download(args) => args.run(),
        Command::Profile(args) => args.run(),
        Command::Report(args) => args.run(),
        Command::Deplete(args) => args.run(),
        Command::Classify(args) => args.run(),
        Command::Dereplicate(args) => args.run(),
        Command::Sketch(command) => command.run(),
        Command::Gather(args) => args.run(),
        Command::Multigather(args) => args.run(),
        Command::Prefetch(args) => args.run(),
        Command::Search(args) => args.run(),
        Command::Index(args) => args.run(),
        Command::Tax(command) => command.run(),
        Command::Compare(args) => args.run(),
        Command::Plot(args) => args.run(),
        Command::SuggestScaled(args) => args.run(),
        Command::Dist(args) => args.run(),
        Command::Screen(args) => args.run(),
        Command::Sig(command) => command.run(),
        Command::ImportCsv(args) => args.run(),
        Command::Info(args) => args.run(),
        Command::Completions(args) => args.run(),
        Command::Man(args) => args.run(),
        Command::Scripts(args) => args.run(),
        Command::Compute(args) => args.run(),
        Command::Lca(command) => command.run(),
        Command::Categorize(args) => args.run(),
        Command::SbtCombine(args) => args.run(),
    }
}

fn use_threads(threads: Option<NonZeroUsize>, affordable: usize) -> Outcome {
    // More is a typing mistake, and starting them could exhaust the machine.
    const MOST: usize = 4096;
    let threads = threads.map_or_else(crate::base::parallel::default_threads, usize::from);
    if threads > MOST {
        return usage(format!("--threads may be at most {MOST}"));
    }
    let threads = threads.min(affordable);
    let built = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build_global();
    Ok(built
        .map_err(|error| Error::invalid(format_args!("cannot start {threads} threads: {error}")))?)
}

/// What to print when the arguments lead to no command.
fn explain_unparsed(error: clap::Error) -> clap::Error {
    if error.kind() == ClapError::DisplayVersion && manner::is_sourmash() {
        // clap would put our name first, where workflows look for sourmash's.
        let printed = terminal::print_text(&format!("{}\n", manner::version()));
        std::process::exit(printed.map_or(FAILURE_STATUS, |()| 0).into());
    }
    #[cfg(unix)]
    if error.kind() == ClapError::InvalidSubcommand
        && manner::is_sourmash()
        && let Err(cause) = successor::hand_over()
    {
        let message =
            format!("lauter lacks this command, and the next sourmash did not start: {cause}\n");
        return clap::Error::raw(ClapError::Io, message);
    }
    explain_absent_command(error)
}

/// Says what to use in place of a sourmash command that lauter does not have.
fn explain_absent_command(error: clap::Error) -> clap::Error {
    let name = error
        .get(ContextKind::InvalidSubcommand)
        .map(ToString::to_string)
        .unwrap_or_default();
    let advice = match name.as_str() {
        "watch" => "use `lauter search --best-only` or `lauter screen`",
        "migrate" | "storage" => "use `lauter index`, which reads every kind of database",
        _ => return error,
    };
    clap::Error::raw(
        ClapError::InvalidSubcommand,
        format!("`{name}` is a sourmash command that lauter does not have; {advice}\n"),
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_command_is_consistent_and_has_an_example() {
        fn check(command: &clap::Command) {
            let example = command
                .get_after_help()
                .map(ToString::to_string)
                .unwrap_or_default();
            assert!(
                example.contains("Example") && example.contains("  lauter "),
                "{}",
                command.get_name()
            );
            command.get_subcommands().for_each(check);
        }
        super::definition().debug_assert();
        check(&super::definition());
    }
}
