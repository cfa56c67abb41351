//! `lauter completions` and `lauter man`, both made from the definitions that give `--help`.

use std::io::Write;
use std::path::PathBuf;

use super::{Outcome, definition, terminal};
use crate::Result;
use crate::base::io::output::{Folder, Pending, Plan};

/// Print a script that makes a shell complete lauter's commands and flags
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter completions bash > ~/.local/share/bash-completion/completions/lauter"
)]
pub(super) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Outcome {
        // The generator panics if a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut definition(), "lauter", &mut script);
        Ok(terminal::print(|out| out.write_all(&script))?)
    }
}

/// Print the manual page, or write a page for every command
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter man -o ~/.local/share/man/man1")]
pub(super) struct Man {
    /// Write lauter.1, lauter-gather.1 and the rest into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Man {
    pub fn run(self) -> Outcome {
        let mut command = definition().disable_help_subcommand(true);
        command.build();
        let Some(folder) = self.output else {
            return Ok(terminal::print(|out| {
                clap_mangen::Man::new(command).render(out)
            })?);
        };
        let folder = Plan::new().folder(&folder)?;
        let mut pending = Pending::default();
        write_pages(&command, &folder, &mut pending)?;
        Ok(pending.commit()?)
    }
}

fn write_pages(command: &clap::Command, folder: &Folder, pending: &mut Pending) -> Result<()> {
    let page = clap_mangen::Man::new(command.clone());
    pending.write(&folder.file(page.get_filename())?, |out| page.render(out))?;
    for subcommand in command.get_subcommands() {
        write_pages(subcommand, folder, pending)?;
    }
    Ok(())
}
