//! The pipeline for work on sequences other than sketching them.

use std::path::Path;

use super::Sketcher;
use super::pipeline::{Event, Work};
use crate::Result;
use crate::formats::sequence::{Batch, Keep, Parser, Summary};

/// What to do with the batches of some files, on many threads. Files are known by their index.
pub(crate) trait Batches: Sync {
    /// A thread's working memory.
    type Scratch;
    type Output: Send;
    /// Whether batches have outputs. Without, more files are read side by side.
    const HAS_OUTPUTS: bool;

    fn scratch(&self) -> Self::Scratch;
    /// What to keep of the records, and how many letters to repeat where one is cut.
    fn parsing(&self) -> (Keep, usize);
    /// Gets batches in any order.
    fn batch(&self, file: usize, batch: &mut Batch, scratch: &mut Self::Scratch) -> Self::Output;
}

struct Adapter<'a, B>(&'a B, &'a Sketcher);

impl<B: Batches> Work for Adapter<'_, B> {
    type Scratch = B::Scratch;
    type Output = B::Output;

    fn scratch(&self) -> B::Scratch {
        self.0.scratch()
    }

    fn parser(&self, _: usize) -> Parser {
        let (keep, overlap) = self.0.parsing();
        Parser::new(overlap, keep)
    }

    fn inspect(&self, _: usize, _: &mut Batch) -> Result<()> {
        Ok(())
    }

    fn batch(&self, file: usize, batch: &mut Batch, scratch: &mut B::Scratch) -> Option<B::Output> {
        self.1.respell(batch);
        Some(self.0.batch(file, batch, scratch))
    }

    fn end(&self, _: usize, _: &Summary) -> Option<B::Output> {
        None
    }
}

impl Sketcher {
    /// Does `work` on `files`. `deliver` gets the events of each in order, and stops the run by failing.
    pub(crate) fn batches<B: Batches>(
        &self,
        files: Vec<&Path>,
        work: &B,
        deliver: impl FnMut(usize, Event<B::Output>) -> Result<()>,
    ) -> Result<()> {
        self.run(files, B::HAS_OUTPUTS, &Adapter(work, self), deliver)
    }
}
