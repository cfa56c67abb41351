//! Gives each input a signature file of its own, `INPUT.sig`, so that a run can be resumed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::base::hint::Hint;
use crate::base::io::output::{Pending, Plan};
use crate::collection::writer::{Encoded, Target, Writer};
use crate::{Error, Result};

/// Finished outputs are committed in batches, since a sync takes longer than sketching a small
/// genome. About this much finished work is lost to a signal.
const COMMIT_INTERVAL: Duration = Duration::from_secs(1);

/// Declares an output in `folder` for each of `files`, in their order. Unless `replace` is set, a
/// file whose output exists is taken off the list instead.
pub(crate) fn declare(
    files: &mut Vec<PathBuf>,
    folder: &Path,
    replace: bool,
    plan: &Plan,
) -> Result<Vec<Target>> {
    let mut targets = Vec::new();
    let mut input_of_output = HashMap::new();
    for file in std::mem::take(files) {
        let mut name = file.file_name().unwrap_or_default().to_owned();
        name.push(".sig");
        let output = folder.join(name);
        if let Some(other) = input_of_output.insert(output.clone(), file.clone()) {
            return Err(Error::Conflict(format!(
                "{} and {} would both be written to {}{}",
                other.display(),
                file.display(),
                output.display(),
                Hint::ShareOneOutput
            )));
        }
        if output.exists() && !replace {
            let hint = Hint::ReplaceSignatures;
            log::warn!(
                "{} exists, so {} is skipped{hint}",
                output.display(),
                file.display()
            );
        } else {
            targets.push(Target::declare(plan, &output)?);
            files.push(file);
        }
    }
    Ok(targets)
}

/// Writes the outputs one after another. An input is known by its position among the targets.
pub(super) struct OwnOutputs<'a> {
    targets: &'a [Target],
    /// The output of the current input, once that has given a signature.
    open: Option<Writer>,
    finished: Pending,
    last_commit: Instant,
}

impl<'a> OwnOutputs<'a> {
    pub fn new(targets: &'a [Target]) -> Self {
        Self {
            targets,
            open: None,
            finished: Pending::default(),
            last_commit: Instant::now(),
        }
    }

    pub fn put(&mut self, input: usize, signatures: Encoded) -> Result<()> {
        let writer = self.take_writer(input)?;
        self.open.insert(writer).put(signatures)
    }

    /// Whether the output of the current input has a signature, or an earlier file to replace.
    pub fn matters(&self, input: usize) -> bool {
        self.open.is_some() || self.targets[input].path().exists()
    }

    /// Completes the output of an input.
    pub fn end(&mut self, input: usize) -> Result<()> {
        let output = self.take_writer(input)?.finish()?;
        self.finished.add(output);
        if self.last_commit.elapsed() >= COMMIT_INTERVAL {
            std::mem::take(&mut self.finished).commit()?;
            self.last_commit = Instant::now();
        }
        Ok(())
    }

    /// Puts the complete outputs in place, and drops an unfinished one.
    pub fn commit(self) -> Result<()> {
        self.finished.commit()
    }

    fn take_writer(&mut self, input: usize) -> Result<Writer> {
        match self.open.take() {
            Some(writer) => Ok(writer),
            None => Writer::create(&self.targets[input]),
        }
    }
}
