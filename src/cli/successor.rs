//! Under the name `sourmash`, hands a command that lauter lacks to the next `sourmash` on the path.

use std::ffi::OsString;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io};

use super::invocation;
use crate::base::io::output::is_same_file;

/// Replaces this process with that program, if there is one. Otherwise it returns.
pub(super) fn hand_over() -> io::Result<()> {
    let arguments: Vec<OsString> = invocation::arguments().skip(1).collect();
    // The next may be a copy of lauter or a script that runs it. So those that have had this very command
    // line are passed along, and never tried again. A plugin may still run `sourmash` for something else.
    let line = arguments.join("\0".as_ref());
    let variable = format!(
        "LAUTER_TRIED_{:08X}",
        crc32fast::hash(line.as_encoded_bytes())
    );
    let mut tried: Vec<PathBuf> = env::var_os(&variable)
        .iter()
        .flat_map(env::split_paths)
        .collect();
    let own = invocation::program()?;

    let path = env::var_os("PATH").unwrap_or_default();
    // Joining `.` keeps an empty entry, which is the working folder, from being searched for again.
    let mut programs =
        env::split_paths(&path).map(|folder| Path::new(".").join(folder).join("sourmash"));
    let is_new = |program: &PathBuf| {
        !tried
            .iter()
            .chain([&own])
            .any(|other| is_same_file(program, other))
    };
    let Some(next) = programs.find(|program| is_executable(program) && is_new(program)) else {
        return Ok(());
    };
    tried.push(next.clone());
    let tried = env::join_paths(tried).map_err(io::Error::other)?;
    let error = Command::new(&next)
        .args(arguments)
        .env(variable, tried)
        .exec();
    Err(io::Error::new(
        error.kind(),
        format!("{}: {error}", next.display()),
    ))
}

fn is_executable(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}
