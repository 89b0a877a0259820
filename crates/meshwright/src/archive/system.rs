//! Between an archive's entries and the file system's, on each platform.

use mesh_archive::Entry;
use std::ffi::OsStr;
use std::fs::{Metadata, Permissions};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};

/// The entry of the file at this path within the archive.
pub(super) fn entry(name: &Path, metadata: &Metadata) -> Entry {
    let parts: Vec<_> = name.iter().map(OsStr::as_encoded_bytes).collect();
    let time = filetime::FileTime::from_last_modification_time(metadata);
    Entry {
        name: parts.join(&b'/'),
        mode: platform::mode(metadata),
        modified: (time.unix_seconds(), time.nanoseconds()),
    }
}

pub(super) fn modified(entry: &Entry) -> Option<SystemTime> {
    let (seconds, nanoseconds) = entry.modified;
    let whole = Duration::from_secs(seconds.unsigned_abs());
    let epoch = SystemTime::UNIX_EPOCH;
    let time = if seconds < 0 { epoch.checked_sub(whole) } else { epoch.checked_add(whole) };
    time?.checked_add(Duration::from_nanos(nanoseconds.into()))
}

/// Sets the time of a folder, or of a link itself. Some file systems have none to set.
pub(super) fn set_time(path: &Path, entry: &Entry) {
    let time = filetime::FileTime::from_unix_time(entry.modified.0, entry.modified.1);
    filetime::set_symlink_file_times(path, time, time).ok();
}

/// Whether a path has only names in it, and so leads straight down from where it starts.
pub(super) fn leads_down(path: &Path) -> bool {
    path.components().all(|component| matches!(component, Component::Normal(_)))
}

pub(super) use platform::{identity, make_link, path_of, permissions};

#[cfg(unix)]
mod platform {
    use super::*;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::{MetadataExt, PermissionsExt};

    pub(super) fn mode(metadata: &Metadata) -> u32 {
        metadata.mode() & 0o7777
    }

    pub(in crate::archive) fn permissions(mode: u32) -> Option<Permissions> {
        Some(Permissions::from_mode(mode))
    }

    /// What the names of a file have in common, if it has several.
    pub(in crate::archive) fn identity(metadata: &Metadata) -> Option<(u64, u64)> {
        (metadata.nlink() > 1).then(|| (metadata.dev(), metadata.ino()))
    }

    pub(in crate::archive) fn path_of(name: &[u8]) -> PathBuf {
        OsStr::from_bytes(name).into()
    }

    pub(in crate::archive) fn make_link(target: &Path, link: &Path) -> io::Result<()> {
        std::os::unix::fs::symlink(target, link)
    }
}

#[cfg(not(unix))]
mod platform {
    use super::*;

    pub(super) fn mode(metadata: &Metadata) -> u32 {
        let mode = if metadata.is_dir() { 0o755 } else { 0o644 };
        if metadata.permissions().readonly() { mode & 0o555 } else { mode }
    }

    pub(in crate::archive) fn permissions(_mode: u32) -> Option<Permissions> {
        None
    }

    pub(in crate::archive) fn identity(_metadata: &Metadata) -> Option<(u64, u64)> {
        None
    }

    pub(in crate::archive) fn path_of(name: &[u8]) -> PathBuf {
        String::from_utf8_lossy(name).into_owned().into()
    }

    pub(in crate::archive) fn make_link(_target: &Path, _link: &Path) -> io::Result<()> {
        Err(io::Error::other("links cannot be restored on this system"))
    }
}
