//! Read and write VTK files, legacy and XML. Poly data and structured, rectilinear and image data are
//! read too, also in parallel pieces; all is written as an unstructured grid, `.vtk` or `.vtu`.
//!
//! Linear, quadratic, Lagrange and rational Bezier cells, polygons and polyhedra are covered.
//! What VTK has no word for
//! (labels, groups, ids, links, tables) travels in arrays named `meshwright:…`, and is read back.
//!
//! ```
//! use vtk_mesh::{ReadOptions, WriteOptions};
//!
//! let legacy = "# vtk DataFile Version 3.0\nA triangle\nASCII\nDATASET UNSTRUCTURED_GRID\n\
//!     POINTS 3 double\n0 0 0 1 0 0 0 1 0\nCELLS 1 4\n3 0 1 2\nCELL_TYPES 1\n5\n";
//! let mesh = vtk_mesh::read(legacy.as_bytes(), &ReadOptions::default())?.mesh;
//! assert_eq!(mesh.measure(), 0.5);
//!
//! let (mut vtu, mut options) = (Vec::new(), WriteOptions::default());
//! options.container = Some(vtk_mesh::Container::Xml);
//! assert!(vtk_mesh::write(&mesh, &mut vtu, &options)?.is_empty());
//! # Ok::<(), vtk_mesh::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod array;
mod budget;
mod cell_type;
mod cell_types;
mod cells;
mod components;
mod composite;
mod convention;
mod data_set;
mod differences;
mod export;
mod import;
mod layout;
mod legacy;
mod polyhedra;
mod prisms;
mod stored;
mod structured;
mod usage;
mod xml;

#[doc(hidden)]
pub use cell_type::node_positions;
pub use differences::{array_differences, cell_type_differences};
pub use mesh_core;
use mesh_core::{Limits, Loaded, Losses, Mesh};
pub use mesh_text::FileBytes;
use std::io::{self, BufWriter, Write};
use std::path::Path;
pub use xml::Collection;

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is not a sound data set.
    #[error(transparent)]
    Syntax(#[from] mesh_text::Error),
    /// The mesh contradicts itself, is over a limit, or VTK cannot hold it.
    #[error(transparent)]
    Mesh(#[from] mesh_core::Error),
    /// The system could not read or write.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The fault lies in this file.
    #[error("{}: {error}", path.display())]
    #[non_exhaustive]
    InFile {
        /// The file.
        path: std::path::PathBuf,
        /// The fault.
        error: Box<Self>,
    },
}

impl Error {
    fn in_file(self, path: &std::path::Path) -> Self {
        Self::InFile { path: path.to_owned(), error: Box::new(self) }
    }
}

/// One of VTK's two families of files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Container {
    /// `.vtk`
    Legacy,
    /// `.vtu`
    Xml,
}

/// A version of the legacy format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Version {
    /// The one that most programs read.
    V4_2,
    /// The one that VTK 9 writes.
    V5_1,
}

/// How numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Decimal text.
    Text,
    /// Machine words; in XML, appended after the markup.
    Raw,
    /// Machine words as base64 within the markup. In a legacy file it means `Raw`.
    Base64,
}

/// Choices for reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The budget for compressed arrays, and for the points and cells that a grid only implies.
    pub limits: Limits,
    /// Lets the pieces of a parallel file lie outside its folder.
    pub allow_outside_includes: bool,
}

mesh_core::builders!(ReadOptions {
    with_limits limits: Limits,
    with_allow_outside_includes allow_outside_includes: bool,
});

/// Choices for writing. What is left open is as in the file that the mesh came from, if that had the
/// same container.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Legacy or XML; otherwise XML.
    pub container: Option<Container>,
    /// The legacy version; otherwise 4.2, or 5.1 for Lagrange and Bezier hexahedra.
    pub version: Option<Version>,
    /// Otherwise text in a legacy file and raw in XML.
    pub encoding: Option<Encoding>,
    /// Whether binary XML arrays are compressed with zlib, or not at all; otherwise not. Left open,
    /// it also keeps the LZ4 or LZMA of the input.
    pub zlib: Option<bool>,
    /// Whether prisms of 6 and 15 nodes are the mirror images that VTK before 9.7 expects; otherwise
    /// not. Left open, it follows VTK input of either container.
    pub mirror_prisms: Option<bool>,
}

mesh_core::builders!(WriteOptions {
    with_container container: Option<Container>,
    with_version version: Option<Version>,
    with_encoding encoding: Option<Encoding>,
    with_zlib zlib: Option<bool>,
    with_mirror_prisms mirror_prisms: Option<bool>,
});

impl Container {
    /// The family that a file's first bytes belong to.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let head = mesh_text::decode_head(bytes);
        let legacy = legacy::recognise(&head).then_some(Self::Legacy);
        legacy.or_else(|| xml::recognise(&head).then_some(Self::Xml))
    }
}

/// Whether the bytes start as a VTK file of either family does.
pub fn recognise(bytes: &[u8]) -> bool {
    Container::of(bytes).is_some()
}

/// What an XML file says that it holds, such as `PolyData` or `PUnstructuredGrid`.
pub fn xml_data_set(bytes: &[u8]) -> Option<String> {
    xml::type_of(&mesh_text::decode_head(bytes))
}

/// Reads a mesh from memory. A parallel file needs [`read_path`] or [`read_with_pieces`].
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Loaded, Error> {
    read_with_pieces(bytes, options, |_| {
        Err(io::Error::other("the list does not come from a folder"))
    })
}

/// Like [`read`], where `open` gives the content of each file that a `.pvtu` or the like names.
pub fn read_with_pieces(
    bytes: &[u8],
    options: &ReadOptions,
    mut open: impl FnMut(&str) -> io::Result<FileBytes>,
) -> Result<Loaded, Error> {
    let text = mesh_text::decode(bytes)?;
    let grid = match text.trim_ascii_start().first() {
        Some(b'<') => xml::read(&text, options.limits, Some(&mut open))?,
        _ => legacy::read(&text, options.limits)?,
    };
    grid.into_mesh(&text)
}

/// Reads a mesh file. The pieces of a parallel file must lie in its folder or below.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    let mut folder = mesh_text::Folder::of(&path);
    folder.set_may_leave(options.allow_outside_includes);
    let open = |name: &str| FileBytes::open(folder.locate(name)?);
    let load = || read_with_pieces(&FileBytes::open(&path)?, options, open);
    load().map_err(|error: Error| error.in_file(path.as_ref()))
}

/// Writes a mesh, and returns what VTK could not hold. `out` needs no buffer.
pub fn write(mesh: &Mesh, mut out: impl Write, options: &WriteOptions) -> Result<Losses, Error> {
    let (layout, mut losses) = (layout::Layout::for_writing(mesh, options), Losses::default());
    let mesh = export::in_a_basis_of_vtk(mesh, layout.container, &mut losses)?;
    let export = export::Export::new(&mesh, layout, &mut losses)?;
    let mut out = BufWriter::new(&mut out as &mut dyn Write);
    match export.layout.container {
        Container::Legacy => legacy::write(&export, &mut out)?,
        Container::Xml => xml::write(&export, &mut out)?,
    }
    out.flush()?;
    Ok(losses)
}
