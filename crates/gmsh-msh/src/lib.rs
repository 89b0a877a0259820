//! Read and write Gmsh MSH files: versions 2.2 and 4.1 in text and binary, and versions 1, 2.0 and
//! 4.0 to read.
//!
//! Physical groups become [`Group`](mesh_core::Group)s, and views become fields. An element that a
//! file repeats for each of its groups is one cell.
//!
//! ```
//! use gmsh_msh::{ReadOptions, Version, WriteOptions};
//!
//! let text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n\
//!     $PhysicalNames\n1\n1 7 \"wall\"\n$EndPhysicalNames\n\
//!     $Nodes\n2\n1 0 0 0\n2 1 0 0\n$EndNodes\n\
//!     $Elements\n1\n1 1 2 7 1 1 2\n$EndElements\n";
//! let mesh = gmsh_msh::read(text.as_bytes(), &ReadOptions::default())?.mesh;
//! assert_eq!(mesh.groups()[0].name, "wall");
//!
//! let (mut file, mut options) = (Vec::new(), WriteOptions::default());
//! options.version = Some(Version::V4_1);
//! assert!(gmsh_msh::write(&mesh, &mut file, &options)?.is_empty());
//! # Ok::<(), gmsh_msh::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod element;
mod layout;
mod link;
mod private;
mod read;
mod repeats;
mod samples;
mod scheme;
mod upgrade;
mod write;

pub use mesh_core;
use mesh_core::{Loaded, Losses, Mesh};
use mesh_text::Scanner;
pub use read::Outline;
use std::io::Write;
use std::path::Path;
pub use upgrade::upgrade_samples;

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is not sound MSH.
    #[error(transparent)]
    Syntax(#[from] mesh_text::Error),
    /// The mesh contradicts itself, or MSH cannot hold it.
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

/// A version of the format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Version {
    /// The one that most other programs read.
    V2_2,
    /// The one that Gmsh writes.
    V4_1,
}

/// Choices for reading. There are none yet.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {}

/// Choices for writing. What is left open is as in the MSH file that the mesh came from, or else
/// 4.1 in text.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The version.
    pub version: Option<Version>,
    /// Binary or text.
    pub binary: Option<bool>,
}

mesh_core::builders!(WriteOptions {
    with_version version: Option<Version>,
    with_binary binary: Option<bool>,
});

/// Whether the bytes start as an MSH file does.
pub fn recognise(bytes: &[u8]) -> bool {
    let head = mesh_text::decode_head(bytes);
    let mut scanner = Scanner::new(&head).until(1 << 16);
    ["$MeshFormat", "$Comments", "$NOD"].iter().any(|section| scanner.keyword(section))
}

/// Reads a mesh from memory.
pub fn read(bytes: &[u8], _options: &ReadOptions) -> Result<Loaded, Error> {
    read::read(&mesh_text::decode(bytes)?)
}

/// Reads a mesh file.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    let load = || read(&mesh_text::FileBytes::open(&path)?, options);
    load().map_err(|error: Error| error.in_file(path.as_ref()))
}

/// The cells that the file of one partition holds only as copies of its neighbours' cells.
pub fn ghost_cells(mesh: &Mesh) -> &[u32] {
    let ghosts = mesh.groups().iter().find(|group| layout::partitions::is_ghost_group(group));
    ghosts.map_or(&[], |group| &group.members)
}

/// The model's position for each node of such a cell in Gmsh's order, if Gmsh has the cell.
#[doc(hidden)]
pub fn node_positions(kind: mesh_core::CellKind) -> Option<Vec<usize>> {
    Some(element::ElementType::of_kind(kind)?.positions)
}

/// Writes only the fields, as further steps to follow what [`write()`] gave for the same mesh.
pub fn write_views(
    mesh: &Mesh,
    mut out: impl std::io::Write,
    options: &WriteOptions,
) -> Result<Losses, Error> {
    write::write_views(mesh, &mut out, options)
}

/// Writes a mesh, and returns what MSH could not hold. `out` needs no buffer.
pub fn write(mesh: &Mesh, mut out: impl Write, options: &WriteOptions) -> Result<Losses, Error> {
    write::write(mesh, &mut out, options)
}
