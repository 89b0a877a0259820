//! Reads CGNS files in the ADF and HDF5 containers, and writes them as HDF5. No system library is needed.
//!
//! Structured and unstructured zones become one mesh, joined where the file says so. Boundary conditions
//! become groups of faces, and solutions become fields.
//!
//! ```
//! use mesh_core::{CellKind, Entity, Group, Mesh, Shape};
//!
//! let corners = Shape::Hex.corners().iter().map(|corner| corner.map(f64::from));
//! let mut mesh = Mesh::new(3, corners.collect())?;
//! mesh.push_cell(CellKind::linear(Shape::Hex), &[0, 1, 2, 3, 4, 5, 6, 7], 0)?;
//! mesh.push_cell(CellKind::linear(Shape::Quad), &[0, 3, 2, 1], 0)?;
//! mesh.add_group(Group::new("floor", Entity::Cells, vec![1]))?;
//!
//! let mut bytes = Vec::new();
//! assert!(cgns_mesh::write(&mesh, &mut bytes, &Default::default())?.is_empty());
//! let again = cgns_mesh::read(&bytes, &Default::default())?.mesh;
//! assert_eq!(again.groups()[0].name, "floor");
//! # Ok::<(), cgns_mesh::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod convention;
mod element;
mod error;
mod read;
mod tree;
mod write;

pub use error::Error;
pub use mesh_core;
pub use read::read;
pub use tree::recognise;
pub use write::write;

use mesh_core::{Limits, Loaded};
use std::path::Path;

/// Choices for reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Leaves each zone its own nodes, and passes over the joins between zones.
    pub keep_zones_apart: bool,
    /// The budget for compressed data.
    pub limits: Limits,
}

mesh_core::builders!(ReadOptions {
    with_keep_zones_apart keep_zones_apart: bool,
    with_limits limits: Limits,
});

/// Choices for writing. There are none yet.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {}

/// Reads a file.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    let path = path.as_ref();
    let load = || read(&mesh_text::FileBytes::open(path)?, options);
    load().map_err(|error| Error::InFile { path: path.to_owned(), error: Box::new(error) })
}
