//! Getting at a file's bytes and telling its format.

mod companions;
mod foreign;
mod packing;
mod unmapped;

pub(crate) use companions::Companions;
#[cfg(any(feature = "hexz", feature = "smesh"))]
pub(crate) use packing::unpacked_name;
pub(crate) use unmapped::Unmapped;
#[cfg(feature = "hexz")]
pub(crate) use {companions::Companion, packing::is_packed};

use crate::{Detail, Error, ErrorKind, Format, Loaded, Mesh, ReadOptions};
use mesh_text::FileBytes;
use std::borrow::Cow;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file that is open, unpacked and recognised. Dropping it frees its bytes.
pub struct Input<'a> {
    bytes: Bytes<'a>,
    path: Option<PathBuf>,
    format: &'static Format,
    stored_size: u64,
    is_plain_file: bool,
    pub(crate) companions: Companions,
}

enum Bytes<'a> {
    Memory(Cow<'a, [u8]>),
    File(FileBytes),
    /// A large file in a format that can be read in parts.
    Unmapped(Arc<Unmapped>),
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Memory(bytes) => bytes,
            Self::File(bytes) => bytes,
            Self::Unmapped(file) => file.whole(),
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
            let metadata = path.metadata()?;
            let file_type = metadata.file_type();
            if file_type.is_dir() {
                return Err(ErrorKind::NotAMesh("a folder; name a mesh file in it"));
            }
            if let Some(input) = Self::open_large(path, &metadata, options) {
                return Ok(input);
            }
            Self::new(Bytes::File(FileBytes::open(path)?), Some(path), file_type.is_file(), options)
        };
        open().map_err(|kind| Error::new(Some(path), kind))
    }

    /// `None` unless it is a large HDF5 or `.hexz` file. Such a one may not fit the address space.
    fn open_large(
        path: &Path,
        metadata: &std::fs::Metadata,
        options: &ReadOptions,
    ) -> Option<Self> {
        const LARGE: u64 = 16 << 20;
        /// The signature of HDF5 follows the user block.
        const HEAD: usize = (4 << 20) + 8;
        (metadata.is_file() && metadata.len() >= LARGE).then_some(())?;
        let file = Unmapped::open(path).ok()?;
        let formats = ["hexz", "hopr"].into_iter().filter_map(Format::named);
        let formats = formats.filter(|format| options.format.is_none_or(|named| named == *format));
        let find = |len: usize| {
            let mut head = vec![0; len];
            file.fill(0, &mut head).ok()?;
            formats.clone().find(|format| (format.recognise)(&head))
        };
        let may_have_user_block =
            Format::for_path(path).is_some_and(|format| format.name() == "hopr");
        let format = find(8).or_else(|| may_have_user_block.then(|| find(HEAD))?)?;
        #[cfg(feature = "hopr")]
        if format.name() == "hopr" && crate::formats::hopr::may_be_another(&file) {
            return None;
        }
        Some(Self {
            stored_size: file.len(),
            bytes: Bytes::Unmapped(Arc::new(file)),
            path: Some(path.to_owned()),
            format,
            is_plain_file: true,
            companions: Companions::default(),
        })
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
        match self.unmapped().map_or_else(|| foreign::impostor(&self.bytes), |_| None) {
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

    /// The file, if [`bytes`](Self::bytes) would have to map it first.
    pub(crate) fn unmapped(&self) -> Option<Arc<Unmapped>> {
        if let Bytes::Unmapped(file) = &self.bytes { Some(file.clone()) } else { None }
    }

    /// The length of the content.
    #[cfg(feature = "all-formats")]
    pub(crate) fn len(&self) -> u64 {
        self.unmapped().map_or_else(|| self.bytes.len() as u64, |file| file.len())
    }

    /// The content, to be read in parts. It fails if the file has changed.
    #[cfg(feature = "all-formats")]
    pub(crate) fn source(&self) -> std::io::Result<Box<dyn hexcodec::container::ReadAt + '_>> {
        self.unchanged()?;
        Ok(match &self.bytes {
            Bytes::Unmapped(file) => Box::new(unmapped::Borrowed(file)),
            bytes => Box::new(&**bytes),
        })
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
        let loaded = loaded.and_then(finish_reading);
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
        self.unchanged().map_err(|error| Error::new(self.path(), error))
    }

    fn unchanged(&self) -> std::io::Result<()> {
        match &self.bytes {
            Bytes::Memory(_) => Ok(()),
            Bytes::File(bytes) => bytes.check_unchanged(),
            Bytes::Unmapped(file) => file.check_unchanged(),
        }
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

/// Undoes what another format, or an earlier release, has made of a mesh's samples and boundary codes.
#[cfg_attr(not(feature = "gmsh"), expect(unused_mut))]
pub(crate) fn finish_reading(mut loaded: Loaded) -> Result<Loaded, crate::error::Cause> {
    #[cfg(feature = "gmsh")]
    gmsh_msh::upgrade_samples(&mut loaded.mesh)?;
    #[cfg(feature = "hopr")]
    let loaded = crate::formats::hopr::after_import(loaded);
    Ok(loaded)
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
    // Physika's keywords start with a star as LS-DYNA's do, and TetGen's files are bare numbers.
    if detected.is_none_or(|format| format.feature() == "smesh")
        && let Some(name) = foreign::by_content(bytes).or_else(|| foreign::by_extension(path?))
    {
        return Err(ErrorKind::NotAMesh(name));
    }
    detected.or(hinted).ok_or(ErrorKind::UnknownContent)
}
