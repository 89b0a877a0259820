//! A file that is read where it is needed. Mapping one would take as many addresses as it has bytes.

use crate::positioned;
use mesh_text::FileBytes;
use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub(crate) struct Unmapped {
    file: File,
    path: PathBuf,
    metadata: Metadata,
    whole: OnceLock<io::Result<FileBytes>>,
}

impl Unmapped {
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        Ok(Self { metadata: file.metadata()?, file, path: path.to_owned(), whole: OnceLock::new() })
    }

    pub(crate) fn len(&self) -> u64 {
        self.metadata.len()
    }

    pub(crate) fn fill(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        positioned::read_at(&self.file, offset, bytes)
            .or_else(|error| self.check_unchanged().and(Err(error)))
    }

    /// All bytes, for a caller that needs them after all. If they cannot be had there are none, and
    /// [`check_unchanged`](Self::check_unchanged) says why.
    pub(crate) fn whole(&self) -> &[u8] {
        self.whole.get_or_init(|| FileBytes::open(&self.path)).as_deref().unwrap_or_default()
    }

    /// Fails if what was read cannot be trusted.
    pub(crate) fn check_unchanged(&self) -> io::Result<()> {
        if let Some(Err(error)) = self.whole.get() {
            return Err(io::Error::new(error.kind(), error.to_string()));
        }
        self.check_is(&self.metadata)
    }

    /// Fails unless the file still has this length and time.
    pub(crate) fn check_is(&self, earlier: &Metadata) -> io::Result<()> {
        let now = self.file.metadata()?;
        if now.len() < earlier.len() {
            Err(io::Error::other("the file was cut short while it was being read"))
        } else if (now.len(), now.modified().ok()) != (earlier.len(), earlier.modified().ok()) {
            Err(io::Error::other("the file changed while it was being read"))
        } else {
            Ok(())
        }
    }
}

#[cfg(feature = "hexz")]
impl hexcodec::container::ReadAt for Unmapped {
    fn size(&self) -> u64 {
        self.len()
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        self.fill(offset, bytes)
    }
}

#[cfg(feature = "hopr")]
impl hopr_h5::Source for Unmapped {
    fn size(&self) -> u64 {
        self.len()
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        self.fill(offset, bytes)
    }
}

#[cfg(feature = "all-formats")]
pub(super) struct Borrowed<'a>(pub(super) &'a Unmapped);

#[cfg(feature = "all-formats")]
impl hexcodec::container::ReadAt for Borrowed<'_> {
    fn size(&self) -> u64 {
        self.0.len()
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        self.0.fill(offset, bytes)
    }
}
