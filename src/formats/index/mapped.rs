//! Keeps track of the index files that are mapped into memory. If another program shortens one, the
//! next read of it is a bus error, which does not say what file was at fault.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use memmap2::Mmap;

use crate::Result;
use crate::base::error::InFile;

static MAPPED: Mutex<Vec<Weak<Origin>>> = Mutex::new(Vec::new());

struct Origin {
    path: PathBuf,
    size: u64,
}

type Bytes = Box<dyn Deref<Target = [u8]> + Send + Sync + RefUnwindSafe + UnwindSafe>;

/// The bytes of an index file.
pub(super) struct Mapped {
    map: Bytes,
    _origin: Arc<Origin>,
}

impl Mapped {
    /// `path` names `file` in messages.
    pub fn new(path: &Path, file: &File) -> Result<Self> {
        #[allow(unsafe_code)]
        // SAFETY: lauter replaces an index by renaming and never changes one in place. The bytes
        // are trusted for nothing, since every read is bounds-checked.
        let map: Bytes = match unsafe { Mmap::map(file) } {
            Ok(map) => Box::new(map),
            Err(refusal) => Box::new(read_instead(path, file, &refusal)?),
        };
        let origin = Arc::new(Origin {
            path: path.into(),
            size: map.len() as u64,
        });
        let mut mapped = MAPPED.lock().unwrap_or_else(PoisonError::into_inner);
        // Sweeping only when the list is full keeps the cost of many indexes linear.
        if mapped.len() == mapped.capacity() {
            mapped.retain(|origin| origin.strong_count() > 0);
        }
        mapped.push(Arc::downgrade(&origin));
        Ok(Self {
            map,
            _origin: origin,
        })
    }
}

/// Some file systems cannot map a file, such as FUSE with direct I/O.
fn read_instead(path: &Path, mut file: &File, refusal: &io::Error) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match file.rewind().and_then(|()| file.read_to_end(&mut bytes)) {
        Ok(_) => Ok(bytes),
        Err(error) => Err(io::Error::new(
            error.kind(),
            format!("the index can be neither mapped into memory ({refusal}) nor read whole ({error}); copy it to a local disk, or allow more memory"),
        ))
        .in_file(path),
    }
}

impl Deref for Mapped {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map
    }
}

/// The indexes that can have caused a bus error: those whose size has changed, or else all that are mapped.
#[cfg(unix)]
pub(crate) fn suspects() -> Vec<PathBuf> {
    let mapped = MAPPED.lock().unwrap_or_else(PoisonError::into_inner);
    let has_changed =
        |origin: &Arc<Origin>| crate::base::io::input::file_size(&origin.path) != Some(origin.size);
    let (changed, unchanged): (Vec<_>, Vec<_>) = mapped
        .iter()
        .filter_map(Weak::upgrade)
        .partition(has_changed);
    let suspects = if changed.is_empty() {
        unchanged
    } else {
        changed
    };
    suspects.iter().map(|origin| origin.path.clone()).collect()
}
