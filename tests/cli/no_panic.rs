//! No combination of flags and values makes lauter panic, abort or hang.
//!
//! A case is a working command with flags from its `--help` added, and sometimes an argument spoiled.
//! `LAUTER_TEST_SEEDS=1000..50000` runs other cases than the usual ones.

use std::fs::{self, File};
use std::ops::Range;
use std::path::Path;
use std::process::{Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use fastrand::Rng;
use rayon::prelude::*;

use crate::help::{self, Command, Flag};
use crate::shell::Shell;
use crate::small_runs::{MAKE_FILES, working_arguments};

const USUAL_SEEDS: Range<u64> = 0..600;
/// A case takes milliseconds, so one that takes this long would never end.
const PATIENCE: Duration = Duration::from_secs(120);

/// Names that are no input: outputs of each format, a folder, and standard input or output.
const OTHER_PATHS: &str = "new new.csv new.sig new.sig.gz new.zip new.sqldb new.lauter new.svg new/ no/such/new a.fa/new . -";
/// Ordinary numbers, and the edges of every numeric type.
const NUMBERS: &str = "0 1 2 3 10 21 1000 0.5 0.999999999999 1e-300 1e308 -1 -0 NaN inf 65536 2147483648 \
                       4294967295 4294967296 9223372036854775808 18446744073709551615";
const TEXTS: &str = r"a . ( é日本 a=b % \ 0;1 .zip 64M 99999999T species strain assembly";
const PARAMS: &str = "k=1 k=0 k=4294967295 k=21,scaled=1,abund scaled=4294967295 num=1 num=4294967295 \
                      seed=18446744073709551615 protein,k=1431655766 hp,k=1 skipm1n3,k=1 skipm2n3,k=2 , k=";
const PICKLISTS: &str = "lineages.csv:ident:ident lineages.csv:ident:md5short:exclude gather.csv::gather \
                         manifest.csv::manifest gather.csv::prefetch matrix.csv::search empty:a:name ::";

/// Draws arguments for one case.
struct Dice<'a> {
    rng: Rng,
    inputs: &'a [String],
}

impl Dice<'_> {
    fn word_of(&mut self, words: &str) -> String {
        self.rng
            .choice(Vec::from_iter(words.split_whitespace()))
            .unwrap()
            .to_owned()
    }

    fn path(&mut self) -> String {
        if self.rng.bool() {
            self.rng.choice(self.inputs).unwrap().clone()
        } else {
            self.word_of(OTHER_PATHS)
        }
    }

    fn anything(&mut self) -> String {
        match self.rng.u8(..6) {
            0 => String::new(),
            1 => self.word_of(TEXTS),
            2 => self.word_of(NUMBERS),
            _ => self.path(),
        }
    }

    /// Mostly a value of the right kind, since the argument parser turns the others away.
    fn value(&mut self, flag: &Flag, value_name: &str) -> String {
        if self.rng.u8(..10) == 0 {
            return self.anything();
        }
        if let Some(choice) = self.rng.choice(&flag.choices) {
            return choice.to_owned();
        }
        match value_name {
            "FILE" | "FILE.svg" | "DIR" => self.path(),
            "FILE:COLUMN:TYPE" => self.word_of(PICKLISTS),
            "PARAMS" => self.word_of(PARAMS),
            "NAME" | "TEXT" | "LABEL=TEXT" | "REGEX" | "PREFIX" | "RANK" | "EXTENSION" | "SIZE"
            | "KIND" => self.word_of(TEXTS),
            _ => self.word_of(NUMBERS),
        }
    }

    fn arguments(&mut self, command: &Command) -> Vec<String> {
        let mut arguments = Vec::from_iter(command.name.split(' ').map(String::from));
        for word in working_arguments(&command.name).split_whitespace() {
            let spoiled = !word.starts_with('-') && self.rng.u8(..5) == 0;
            arguments.push(if spoiled {
                self.anything()
            } else {
                word.to_owned()
            });
        }
        for _ in 0..self.rng.u8(1..=3) {
            let flag = self.rng.choice(&command.flags).unwrap();
            let spelling = flag.spellings.last().unwrap();
            // With `=`, a negative number is not taken for a flag.
            arguments.push(match &flag.value_name {
                Some(value_name) => format!("{spelling}={}", self.value(flag, value_name)),
                None => spelling.clone(),
            });
        }
        arguments
    }
}

/// `None` if the process had to be killed.
fn wait_patiently(mut child: Child) -> Option<ExitStatus> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Some(status) = child.try_wait().unwrap() {
            return Some(status);
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    None
}

/// Gives lauter's exit status, or how it crashed. It runs among copies, since any file may be drawn as an output.
fn run(originals: &Shell, arguments: &[String]) -> Result<i32, String> {
    let folder = tempfile::tempdir().unwrap();
    for name in originals.files() {
        fs::copy(originals.path(&name), folder.path().join(name)).unwrap();
    }
    let log = tempfile::NamedTempFile::new().unwrap();
    let status = wait_patiently(start(arguments, folder.path(), log.reopen().unwrap()));
    let said = String::from_utf8_lossy(&fs::read(log.path()).unwrap()).into_owned();
    match status.and_then(|status| status.code()) {
        Some(code @ 0..=2) if !said.contains("panicked") => Ok(code),
        _ => Err(format!(
            "lauter {arguments:?} ended with {status:?}:\n{said}"
        )),
    }
}

fn start(arguments: &[String], folder: &Path, log: File) -> Child {
    let mut lauter = std::process::Command::new(env!("CARGO_BIN_EXE_lauter"));
    lauter
        .args(arguments)
        .current_dir(folder)
        .env("LAUTER_THREADS", "2");
    lauter
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(log)
        .spawn()
        .unwrap()
}

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("LAUTER_TEST_SEEDS") else {
        return USUAL_SEEDS;
    };
    let (first, end) = range.split_once("..").expect("a range such as 0..1000");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn no_combination_of_flags_panics() {
    let originals = Shell::new();
    originals.run(MAKE_FILES);
    let inputs = originals.files();
    let commands = help::commands();
    for Command { name, .. } in &commands {
        let line = format!("{name} {}", working_arguments(name));
        let arguments = Vec::from_iter(line.split_whitespace().map(String::from));
        assert_eq!(
            run(&originals, &arguments),
            Ok(0),
            "`{name}` needs working arguments"
        );
    }

    let case = |seed| {
        let mut dice = Dice {
            rng: Rng::with_seed(seed),
            inputs: &inputs,
        };
        let command = dice.rng.choice(&commands).unwrap();
        run(&originals, &dice.arguments(command))
    };
    let outcomes: Vec<_> = seeds().into_par_iter().map(case).collect();
    let crashes: Vec<_> = outcomes
        .iter()
        .filter_map(|outcome| outcome.clone().err())
        .collect();
    assert!(crashes.is_empty(), "{}", crashes.join("\n"));
    let successes = outcomes.iter().filter(|&outcome| *outcome == Ok(0)).count();
    assert!(
        successes * 10 > outcomes.len(),
        "only {successes} cases got past the checks of their arguments"
    );
}
