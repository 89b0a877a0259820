//! What the library knows about one format, and how a format is chosen.

use crate::error::Cause;
use crate::formats::ADAPTERS;
use crate::{Input, Loaded, Losses, Mesh, Output, ReadOptions, WriteOptions};
use std::fmt;
use std::path::Path;

type Inspect<T> = fn(&Input, &Mesh) -> Result<Vec<T>, Cause>;

/// A file format.
pub struct Format {
    pub(crate) name: &'static str,
    /// In lower case, without the dot.
    pub(crate) extensions: &'static [&'static str],
    pub(crate) recognise: fn(&[u8]) -> bool,
    pub(crate) read: fn(&Input, &ReadOptions) -> Result<Loaded, Cause>,
    pub(crate) write: fn(&Mesh, &mut Output, &WriteOptions) -> Result<Losses, Cause>,
    /// See [`Input::details`].
    pub(crate) details: Option<Inspect<(String, Detail)>>,
    /// See [`Input::faults`].
    pub(crate) faults: Option<Inspect<String>>,
}

/// A fact about a file that only its format has.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Detail {
    /// A whole number.
    Count(u64),
    /// A real number.
    Real(f64),
    /// Words.
    Text(String),
    /// Named facts that belong together.
    Section(Vec<(String, Detail)>),
}

impl Format {
    /// Every format whose feature is on.
    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        ADAPTERS.iter().flat_map(|&(_, formats)| formats)
    }

    /// The format with this name or, failing that, this extension, in any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        let name = name.trim_start_matches('.');
        let by_name = Self::all().find(|format| format.name.eq_ignore_ascii_case(name));
        by_name.or_else(|| Self::all().find(|format| format.has_extension(name)))
    }

    /// The format that a path's extension names.
    pub fn for_path(path: impl AsRef<Path>) -> Option<&'static Self> {
        let extension = path.as_ref().extension()?.to_str()?;
        Self::all().find(|format| format.has_extension(extension))
    }

    /// The format that recognises these bytes.
    pub fn detect(bytes: &[u8]) -> Option<&'static Self> {
        Self::all().find(|format| (format.recognise)(bytes))
    }

    /// The short name, such as `gmsh`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The cargo feature that brings it, which is also the name of its part of the options.
    pub fn feature(&self) -> &'static str {
        ADAPTERS.iter().find(|(_, formats)| formats.contains(self)).map_or("", |&(name, _)| name)
    }

    /// The usual extensions, in lower case and without the dot.
    pub const fn extensions(&self) -> &'static [&'static str] {
        self.extensions
    }

    /// Whether a mesh in it may need further files.
    #[cfg(feature = "hexz")]
    pub(crate) fn has_companions(&self) -> bool {
        ["abaqus", "smesh", "xdmf"].contains(&self.feature())
    }

    fn has_extension(&self, extension: &str) -> bool {
        self.extensions.iter().any(|own| own.eq_ignore_ascii_case(extension))
    }
}

/// Whether files with this extension are read as `vtu`, but hold another data set than is written.
#[cfg(any(feature = "hexz", feature = "vtk"))]
pub(crate) fn is_read_only_vtk(extension: &str) -> bool {
    const ALL: [&str; 9] = ["vtp", "vts", "vtr", "vti", "pvtu", "pvtp", "pvts", "pvtr", "pvti"];
    ALL.iter().any(|own| own.eq_ignore_ascii_case(extension))
}

/// Whether the name is that of a list of steps.
#[cfg(feature = "hexz")]
pub(crate) fn is_collection(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pvd"))
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Format {}

impl fmt::Debug for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Format").field(&self.name).finish()
    }
}
