//! Gamma (Medit, libMeshb) meshes and solutions: `.mesh`, `.meshb`, `.sol` and `.solb`.
//!
//! ```
//! use gamma_mesh::{Markings, ReadOptions, WriteOptions};
//!
//! let text = "MeshVersionFormatted 2  Dimension 2
//!             Vertices 3   0 0 0   1 0 0   0 1 0
//!             Triangles 1  1 2 3 7
//!             Corners 1    3
//!             End";
//! let mesh = gamma_mesh::read(text.as_bytes(), &ReadOptions::default())?.mesh;
//! assert_eq!(mesh.cell(0).label, 7);
//! assert_eq!(Markings::of(&mesh).corners(), [2]);
//!
//! let mut options = WriteOptions::default();
//! options.binary = true;
//! let mut bytes = Vec::new();
//! assert!(gamma_mesh::write(&mesh, &mut bytes, &options)?.is_empty());
//! assert_eq!(gamma_mesh::read(&bytes, &ReadOptions::default())?.mesh, mesh);
//! # Ok::<(), gamma_mesh::Error>(())
//! ```
//!
//! Vertices, cells, solutions and periodic vertices go into the model. Every other block becomes a
//! table named `gamma/Keyword`, which [`Markings`] interprets. [`Blocks`] reads parts of a large file.
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod binary;
mod blocks;
mod flatten;
mod keyword;
mod layout;
mod markings;
mod names;
mod ordering;
mod read;
mod solution;
mod version;
mod write;

pub use blocks::{Block, Blocks};
pub use flatten::flatten;
pub use markings::Markings;
pub use mesh_core;
pub use names::names_from;
pub use read::{
    ReadOptions, attach_solution, attach_solution_with_losses, read, read_path, recognise,
};
pub use solution::samples::upgrade_samples;
pub use write::{WriteOptions, write, write_solution};

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file breaks the format.
    #[error(transparent)]
    Syntax(#[from] mesh_text::Error),
    /// The mesh contradicts itself, or the format cannot hold it.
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

    fn unsupported(message: impl Into<String>) -> Self {
        mesh_core::Error::Unsupported(message.into()).into()
    }

    fn invalid(message: impl Into<String>) -> Self {
        mesh_core::Error::Invalid(message.into()).into()
    }
}

/// What the names of this format's tables start with.
const PREFIX: &str = "gamma/";
