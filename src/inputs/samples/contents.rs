//! What lies in one folder, as far as it could be a sample.

use std::path::{Path, PathBuf};

use crate::base::error::InFile;
use crate::base::io::foreign::Foreign;
use crate::base::io::format::Format;
use crate::base::io::names;
use crate::{Error, Result};

/// Of the forms of reads, the earlier is taken where there are several: a folder of FASTQ may have
/// the same reads as BAM, and their assembly or reference as FASTA.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Holding {
    Fastq,
    Bam,
    Fasta,
    /// A format that needs converting.
    Foreign(Foreign),
    Folder,
    Sketch,
}

impl Holding {
    /// The name counts too, so that a damaged file fails its sample instead of going missing from it.
    fn of(path: &Path) -> Option<Self> {
        if path.is_dir() {
            return Some(Self::Folder);
        } else if names::has_signature_name(path) {
            return Some(Self::Sketch);
        }
        match Format::of_file(path) {
            Some(Format::Foreign(foreign)) => Some(Self::Foreign(foreign)),
            Some(Format::Fastq) => Some(Self::Fastq),
            Some(Format::Bam) => Some(Self::Bam),
            _ if names::is_fastq(path) => Some(Self::Fastq),
            _ if names::is_bam(path) => Some(Self::Bam),
            format => {
                (names::is_fasta(path) || format == Some(Format::Fasta)).then_some(Self::Fasta)
            }
        }
    }
}

/// In the order of their names, without hidden ones.
pub(super) struct Contents(pub Vec<(PathBuf, Holding)>);

impl Contents {
    pub fn of(folder: &Path) -> Result<Self> {
        let entries = folder.read_dir().in_file(folder)?;
        let paths = entries.map(|entry| Ok(entry.in_file(folder)?.path()));
        let mut paths: Vec<_> = paths.collect::<Result<_>>()?;
        paths.retain(|path| !names::is_hidden(path));
        paths.sort();
        let holding = |path: PathBuf| Holding::of(&path).map(|holding| (path, holding));
        Ok(Self(paths.into_iter().filter_map(holding).collect()))
    }

    pub fn of_kind(&self, wanted: Holding) -> impl Iterator<Item = &PathBuf> {
        self.0
            .iter()
            .filter(move |(_, holding)| *holding == wanted)
            .map(|(path, _)| path)
    }

    /// The files of reads, in the best form that there is.
    pub fn reads(&self) -> Option<(Holding, Vec<PathBuf>)> {
        let best = self.0.iter().map(|(_, holding)| *holding).min();
        let best = best.filter(|&best| best <= Holding::Fasta)?;
        Some((best, self.of_kind(best).cloned().collect()))
    }

    /// What to do with the first file that needs converting.
    pub fn foreign(&self) -> Option<Error> {
        self.0.iter().find_map(|(file, holding)| match holding {
            Holding::Foreign(advice) => {
                Some(Error::malformed(file, format_args!("this is {advice}")))
            }
            _ => None,
        })
    }
}
