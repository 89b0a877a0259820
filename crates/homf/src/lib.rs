//! Reads and writes HOM files: triangles or tetrahedra of one degree, Bezier or Lagrange, rational
//! or not. The format is Hervé Delingette's, and SOFA's high-order plugin is its home.
//!
//! ```
//! // A quarter of the unit disc.
//! let text = "HOMF Version 1\n2 2\n2\n0\n\
//!     6\n0 0 1\n1 0 1\n0 1 1\n0.5 0 1\n0 0.5 1\n1 1 0.7071067811865476\n\
//!     3\n0 1\n0 2\n1 2\n1\n0 1 2\n3 0 1 1\n4 1 1 1\n5 2 1 1\n";
//! let mesh = homf::read(text.as_bytes(), &Default::default())?.mesh;
//! assert!((mesh.measure() - std::f64::consts::FRAC_PI_4).abs() < 1e-12);
//!
//! let mut out = Vec::new();
//! assert!(homf::write(&mesh, &mut out, &Default::default())?.is_empty());
//! assert_eq!(out, text.as_bytes());
//! # Ok::<(), homf::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod assemble;
mod embedding;
mod layout;
mod parse;
mod simplex;
mod write;

pub use layout::edge_order;
pub use mesh_core;
use mesh_core::{Basis, Loaded};
use mesh_text::{Scanner, Wrap};
use std::path::Path;
pub use write::write;

/// Which way the index vector `p0 p1` of a point on the edge `v0 v1` runs. It matters from degree 3.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EdgeOrder {
    /// `p0` counts the steps from `v0`, as in SOFA and all published files.
    Sofa,
    /// `p0` is the exponent of `v0`, as on triangles and as the specification suggests.
    Barycentric,
    /// That of the HOM file that the mesh comes from, or else SOFA's.
    #[default]
    AsInInput,
}

/// Choices for reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// How to take the edge index vectors. By default the positions of the points decide.
    pub edge_order: Option<EdgeOrder>,
    /// Also compares the cells with the lists on which no control point lies: the edges at degree 1
    /// and the faces up to degree 2. The mesh does not depend on them, but SOFA does.
    pub verify_lists: bool,
}

mesh_core::builders!(ReadOptions {
    with_edge_order edge_order: Option<EdgeOrder>,
    with_verify_lists verify_lists: bool,
});

/// Choices for writing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// How to write the edge index vectors.
    pub edge_order: EdgeOrder,
    /// The shape functions to convert to. By default those of the mesh.
    pub basis: Option<Basis>,
}

mesh_core::builders!(WriteOptions {
    with_edge_order edge_order: EdgeOrder,
    with_basis basis: Option<Basis>,
});

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is not valid HOM.
    #[error(transparent)]
    Syntax(#[from] mesh_text::Error),
    /// HOM cannot hold the mesh.
    #[error(transparent)]
    Mesh(#[from] mesh_core::Error),
    /// Reading or writing failed.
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

/// Whether the bytes start as a HOM file does.
pub fn recognise(bytes: &[u8]) -> bool {
    Scanner::new(&mesh_text::decode_head(bytes)).keyword("HOMF")
}

/// Reads a file that is in memory.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Loaded, Error> {
    let text = mesh_text::decode(bytes)?;
    let file = parse::parse(&text, Wrap::Free).map_err(|error| {
        // Line ends mean nothing to SOFA, but in a broken file they show where the fault starts.
        let by_lines = parse::parse(&text, Wrap::Lines).err();
        by_lines.filter(|other| other.offset() <= error.offset()).unwrap_or(error)
    })?;
    assemble::assemble(file, options)
}

/// Reads a file.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    let load = || read(&mesh_text::FileBytes::open(&path)?, options);
    load().map_err(|error: Error| error.in_file(path.as_ref()))
}
