//! HOPR HDF5 meshes, the input of the solvers FLEXI and PICLas: read, built from any volume mesh,
//! checked, and read in parallel.
//!
//! The format is that of Hindenlang and Bolemann, "HOPR HDF5 Curved Mesh Format" (2019).
//!
//! ```
//! use hopr_h5::{MeshFile, ReadOptions, WriteOptions};
//! use mesh_core::{CellKind, Labels, Mesh, Shape};
//!
//! // One cube, with its bottom labelled 1 and its top 2.
//! let corners = Shape::Hex.corners().iter().map(|corner| corner.map(f64::from));
//! let mut mesh = Mesh::new(3, corners.collect())?;
//! mesh.add_cells(CellKind::linear(Shape::Hex), (0..8).collect(), Labels::uniform(1, 1))?;
//! mesh.add_cells(CellKind::linear(Shape::Quad), (0..8).collect(), vec![1, 2].into())?;
//!
//! let mut options = WriteOptions::default();
//! options.periodic.push(["1".into(), "2".into()]);
//! let mut bytes = Vec::new();
//! hopr_h5::write(&mesh, &mut bytes, &options)?;
//!
//! let read = hopr_h5::read(&bytes, &ReadOptions::default())?.mesh;
//! let names: Vec<_> = read.groups().iter().map(|group| &group.name).collect();
//! assert_eq!(names, ["BC_1", "BC_2", "default"]);
//!
//! // The tables as a solver sees them: the cube is its own neighbour.
//! let whole = MeshFile::from_bytes(&bytes, &ReadOptions::default())?.read_whole()?;
//! assert_eq!(whole.sides().filter(|side| side.neighbour() == Some(0)).count(), 2);
//! assert!(whole.check()?.is_empty());
//! # Ok::<(), hopr_h5::Error>(())
//! ```
//!
//! | feature | adds |
//! |---|---|
//! | `parallel` | threads for the check of Jacobians |
//! | `ranges` | the coder of ranges of elements that `meshwright`'s archives use |
//! | `libhdf5` | reading through the HDF Group's C library |
//! | `mpi` | the module `collective`: reads with MPI-IO, and messages between ranks |
#![cfg_attr(not(feature = "mpi"), forbid(unsafe_code))]
#![warn(unreachable_pub)]

mod backend;
mod build;
mod check;
mod codes;
#[cfg(feature = "mpi")]
pub mod collective;
mod condition;
mod element;
mod error;
mod file;
mod foreign;
mod header;
mod left_out;
mod model;
mod moving;
mod options;
mod part;
mod partition;
mod prepare;
#[cfg(feature = "ranges")]
#[doc(hidden)]
pub mod ranges;
mod read;
mod reference;
mod requested;
mod state;
mod surface;
mod tables;
mod vector;
mod write;
mod zones;

use mesh_h5 as h5;

pub use backend::Backend;
pub use check::Finding;
pub use codes::{key_codes_by_name, key_codes_by_tag};
pub use condition::BoundaryCondition;
pub use element::{Element, Side, SideRole};
pub use error::Error;
pub use file::MeshFile;
pub use h5::Source;
pub use mesh_core;
pub use model::Elements;
pub use moving::{parted_sides, pin_node_ids};
pub use options::{ReadOptions, Solver, WriteOptions};
pub use part::{Interface, Part};
pub use partition::{Balance, Partition};
pub use read::{has_any_member, read, read_path, read_source, recognise};
pub use state::{RealArray, RealArrays};
pub use surface::MortarType;
pub use write::{original_datasets, write};
