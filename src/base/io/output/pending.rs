//! Finished files under their hidden names, and the step that syncs them and puts them in place.

use std::collections::BTreeSet;
use std::io;
use std::path::Path;

use super::queue::{self, Drain};
use super::unfinished::Unfinished;
use super::{Destination, Folder, Hidden, folder_of, system};
use crate::Result;
use crate::base::error::InFile;

/// A sync waits for the disk, not for a core, and a journal serves all that wait with one write.
const SYNCING_THREADS: usize = 16;
/// Past this many files, one sync of their file system is quicker, though it waits for others' data too.
const MOST_SYNCED_SINGLY: usize = 256;

/// A file that is not yet in place.
pub(super) struct Staged {
    pub hidden: Hidden,
    /// Dropped after the file, since it may be what keeps a new folder there.
    pub destination: Destination,
}

/// Finished outputs, to be put in place together. Dropping this discards them.
#[derive(Default)]
#[must_use = "outputs appear only when committed"]
pub(crate) struct Pending {
    files: Vec<Staged>,
    folders: Vec<Folder>,
    /// Streams whose readers have yet to take the rest.
    draining: Vec<(Drain, Destination)>,
}

impl Pending {
    pub(super) fn of_file(file: Staged) -> Self {
        Self {
            files: vec![file],
            ..Self::default()
        }
    }

    pub(super) fn of_queue(drain: Option<Drain>, destination: Destination) -> Self {
        Self {
            draining: Vec::from_iter(drain.map(|drain| (drain, destination))),
            ..Self::default()
        }
    }

    /// A folder that is a result in itself, and stays after the commit even if it is empty.
    pub fn of_folder(folder: Folder) -> Self {
        Self {
            folders: vec![folder],
            ..Self::default()
        }
    }

    /// Where the first file lies hidden. One that is never committed serves as a temporary file.
    pub fn hidden_path(&self) -> Option<&Path> {
        self.files.first().map(|file| file.hidden.path())
    }

    pub fn add(&mut self, other: Self) {
        self.files.extend(other.files);
        self.folders.extend(other.folders);
        self.draining.extend(other.draining);
    }

    /// Adds what `stage` writes, if that was asked for.
    pub fn add_if<T>(
        &mut self,
        to: &Option<T>,
        stage: impl FnOnce(&T) -> Result<Self>,
    ) -> Result<()> {
        if let Some(to) = to {
            self.add(stage(to)?);
        }
        Ok(())
    }

    /// No earlier result is given up before every new one has reached the disk.
    pub fn commit(self) -> Result<()> {
        for (drain, stream) in self.draining {
            queue::wait_for(drain).in_file(stream.path())?;
        }
        sync_all(&self.files)?;
        rename_all(&self.files)?;
        for folder in &self.folders {
            folder.plan().keep_folders();
        }
        Ok(())
    }
}

fn rename_all(files: &[Staged]) -> Result<()> {
    // Holding the lock keeps a signal from splitting the set.
    let mut unfinished = Unfinished::lock();
    for file in files {
        unfinished
            .put_in_place(&file.hidden, file.destination.target()?)
            .in_file(file.destination.path())?;
    }
    Ok(())
}

fn sync_all(files: &[Staged]) -> Result<()> {
    if files.len() <= 1 {
        return sync_each(files);
    }
    // A failure may be that of another program's file, so then ours are asked one by one.
    if files.len() > MOST_SYNCED_SINGLY && sync_file_systems(files).is_ok() {
        return Ok(());
    }
    std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for share in files.chunks(files.len().div_ceil(SYNCING_THREADS)) {
            match std::thread::Builder::new().spawn_scoped(scope, || sync_each(share)) {
                Ok(thread) => threads.push(thread),
                // A cluster may limit a job's threads.
                Err(_) => sync_each(share)?,
            }
        }
        threads
            .into_iter()
            .try_for_each(|thread| thread.join().expect("syncing does not panic"))
    })
}

fn sync_file_systems(files: &[Staged]) -> io::Result<()> {
    let folders: BTreeSet<_> = files
        .iter()
        .map(|file| folder_of(file.hidden.path()))
        .collect();
    folders.into_iter().try_for_each(system::sync_file_system)
}

fn sync_each(files: &[Staged]) -> Result<()> {
    files
        .iter()
        .try_for_each(|file| system::sync(file.hidden.path()).in_file(file.destination.path()))
}
