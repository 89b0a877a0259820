//! A file whose disk space is claimed ahead of the writes.

use std::fs::File;
use std::io::{self, Write};

/// Smaller files do not repay the calls.
const RESERVE_FROM: u64 = 1 << 20;
const LONGEST_LEAD: u64 = 64 << 20;

/// On ext4, writing into space that is already there takes half the time.
pub(super) struct Growing {
    file: File,
    written: u64,
    reserved: u64,
    can_reserve: bool,
}

impl Growing {
    pub(super) const fn new(file: File, is_regular: bool) -> Self {
        Self { file, written: 0, reserved: 0, can_reserve: is_regular }
    }

    pub(super) const fn file(&self) -> &File {
        &self.file
    }

    /// For a file that is written at its places, and not through this.
    #[cfg(feature = "hexz")]
    pub(super) fn reserve_all(&self, len: u64) {
        if len >= RESERVE_FROM {
            reserve(&self.file, 0, len);
        }
    }

    /// Gives back the space that was not used.
    pub(super) fn finish(self) -> io::Result<File> {
        if self.reserved > self.written {
            self.file.set_len(self.written)?;
        }
        Ok(self.file)
    }
}

impl Write for Growing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = self.written + bytes.len() as u64;
        if self.can_reserve && end > self.reserved.max(RESERVE_FROM) {
            self.reserved = end + (self.written / 2).min(LONGEST_LEAD);
            // If the disk is full, it is for the write to say so.
            self.can_reserve = reserve(&self.file, self.written, self.reserved - self.written);
        }
        let count = self.file.write(bytes)?;
        self.written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[cfg(target_os = "linux")]
fn reserve(file: &File, offset: u64, len: u64) -> bool {
    rustix::fs::fallocate(file, rustix::fs::FallocateFlags::KEEP_SIZE, offset, len).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn reserve(_file: &File, _offset: u64, _len: u64) -> bool {
    false
}
