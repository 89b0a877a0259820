//! Getting at a file's bytes and telling its format.

mod packing;

use crate::{Detail, Error, ErrorKind, Format, Loaded, Mesh, ReadOptions};
use mesh_text::FileBytes;
use std::borrow::Cow;
use std::ops::Deref;
use std::path::{Path, PathBuf};

/// A file that is open, unpacked and recognised. Dropping it frees its bytes.
pub struct Input<'a> {
    bytes: Bytes<'a>,
    path: Option<PathBuf>,
    format: &'static Format,
    stored_size: u64,
    is_plain_file: bool,
}

enum Bytes<'a> {
    Memory(Cow<'a, [u8]>),
    File(FileBytes),
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Memory(bytes) => bytes,
            Self::File(bytes) => bytes,
        }
    }
}

impl<'a> Input<'a> {
    /// Opens a file. A large one is mapped into memory, so only the parts that are used are read,
    /// and no other process may change it while it is open.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        let open = || {
            let file_type = path.metadata()?.file_type();
            if file_type.is_dir() {
                return Err(ErrorKind::NotAMesh("a folder; name a mesh file in it"));
            }
            Self::new(Bytes::File(FileBytes::open(path)?), Some(path), file_type.is_file(), options)
        };
        open().map_err(|kind| Error::new(Some(path), kind))
    }

    /// Takes a file that is in memory.
    pub fn from_bytes(
        bytes: impl Into<Cow<'a, [u8]>>,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        Self::new(Bytes::Memory(bytes.into()), None, false, options)
            .map_err(|kind| Error::new(None, kind))
    }

    fn new(
        stored: Bytes<'a>,
        path: Option<&Path>,
        is_regular: bool,
        options: &ReadOptions,
    ) -> Result<Self, ErrorKind> {
        let stored_size = stored.len() as u64;
        let unpacked = packing::unpack(&stored, options.limits)?;
        let is_plain_file = is_regular && unpacked.is_none();
        let bytes = unpacked.map_or(stored, |bytes| Bytes::Memory(bytes.into()));
        if let Some(what) = impostor(&bytes) {
            return Err(ErrorKind::NotAMesh(what));
        }
        let format = options.format.or_else(|| choose_format(&bytes, path));
        let format = format.ok_or(ErrorKind::UnknownContent)?;
        Ok(Self { bytes, path: path.map(Path::to_owned), format, stored_size, is_plain_file })
    }

    /// The content, unpacked.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The path that was opened, from which the files that it refers to are found.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The path, if opening it again gives [`bytes`](Self::bytes): not packed, and not a pipe.
    pub fn plain_path(&self) -> Option<&Path> {
        self.path().filter(|_| self.is_plain_file)
    }

    /// The size before unpacking.
    pub const fn stored_size(&self) -> u64 {
        self.stored_size
    }

    /// The format.
    pub const fn format(&self) -> &'static Format {
        self.format
    }

    /// Reads the mesh.
    pub fn read(&self, options: &ReadOptions) -> Result<Loaded, Error> {
        let loaded = (self.format.read)(self, options);
        // Solution files can be attached to a mesh of any format.
        #[cfg(feature = "gamma")]
        let loaded = loaded.and_then(|mut loaded| {
            crate::formats::gamma::finish(&mut loaded, options).map(|()| loaded)
        });
        loaded.map_err(|cause| Error::from_cause(self.path(), cause))
    }

    /// Named facts that only this format has. `mesh` is what [`read`](Self::read) gave.
    pub fn details(&self, mesh: &Mesh) -> Result<Vec<(String, Detail)>, Error> {
        let details = self.format.details.map_or(Ok(Vec::new()), |details| details(self, mesh));
        details.map_err(|cause| Error::from_cause(self.path(), cause))
    }

    /// Faults in the format's own tables that would break a solver, one sentence each.
    pub fn faults(&self, mesh: &Mesh) -> Result<Vec<String>, Error> {
        let faults = self.format.faults.map_or(Ok(Vec::new()), |faults| faults(self, mesh));
        faults.map_err(|cause| Error::from_cause(self.path(), cause))
    }
}

/// The content decides. The extension breaks ties, and chooses the reader that explains what is
/// wrong with a file that nothing recognises.
fn choose_format(bytes: &[u8], path: Option<&Path>) -> Option<&'static Format> {
    let hinted = path.and_then(|path| Format::for_path(packing::strip_extension(path)));
    hinted.filter(|format| (format.recognise)(bytes)).or_else(|| Format::detect(bytes)).or(hinted)
}

/// Names the things that are often saved in place of a mesh.
fn impostor(bytes: &[u8]) -> Option<&'static str> {
    if bytes.starts_with(b"PK\x03\x04") {
        Some("a zip archive; unpack it first")
    } else if bytes.starts_with(b"BZh") {
        Some("packed with bzip2; unpack it first, or use gzip, zstd or xz")
    } else if bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0) {
        Some("a tar archive; unpack it first")
    } else {
        mesh_text::impostor(bytes)
    }
}
