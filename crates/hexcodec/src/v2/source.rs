//! Bytes that are read where they are needed, so that a file may be larger than the address space.

use std::io;

/// A file that any thread can read anywhere.
pub trait ReadAt: Send + Sync {
    /// Its length.
    fn size(&self) -> u64;

    /// Fills `bytes` with those from `offset` on, or fails.
    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()>;

    /// The bytes of a span, which is known to lie in the file.
    fn read_span(&self, span: std::ops::Range<u64>) -> io::Result<Vec<u8>> {
        let len = usize::try_from(span.end - span.start).ok();
        let bytes = len.and_then(|len| bytemuck::try_zeroed_vec(len).ok());
        let mut bytes = bytes.ok_or(io::ErrorKind::OutOfMemory)?;
        self.read_at(span.start, &mut bytes).map(|()| bytes)
    }
}

impl<T: AsRef<[u8]> + Send + Sync> ReadAt for T {
    fn size(&self) -> u64 {
        self.as_ref().len() as u64
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        let own = usize::try_from(offset)
            .ok()
            .and_then(|start| self.as_ref().get(start..)?.get(..bytes.len()));
        bytes.copy_from_slice(own.ok_or(io::ErrorKind::UnexpectedEof)?);
        Ok(())
    }
}
