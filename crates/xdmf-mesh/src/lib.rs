//! Reads and writes XDMF: an XML file whose arrays are inline, or *heavy data* in an HDF5 file beside it. No
//! system library is needed.
//!
//! Attributes become fields with times, and the tags of DOLFINx become labels and groups. [`Series`] reads a step
//! at a time.
//!
//! ```
//! use mesh_core::{CellKind, Entity, Group, Mesh, Shape};
//!
//! let mut mesh = Mesh::new(2, vec![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]])?;
//! mesh.push_cell(CellKind::linear(Shape::Tri), &[0, 1, 2], 0)?;
//! mesh.push_cell(CellKind::linear(Shape::Line), &[1, 2], 0)?;
//! mesh.add_group(Group::new("slope", Entity::Cells, vec![1]))?;
//!
//! let mut bytes = Vec::new();
//! assert!(xdmf_mesh::write(&mesh, &mut bytes, &Default::default())?.is_empty());
//! let again = xdmf_mesh::read(&bytes, &Default::default())?.mesh;
//! assert_eq!((&*again.groups()[0].name, again.cell(1).label), ("slope", 1));
//! # Ok::<(), xdmf_mesh::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod cell_type;
mod convention;
mod data;
mod document;
mod error;
mod read;
mod write;

pub use document::recognise;
pub use error::Error;
pub use mesh_core;
pub use read::Series;
pub use write::{write, write_with_heavy_data};

use mesh_core::{Limits, Loaded};
use mesh_text::{FileBytes, Folder};
use std::io;
use std::path::Path;

/// Gives the content of a file that the top one names.
type Open = Box<dyn Fn(&str) -> io::Result<FileBytes> + Send>;

/// Choices for reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The budget for compressed data, includes and structured grids.
    pub limits: Limits,
    /// Let includes and heavy data lie outside the folder of the top file.
    pub allow_outside_includes: bool,
}

mesh_core::builders!(ReadOptions {
    with_limits limits: Limits,
    with_allow_outside_includes allow_outside_includes: bool,
});

/// Choices for writing. There are none yet.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {}

/// Reads a file that is in memory, and whose data is inline.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Loaded, Error> {
    Series::open(bytes, options, |_| Err(io::Error::other("the top file has no path")))?.read_all()
}

/// Reads a file, with those in its folder that it names.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    let path = path.as_ref();
    let mut folder = Folder::of(path);
    folder.set_may_leave(options.allow_outside_includes);
    let open = move |name: &str| FileBytes::open(folder.locate(name)?);
    let load = || Series::open(&FileBytes::open(path)?, options, open)?.read_all();
    load().map_err(|error| error.in_file(path))
}
