//! Keeps track of the index files that are mapped into memory. If another program shortens one, the
//! next read of it is a bus error, which does not say what file was at fault.

use std::fs::File;
use std::ops::Deref;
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

/// The bytes of an index file.
pub(super) struct Mapped {
    map: Mmap,
    _origin: Arc<Origin>,
}

impl Mapped {
    /// `path` names `file` in messages.
    pub fn new(path: &Path, file: &File) -> Result<Self> {
        #[allow(unsafe_code)]
        // SAFETY: lauter replaces an index by renaming and never changes one in place. The bytes
        // are trusted for nothing, since every read is bounds-checked.
        let map = unsafe { Mmap::map(file) }.in_file(path)?;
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
