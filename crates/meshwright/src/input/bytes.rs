//! A file's content, read or mapped.

use crate::ErrorKind;
use memmap2::Mmap;
use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::ops::Deref;
use std::path::Path;

/// Below this size, copying costs less than setting up a mapping.
const MAP_FROM: u64 = 64 << 10;

pub(super) enum Bytes<'a> {
    Memory(Cow<'a, [u8]>),
    Mapped(Mmap),
}

impl Bytes<'_> {
    /// The content, and whether it came from a regular file.
    pub(super) fn of_file(path: &Path) -> Result<(Self, bool), ErrorKind> {
        let folder = ErrorKind::NotAMesh("a folder, not a mesh file");
        let mut file = match File::open(path) {
            Err(_) if path.is_dir() => return Err(folder),
            opened => opened?,
        };
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(folder);
        }
        if metadata.is_file()
            && metadata.len() >= MAP_FROM
            // SAFETY: The mapping is read-only, and our outputs replace a file by renaming, never by
            // writing into it. `Input::open` states that other processes must leave it alone.
            && let Ok(mapped) = { #[allow(unsafe_code)] unsafe { Mmap::map(&file) } }
        {
            return Ok((Self::Mapped(mapped), true));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        Ok((Self::Memory(bytes.into()), metadata.is_file()))
    }
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Memory(bytes) => bytes,
            Self::Mapped(bytes) => bytes,
        }
    }
}
