//! The first pass over a sample's reads: a profile says which genomes its table needs.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::fill;
use super::judge::Judge;
use super::members::{Casting, TableGenome};
use super::names::Picking;
use super::prepared::Prepared;
use super::seeding::Seeding;
use super::wanted::Wanted;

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
    pub picking: &'a Picking,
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
                    picking: self.picking,
                };
                Ok((profile.error_rate, casting.choose(layers)?))
            })?;

        let (seeding, table) = if self.shelf.is_empty() {
            fill::from_sketches(&members, sampling.params, &tree, references)?
        } else {
            let files = self.files_of(&members)?;
            let is_sure = |(file, members): &(&PathBuf, &Vec<&TableGenome>)| {
                members
                    .iter()
                    .all(|member| self.shelf.has_sketched(file, &member.record))
            };
            let by_name_alone = Vec::from_iter(files.iter().filter(|entry| !is_sure(entry)));
            let check = || fill::require_sketched(&by_name_alone, references, sketcher);
            watcher.sketching(sketcher, by_name_alone.iter().map(|&(file, _)| file), check)?;
            let fill = || fill::from_sequences(&files, self.each_record, &tree, sketcher);
            (
                Seeding::Minimizers,
                watcher.sketching(sketcher, files.keys(), fill)?,
            )
        };
        Ok(Prepared {
            sample,
            wanted: Wanted::new(self.picking, &tree, &members, taxonomy),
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
        let (mut missing, mut not_sought) = (Vec::new(), Vec::new());
        for member in members {
            match self.shelf.find(&member.record) {
                Some(file) => files.entry(file.into()).or_default().push(member),
                None if member.is_needed => missing.push(member.record.label()),
                None if member.marks != 0 => not_sought.push(member.identity.clone()),
                None => {}
            }
        }
        if !not_sought.is_empty() {
            log::warn!(
                "no FASTA file is named after {}, so those genomes are not sought",
                some_of(&not_sought)
            );
        }
        if missing.is_empty() {
            return Ok(files);
        }
        Err(Error::invalid(format_args!(
            "the reads have to be compared with {}, but no single FASTA file is named after each{}",
            some_of(&missing),
            Hint::GiveGenomes
        )))
    }
}
