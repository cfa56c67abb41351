//! Rewrites a command line from the forms that sourmash's parser, Python's argparse, takes into
//! those that clap does.
//!
//! An abbreviation is looked up among sourmash's flags alone. So no flag that lauter adds can make
//! one ambiguous, and lauter's own flags have none. Where a flag of ours is itself the start of one
//! of sourmash's, the program's name decides which is meant.

mod table;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::iter::Peekable;

use super::{definition, manner};
use crate::base::numbers::plain_number;
use table::{Command, Flag};

/// `arguments`, which start with the program's name, with sourmash's flags in full.
pub(super) fn spelled_out(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut rest = arguments.peekable();
    let mut rewritten = Vec::from_iter(rest.next());
    let mut command = Command::program();
    while let Some(argument) = rest.next_if(|argument| argument != "--") {
        let text = argument.to_str().unwrap_or_default();
        let (typed, attached) = match text.split_once('=') {
            Some((typed, value)) => (typed, Some(value)),
            None => (text, None),
        };
        if let Some(flag) = command.flag(typed)
            && (flag.spelling == typed || manner::is_sourmash() || !is_own_flag(command, typed))
        {
            let value = attached.map(|value| plain(flag, value));
            rewritten.extend(written(flag, value.or_else(|| odd_value(flag, &mut rest))));
            continue;
        }
        let is_named = |subcommand: &Command| subcommand.names().any(|name| name == text);
        if let Some(subcommand) = command.subcommands().find(is_named) {
            command = subcommand;
        } else if command.subcommands().next().is_some() && is_own_command(text, &rewritten) {
            rewritten.push(argument);
            break;
        }
        rewritten.push(argument);
    }
    rewritten.extend(rest);
    rewritten
}

fn is_own_flag(command: Command, typed: &str) -> bool {
    let program = definition();
    let ours = command
        .path()
        .try_fold(&program, |parent, word| parent.find_subcommand(word));
    let mut arguments = ours.into_iter().flat_map(clap::Command::get_arguments);
    arguments.any(|argument| argument.get_long() == typed.strip_prefix("--"))
}

/// Whether `word`, where a command is due, names one. It could also be the value of `--threads`.
fn is_own_command(word: &str, before: &[OsString]) -> bool {
    !word.starts_with('-') && before.last().is_none_or(|last| last != "--threads")
}

/// Takes the next argument if it is a value of `flag` that clap would misread.
fn odd_value(flag: Flag, rest: &mut Peekable<impl Iterator<Item = OsString>>) -> Option<String> {
    let typed = rest.peek()?.to_str().filter(|_| flag.takes_one_value())?;
    let value = plain(flag, typed);
    let is_odd = value != typed || only_looks_like_a_flag(&value) || flag.is_unset_by(&value);
    rest.next_if(|_| is_odd).map(|_| value)
}

/// A value of `flag`, in the form that Rust parses if it is a number.
fn plain(flag: Flag, value: &str) -> String {
    plain_number(value)
        .filter(|_| flag.takes_number())
        .unwrap_or_else(|| value.into())
}

/// To argparse, a negative number is no flag, nor is anything that has a space.
fn only_looks_like_a_flag(text: &str) -> bool {
    text.strip_prefix('-')
        .is_some_and(|rest| rest.parse::<f64>().is_ok() || rest.contains(' '))
}

fn written(flag: Flag, value: Option<String>) -> Option<OsString> {
    match value {
        None => Some(flag.spelling.into()),
        Some(value) if flag.is_unset_by(&value) => None,
        Some(value) => Some(format!("{}={value}", flag.spelling).into()),
    }
}
