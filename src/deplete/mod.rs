//! Removes a host's reads. [`classify`](crate::classify) asks whose a read is, after a profile. This
//! asks of each read by itself whether it could be the host's, with the same seeds and table.

mod saved;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::base::error::InFile;
use crate::base::io::format::Format;
use crate::base::io::input;
use crate::base::io::output::Plan;
use crate::classify::{self, Lookups, Read, Seeding, Table};
use crate::formats::sequence::identifier;
use crate::inputs::genomes::{Content, Search};
use crate::inputs::samples::Sample;
use crate::inputs::watcher::Watcher;
use crate::{Error, Result, Sketcher};

/// The files of the hosts.
pub(crate) struct HostFiles {
    fasta: Vec<PathBuf>,
    saved: Vec<PathBuf>,
}

impl HostFiles {
    /// Each of `paths` is a saved host, a FASTA file, or a folder or list of those. The `samples` are no hosts.
    pub fn find(paths: &[PathBuf], samples: &[Sample], plan: &Plan) -> Result<Self> {
        plan.reads(paths)?;
        let reads = paths
            .iter()
            .find(|path| Format::of_file(path).is_some_and(Format::is_reads));
        if let Some(reads) = reads {
            return Err(Error::malformed(
                reads,
                "these are reads, but they stand among the hosts; put reads before --host",
            ));
        }
        let sources = Search::new(
            samples.iter().flat_map(|sample| &sample.files),
            Path::new("-"),
        )
        .for_removal()
        .run(paths)?;
        let fasta = Vec::from_iter(sources.genomes.into_iter().map(|genome| genome.path));
        plan.reads(fasta.iter().chain(&sources.databases))?;
        if let Some(proteins) = fasta
            .iter()
            .find(|file| Content::of(file) == Content::Proteins)
        {
            return Err(Error::malformed(
                proteins,
                "these are proteins, and a host must be nucleotides",
            ));
        }
        for path in &sources.databases {
            path.metadata().in_file(path)?;
            if Format::of_container(path) != Some(Format::SavedHost) {
                let cause = "this is neither a file of nucleotide FASTA nor one as --save-host wrote it; a sketch or a pipe cannot serve as a host";
                return Err(Error::malformed(path, cause));
            }
        }
        Ok(Self {
            fasta,
            saved: sources.databases,
        })
    }

    pub fn load(&self, sketcher: &Sketcher, watcher: &impl Watcher) -> Result<Host> {
        let mut tables = Vec::new();
        for path in &self.saved {
            tables.extend(saved::read(path)?);
        }
        if !self.fasta.is_empty() {
            tables.push(classify::from_hosts(&self.fasta, sketcher, watcher)?);
        }
        Ok(Host { tables })
    }
}

/// The seeds of all that is to be removed.
pub(crate) struct Host {
    tables: Vec<Table>,
}

/// What became of a sample. A pair counts as one.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub total: u64,
    pub removed: u64,
    /// Those without any seed: too short, or all N or one short repeat.
    pub unjudged: u64,
    pub pairs: u64,
    pub bases: u64,
    pub removed_bases: u64,
    /// The reads that are named as a first and as a second mate, and have none beside them.
    parted: [u64; 2],
}

/// A read or a pair, as its records.
pub(crate) struct Judged<'a> {
    pub first: &'a [u8],
    pub second: Option<&'a [u8]>,
    pub is_removed: bool,
}

/// What is the same for all samples of a run.
pub(crate) struct Depletion<'a> {
    pub host: &'a Host,
    pub sketcher: &'a Sketcher,
    pub removes_unjudged: bool,
}

impl Host {
    /// `--save-host genome.fa` reads as if it took the genome, and must not cost it.
    pub fn check_replaceable(path: &Path) -> Result<()> {
        match input::file_size(path) {
            Some(1..) if Format::of_container(path) != Some(Format::SavedHost) => {
                Err(Error::Conflict(format!(
                    "{} exists and is no saved host, so it is not replaced",
                    path.display()
                )))
            }
            _ => Ok(()),
        }
    }
    pub fn save(&self, sink: impl Write) -> io::Result<()> {
        saved::write(sink, &self.tables)
    }
}

impl Depletion<'_> {
    /// `add` folds consecutive reads into a `T` on any thread, and `deliver` gets those in their order.
    pub fn run<T: Default + Send>(
        &self,
        sample: &Sample,
        add: impl Fn(&mut T, Judged) + Sync,
        mut deliver: impl FnMut(T) -> Result<()>,
    ) -> Result<Tally> {
        let lookups = Lookups {
            seeding: Seeding::Minimizers,
            tables: &self.host.tables,
        };
        let judge = |(folded, tally): &mut (T, Tally), first: Read, second: Option<Read>| {
            let is_removed = self.judge(first, second, tally);
            add(
                folded,
                Judged {
                    first: first.text,
                    second: second.map(|read| read.text),
                    is_removed,
                },
            );
        };
        let mut whole = Tally::default();
        classify::fold(
            &sample.lanes(),
            self.sketcher,
            &lookups,
            judge,
            |(folded, tally)| {
                whole.add(tally);
                deliver(folded)
            },
        )?;
        let [firsts, seconds] = whole.parted;
        if firsts > 0 && seconds > 0 {
            log::warn!(
                "{}: {} reads are named as mates but have none beside them, so each was judged alone; for a sorted BAM, run `samtools collate` first",
                sample.name,
                firsts + seconds
            );
        }
        Ok(whole)
    }

    /// Whether a fragment is removed. One match in each mate makes two.
    fn judge(&self, first: Read, second: Option<Read>, tally: &mut Tally) -> bool {
        let mates = || std::iter::once(first).chain(second);
        let is_unjudged = mates().all(|read| read.seeds == 0);
        let both_match = second.is_some() && mates().all(|read| read.named.excluded > 0);
        let is_removed = mates().any(|read| read.named.is_suspect)
            || both_match
            || (is_unjudged && self.removes_unjudged);
        let bases = mates().map(|read| read.length as u64).sum();
        let is_parted = |mark: &[u8; 2]| second.is_none() && identifier(first.text).ends_with(mark);
        tally.add(Tally {
            total: 1,
            removed: is_removed.into(),
            unjudged: is_unjudged.into(),
            pairs: second.is_some().into(),
            bases,
            removed_bases: if is_removed { bases } else { 0 },
            parted: [b"/1", b"/2"].map(|mark| is_parted(mark).into()),
        });
        is_removed
    }
}

impl Tally {
    fn add(&mut self, other: Self) {
        self.total += other.total;
        self.removed += other.removed;
        self.unjudged += other.unjudged;
        self.pairs += other.pairs;
        self.bases += other.bases;
        self.removed_bases += other.removed_bases;
        self.parted = [0, 1].map(|mate| self.parted[mate] + other.parted[mate]);
    }
}
