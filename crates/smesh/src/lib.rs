//! Physika's `.smesh`, with its kin: Vega's `.veg` in [`vega`] and TetGen's `.node` and `.ele` in
//! [`tetgen`].
//!
//! ```
//! use smesh::{ReadOptions, WriteOptions};
//!
//! let text = "*VERTICES\n3 2 0 0\n1 0 0\n2 1 0\n3 0 1\n\n\
//!             *ELEMENTS\nTRI\n1 3 0\n1 1 2 3\n\n\
//!             *REGION skin\n1\n";
//! let mesh = smesh::read(text.as_bytes(), &ReadOptions::default())?.mesh;
//! assert_eq!(mesh.groups()[0].name, "skin");
//!
//! let mut out = Vec::new();
//! assert!(smesh::write(&mesh, &mut out, &WriteOptions::default())?.is_empty());
//! assert_eq!(out, text.as_bytes());
//! # Ok::<(), smesh::Error>(())
//! ```
//!
//! `*INCLUDE` goes through a [`Resolver`]; [`read_path`] uses the [`Folder`] of its file.
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod element_type;
mod layout;
mod read;
mod regions;
mod resolver;
mod rows;
pub mod tetgen;
pub mod vega;
mod write;

pub use mesh_core;
pub use mesh_text::FileBytes;
pub use read::{ReadOptions, read, read_path, recognise};
pub use resolver::{Folder, Outside, Resolver};
pub use write::{WriteOptions, write};

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file breaks the format, or names an include that cannot be had.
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
    /// The fault lies in another file than the one that was asked for.
    #[error("{}: {error}", mesh_text::printable(path))]
    #[non_exhaustive]
    Elsewhere {
        /// How that file is reached: its name, after those of the files that include it.
        path: String,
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

    fn elsewhere(self, path: String) -> Self {
        Self::Elsewhere { path, error: Box::new(self) }
    }
}
