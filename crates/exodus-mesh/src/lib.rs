//! Reads Exodus II files in netCDF's classic and HDF5 containers, and writes the classic one. No system
//! library is needed.
//!
//! Blocks and sets become groups, a side set's sides become faces, and results become fields with times.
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
//! assert!(exodus_mesh::write(&mesh, &mut bytes, &Default::default())?.is_empty());
//! let again = exodus_mesh::read(&bytes, &Default::default())?.mesh;
//! assert_eq!(again.groups()[1].name, "floor");
//! # Ok::<(), exodus_mesh::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod element;
mod error;
mod netcdf;
mod read;
mod tables;
mod write;

pub use error::Error;
pub use mesh_core;
pub use netcdf::recognise;
pub use read::read;
pub use write::write;

use mesh_core::{Limits, Loaded};
use std::path::Path;

/// Choices for reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The budget for compressed data.
    pub limits: Limits,
}

mesh_core::builders!(ReadOptions { with_limits limits: Limits });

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
