//! Getting at a file's bytes and telling its format.

mod companions;
mod foreign;
mod packing;

pub(crate) use companions::Companions;
#[cfg(any(feature = "hexz", feature = "smesh"))]
pub(crate) use packing::unpacked_name;
#[cfg(feature = "hexz")]
pub(crate) use {companions::Companion, packing::is_packed};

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
    #[cfg_attr(not(any(feature = "hexz", feature = "smesh", feature = "vtk")), expect(dead_code))]
    pub(crate) companions: Companions,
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
        Self::open_any(path.as_ref(), options)?.refuse_impostor()
    }

    /// Like [`open`](Self::open) for a named format, whatever the file holds.
    pub(crate) fn open_any(path: &Path, options: &ReadOptions) -> Result<Self, Error> {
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
            .map_err(|kind| Error::new(None, kind))?
            .refuse_impostor()
    }

    fn refuse_impostor(self) -> Result<Self, Error> {
        match foreign::impostor(&self.bytes) {
            Some(what) => Err(Error::new(self.path(), ErrorKind::NotAMesh(what))),
            None => Ok(self),
        }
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
        let format = options.format.map_or_else(|| choose_format(&bytes, path), Ok)?;
        let path = path.map(Path::to_owned);
        Ok(Self {
            bytes,
            path,
            format,
            stored_size,
            is_plain_file,
            companions: Companions::default(),
        })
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

    /// The size before unpacking, with that of the further files which [`read`](Self::read) has opened.
    #[cfg(feature = "hexz")]
    pub fn stored_size_with_companions(&self) -> u64 {
        let sizes = self.companions().into_iter().filter_map(|other| other.path.metadata().ok());
        self.stored_size + sizes.map(|metadata| metadata.len()).sum::<u64>()
    }

    /// The format.
    pub const fn format(&self) -> &'static Format {
        self.format
    }

    /// Reads the mesh.
    pub fn read(&self, options: &ReadOptions) -> Result<Loaded, Error> {
        self.complete((self.format.read)(self, options), options)
    }

    /// Does what is left once the format's own reader has read all or some of the file.
    pub(crate) fn complete(
        &self,
        loaded: Result<Loaded, crate::error::Cause>,
        #[cfg_attr(not(feature = "gamma"), expect(unused_variables))] options: &ReadOptions,
    ) -> Result<Loaded, Error> {
        #[cfg(feature = "gmsh")]
        let loaded = loaded.and_then(|mut loaded| {
            gmsh_msh::upgrade_samples(&mut loaded.mesh)?;
            Ok(loaded)
        });
        #[cfg(feature = "hopr")]
        let loaded = loaded.map(crate::formats::hopr::after_import);
        // Solution files can be attached to a mesh of any format.
        #[cfg(feature = "gamma")]
        let loaded = loaded.and_then(|mut loaded| {
            crate::formats::gamma::finish(&mut loaded, options).map(|()| loaded)
        });
        self.check_unchanged()?;
        loaded.map_err(|cause| Error::from_cause(self.path(), cause))
    }

    /// Whether an archive can give back this file, and those that [`read`](Self::read) has opened for
    /// it; if not, why.
    #[cfg(feature = "hexz")]
    pub fn fits_archive(&self) -> Result<(), String> {
        let is_name = |part| matches!(part, std::path::Component::Normal(_));
        if self.format.name() == "hexz" {
            return Err("it is a .hexz file already".to_owned());
        }
        match self.companions().iter().find(|other| !other.name.components().all(is_name)) {
            Some(other) => Err(format!(
                "it includes {}, by a path that leaves its folder",
                other.name.display()
            )),
            None => Ok(()),
        }
    }

    #[cfg(feature = "hexz")]
    pub(crate) fn companions(&self) -> Vec<Companion> {
        self.companions.all()
    }

    /// Gives back the memory that reading a large file has taken so far.
    #[cfg(feature = "all-formats")]
    pub(crate) fn release(&self) {
        if let Bytes::File(bytes) = &self.bytes {
            bytes.release();
        }
    }

    pub(crate) fn check_unchanged(&self) -> Result<(), Error> {
        let Bytes::File(bytes) = &self.bytes else { return Ok(()) };
        bytes.check_unchanged().map_err(|error| Error::new(self.path(), error))
    }

    /// The format that writes this mesh as it came; for a `.hexz` file, as it was before compression.
    /// `mesh` is what [`read`](Self::read) gave.
    #[cfg_attr(not(feature = "hexz"), expect(unused_variables))]
    pub fn source_format(&self, mesh: &Mesh) -> Option<&'static Format> {
        match (self.format.name(), self.format.feature()) {
            #[cfg(feature = "hexz")]
            ("hexz", _) => crate::formats::hexz::source_format(self, mesh),
            (_, "gamma") => {
                let is_binary = matches!(self.bytes(), [1, 0, 0, 0, ..] | [0, 0, 0, 1, ..]);
                Format::named(if is_binary { "meshb" } else { "gamma" })
            }
            _ => Some(self.format),
        }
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
fn choose_format(bytes: &[u8], path: Option<&Path>) -> Result<&'static Format, ErrorKind> {
    if let Some(what) = foreign::impostor(bytes) {
        return Err(ErrorKind::NotAMesh(what));
    }
    let path = path.map(packing::unpacked_name);
    let hinted = path.and_then(Format::for_path);
    if let Some(format) = hinted.filter(|format| (format.recognise)(bytes)) {
        return Ok(format);
    }
    let detected = Format::detect(bytes);
    // Physika's keywords start with a star as Abaqus's do, and TetGen's files are bare numbers.
    if detected.is_none_or(|format| format.feature() == "smesh")
        && let Some(name) = foreign::by_content(bytes).or_else(|| foreign::by_extension(path?))
    {
        return Err(ErrorKind::NotAMesh(name));
    }
    detected.or(hinted).ok_or(ErrorKind::UnknownContent)
}
