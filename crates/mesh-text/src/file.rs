use memmap2::Mmap;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Deref;
use std::path::Path;
use std::time::SystemTime;

/// The content of a file. A large file is mapped into memory, so only the parts that are used are
/// read, and no other process may change it meanwhile.
#[derive(Debug)]
pub struct FileBytes(Storage);

#[derive(Debug)]
enum Storage {
    Memory(Vec<u8>),
    Mapped { bytes: Mmap, file: File, modified: Option<SystemTime> },
}

/// Below this size, copying costs less than setting up a mapping.
const MAP_FROM: u64 = 64 << 10;

impl FileBytes {
    /// Opens a file.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_file() && metadata.len() >= MAP_FROM {
            // SAFETY: the mapping is read-only, and this type states that the file must not change.
            #[allow(unsafe_code)]
            if let Ok(bytes) = unsafe { Mmap::map(&file) } {
                return Ok(Self(Storage::Mapped {
                    bytes,
                    file,
                    modified: metadata.modified().ok(),
                }));
            }
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        Ok(bytes.into())
    }

    /// Gives back the memory that reading a mapped file has taken. What is used again is read again.
    pub fn release(&self) {
        #[cfg(unix)]
        if let Storage::Mapped { bytes, .. } = &self.0 {
            // SAFETY: the mapping is read-only and shared, so its pages come back with the same content.
            #[allow(unsafe_code)]
            unsafe { bytes.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) }.ok();
        }
    }

    /// Fails if another process has changed a mapped file, so that what was read cannot be trusted.
    pub fn check_unchanged(&self) -> io::Result<()> {
        let Storage::Mapped { bytes, file, modified } = &self.0 else { return Ok(()) };
        let now = file.metadata()?;
        if now.len() < bytes.len() as u64 {
            Err(io::Error::other("the file was cut short while it was being read"))
        } else if now.modified().ok() != *modified {
            Err(io::Error::other("the file changed while it was being read"))
        } else {
            Ok(())
        }
    }
}

impl From<Vec<u8>> for FileBytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self(Storage::Memory(bytes))
    }
}

impl Deref for FileBytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.0 {
            Storage::Memory(bytes) => bytes,
            Storage::Mapped { bytes, .. } => bytes,
        }
    }
}
