//! The first pass over a sample's reads: a profile says which genomes its table needs.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::fill;
use super::judge::Judge;
use super::members::{Casting, TableGenome};
use super::names::Name;
use super::prepared::Prepared;
use super::seeding::Seeding;

use crate::base::error::shown;
use crate::base::hint::Hint;

use crate::base::io::names::some_of;
use crate::inputs::genomes::Shelf;

use crate::inputs::samples::Sample;
use crate::inputs::watcher::Watcher;
use crate::profile::survey::Survey;
use crate::{Error, Result};

/// What is the same for all samples of a run.
pub(crate) struct Setup<'a> {
    pub survey: Survey<'a>,

    /// Where the references' sequences are.
    pub shelf: &'a Shelf,
    /// Each record of those files is a genome, instead of each file.
    pub each_record: bool,
    /// Genomes and species that the user looks for, which need not pass the profile's tests.
    pub expected: &'a [Name],
}

/// Refuses a sample whose reads cannot be read twice.
pub(crate) fn require_files(sample: &Sample) -> Result<()> {
    if let Some(pipe) = sample.pipe() {
        return Err(Error::invalid(format_args!(
            "{}: reads are read twice, to find their genomes and then to place them, so they cannot come through a pipe; save them to a file",
            shown(pipe)
        )));
    }
    match sample.signature() {
        Some(file) => Err(Error::malformed(
            file,
            "this is a sketch, which has no reads to classify",
        )),
        None => Ok(()),
    }
}

impl<'a> Setup<'a> {
    pub fn prepare(&self, sample: &'a Sample, watcher: &impl Watcher) -> Result<Prepared<'a>> {
        let Survey {
            references,
            sampling,
            taxonomy,
            sketcher,
            ..
        } = self.survey;
        let (error_rate, (tree, members)) =
            self.survey.run(sample, watcher, |profile, layers| {
                let casting = Casting {
                    references,
                    taxonomy,
                    identities: self.survey.identities,
                    profile: &profile,
                    expected: self.expected,
                };
                Ok((profile.error_rate, casting.choose(layers)?))
            })?;

        let (seeding, table) = if self.shelf.is_empty() {
            fill::from_sketches(&members, sampling.params, &tree, references)?
        } else {
            let files = self.files_of(&members)?;
            let fill = || fill::from_sequences(&files, self.each_record, &tree, sketcher);
            (
                Seeding::Minimizers,
                watcher.sketching(sketcher, files.keys(), fill)?,
            )
        };
        Ok(Prepared {
            sample,
            tree,
            seeding,
            table,
            judge: Judge::new(seeding.k(), error_rate),
            sketcher,
        })
    }

    /// The members in each file. Strains and relatives can be done without, but the reads of a missing
    /// organism would go to its neighbours.
    fn files_of<'m>(
        &self,
        members: &'m [TableGenome],
    ) -> Result<BTreeMap<PathBuf, Vec<&'m TableGenome>>> {
        let mut files = BTreeMap::<_, Vec<_>>::new();
        let mut missing = Vec::new();
        for member in members {
            match self.shelf.find(&member.hit.record) {
                Some(file) => files.entry(file.into()).or_default().push(member),
                None if member.is_present => missing.push(member.hit.record.label()),
                None => {}
            }
        }
        if missing.is_empty() {
            return Ok(files);
        }
        Err(Error::invalid(format_args!(
            "the sample has {}, but no single FASTA file is named after each{}",
            some_of(&missing),
            Hint::GiveGenomes
        )))
    }
}
