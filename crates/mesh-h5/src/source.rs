//! A file whose bytes somebody else supplies.

use hdf5_pure::FormatError;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::{Deref, Range};
use std::sync::Arc;

/// The bytes of an HDF5 file, for [`open_source`](crate::open_source).
pub trait Source: Send + Sync {
    /// The length of the file.
    fn size(&self) -> u64;

    /// Fills `bytes` with those of the file from `offset` on, or fails.
    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()>;

    /// Tells that these bytes are about to be read in their order.
    fn prepare(&self, _span: Range<u64>) -> io::Result<()> {
        Ok(())
    }
}

pub(super) struct SourceReader<S> {
    source: S,
    position: u64,
}

impl<S> SourceReader<S> {
    pub(super) const fn new(source: S) -> Self {
        Self { source, position: 0 }
    }
}

impl<'a, S: Deref<Target = dyn Source + 'a>> Read for SourceReader<S> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.source.size().saturating_sub(self.position).min(bytes.len() as u64);
        self.source.read_at(self.position, &mut bytes[..len as usize])?;
        self.position += len;
        Ok(len as usize)
    }
}

impl<'a, S: Deref<Target = dyn Source + 'a>> Seek for SourceReader<S> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.source.size().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl hdf5_pure::Source for SourceReader<Arc<dyn Source>> {
    fn len(&self) -> u64 {
        self.source.size()
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> Result<(), FormatError> {
        self.source.read_at(offset, bytes).map_err(|error| FormatError::Source(error.to_string()))
    }
}
