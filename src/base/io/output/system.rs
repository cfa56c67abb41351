//! What the standard library does not ask of the operating system: a file's identity, leave to write
//! it, the outcome of closing it, an early start to syncing it, and one sync for many files.
#![allow(unsafe_code, reason = "a few calls into the C library")]

use std::fs::File;
use std::io;
#[cfg(unix)]
use std::os::fd::IntoRawFd;
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::base::io::input;

pub(super) fn is_stdout(path: &Path) -> bool {
    input::is_standard(path)
        || ["/dev/stdout", "/dev/fd/1"]
            .iter()
            .any(|name| path == Path::new(name))
}

/// Whether `path` names a stream that must be written to rather than replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    // These lead to a regular file when the shell has redirected the stream to one.
    let descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
        .iter()
        .any(|name| path.starts_with(name));
    input::is_standard(path)
        || descriptor
        || path
            .metadata()
            .is_ok_and(|kind| !kind.is_file() && !kind.is_dir())
}

/// The same for every name of a regular file, through hard and symbolic links.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct FileId {
    #[cfg(unix)]
    device: u64,
    #[cfg(unix)]
    inode: u64,
    #[cfg(not(unix))]
    resolved: std::path::PathBuf,
}

impl FileId {
    /// `None` unless `path` leads to a regular file.
    #[cfg(unix)]
    pub fn of(path: &Path) -> Option<Self> {
        let file = path.metadata().ok().filter(|file| file.is_file())?;
        Some(Self {
            device: file.dev(),
            inode: file.ino(),
        })
    }

    #[cfg(not(unix))]
    pub fn of(path: &Path) -> Option<Self> {
        path.canonicalize()
            .ok()
            .filter(|path| path.is_file())
            .map(|resolved| Self { resolved })
    }
}

pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    FileId::of(one).is_some_and(|id| Some(id) == FileId::of(other))
}

#[cfg(unix)]
fn outcome(status: libc::c_int) -> io::Result<()> {
    if status == 0 {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}

/// Asks without opening, which would block on a pipe and wake whoever watches a file.
#[cfg(unix)]
pub(super) fn check_write_access(path: &Path) -> io::Result<()> {
    let name = std::ffi::CString::new(path.as_os_str().as_encoded_bytes())?;
    // SAFETY: `name` ends in a zero byte, and outlives the call.
    outcome(unsafe { libc::access(name.as_ptr(), libc::W_OK) })
}

#[cfg(not(unix))]
pub(super) fn check_write_access(_: &Path) -> io::Result<()> {
    Ok(())
}

/// How many more bytes this user can write in `folder`, if the system tells.
#[cfg(unix)]
pub(crate) fn free_bytes(folder: &Path) -> Option<u64> {
    let name = std::ffi::CString::new(folder.as_os_str().as_encoded_bytes()).ok()?;
    let mut state = std::mem::MaybeUninit::uninit();
    // SAFETY: `name` ends in a zero byte, and `state` has room for what the call writes.
    outcome(unsafe { libc::statvfs(name.as_ptr(), state.as_mut_ptr()) }).ok()?;
    // SAFETY: a call that succeeds has filled it in.
    let state = unsafe { state.assume_init() };
    // Some network file systems report no blocks at all.
    (state.f_blocks > 0).then_some((state.f_bavail as f64 * state.f_frsize as f64) as u64)
}

#[cfg(not(unix))]
pub(crate) fn free_bytes(_: &Path) -> Option<u64> {
    None
}

/// Dropping a file ignores errors, but a network file system may report a full quota only now.
#[cfg(unix)]
pub(super) fn close(file: File) -> io::Result<()> {
    // SAFETY: the file gives its descriptor up, so nothing else uses or closes it.
    outcome(unsafe { libc::close(file.into_raw_fd()) })
}

#[cfg(not(unix))]
pub(super) fn close(_: File) -> io::Result<()> {
    Ok(())
}

/// Asks that what was written so far go to the disk, and does not wait for that. It is only advice:
/// [`sync`] reports any failure.
#[cfg(target_os = "linux")]
pub(super) fn start_syncing(file: &File) {
    let descriptor = std::os::fd::AsRawFd::as_raw_fd(file);
    // SAFETY: the descriptor stays open during the call. A length of zero means the whole file.
    unsafe { libc::sync_file_range(descriptor, 0, 0, libc::SYNC_FILE_RANGE_WRITE) };
}

#[cfg(not(target_os = "linux"))]
pub(super) fn start_syncing(_: &File) {}

/// Waits until the bytes of a closed file are on the disk.
pub(super) fn sync(path: &Path) -> io::Result<()> {
    // Some systems sync only what is open for writing, which a strict umask may not allow.
    let file = File::options()
        .write(true)
        .open(path)
        .or_else(|_| File::open(path))?;
    match file.sync_data() {
        Err(error) if is_unsupported(&error) => Ok(()),
        synced => synced,
    }
}

/// Some file systems cannot sync at all, and each says so in its own way. macOS on SMB gives ENOTSUP.
fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    if [libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY]
        .map(Some)
        .contains(&error.raw_os_error())
    {
        return true;
    }
    matches!(
        error.kind(),
        io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported
    )
}

/// Syncs everything on the file system that holds `folder`.
#[cfg(target_os = "linux")]
pub(super) fn sync_file_system(folder: &Path) -> io::Result<()> {
    let folder = File::open(folder)?;
    // SAFETY: the descriptor stays open during the call.
    outcome(unsafe { libc::syncfs(std::os::fd::AsRawFd::as_raw_fd(&folder)) })
}

#[cfg(not(target_os = "linux"))]
pub(super) fn sync_file_system(_: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
