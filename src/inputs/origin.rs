//! What a stored result was made from: the one rule by which any rerun tells that an input has changed.

use std::fs::{File, Metadata};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use md5::{Digest, Md5};
use rawzip::{FileReader, ReaderAt};
use serde::{Deserialize, Serialize};

use crate::base::io::input;
use crate::base::parallel;

/// This much of a file's start, middle and end stands for its content.
const SAMPLED: u64 = 4096;
/// Looking at so many files is worth a thread.
const FILES_AT_ONCE: usize = 256;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// Whatever else decides the result.
    params: String,
    /// lauter 0.1 knew less of them, so what it made from files is made again.
    #[serde(default)]
    files: Vec<Input>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Input {
    /// As it was given, since genomes and signatures are named after that.
    name: String,
    size: u64,
    modified: SystemTime,
    /// Archives and `cp -p` give different files one time, and `mv` can swap two.
    on_disk: String,
    /// For file systems that make up their inodes.
    sample: u32,
}

impl Input {
    fn of(path: &Path) -> Option<Self> {
        let size = input::file_size(path)?;
        let file = File::open(path).ok()?;
        let metadata = file.metadata().ok()?;
        let file = FileReader::from(file);
        let mut bytes = vec![0; size.min(SAMPLED) as usize];
        let last = size - bytes.len() as u64;
        let mut sample = crc32fast::Hasher::new();
        for offset in [0, last / 2, last] {
            file.read_exact_at(&mut bytes, offset).ok()?;
            sample.update(&bytes);
        }
        Some(Self {
            name: path
                .as_os_str()
                .as_encoded_bytes()
                .escape_ascii()
                .to_string(),
            size,
            modified: metadata.modified().ok()?,
            on_disk: on_disk(&metadata),
            sample: sample.finalize(),
        })
    }
}

/// The inode and the time of its last change, which no program can set back. The device is left out,
/// since each node of a cluster numbers those itself.
#[cfg(unix)]
fn on_disk(file: &Metadata) -> String {
    use std::os::unix::fs::MetadataExt;
    format!("{} {}.{:09}", file.ino(), file.ctime(), file.ctime_nsec())
}

#[cfg(not(unix))]
fn on_disk(file: &Metadata) -> String {
    format!("{:?}", file.created().ok())
}

impl Origin {
    /// `None` if an input is a pipe or cannot be read, so that nothing can be reused.
    pub fn of<'a>(
        params: impl ToString,
        files: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Option<Self> {
        let files = Vec::from_iter(files);
        let describe = |some: &[&PathBuf]| Vec::from_iter(some.iter().map(|file| Input::of(file)));
        let described =
            parallel::collect(parallel::threads(), files.chunks(FILES_AT_ONCE), describe);
        Some(Self {
            params: params.to_string(),
            files: described.into_iter().flatten().collect::<Option<_>>()?,
        })
    }

    /// A short text that changes whenever the origin does.
    pub fn stamp(&self) -> String {
        let text = serde_json::to_vec(self).unwrap_or_default();
        format!("{:032x}", u128::from_be_bytes(Md5::digest(text).into()))
    }
}
