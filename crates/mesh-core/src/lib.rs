//! The mesh model that every Meshwright format reads into and writes from. It knows no file format.
//!
//! ```
//! use mesh_core::{CellKind, Labels, Mesh, Shape};
//!
//! let mut mesh = Mesh::new(2, vec![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]])?;
//! mesh.add_cells(CellKind::linear(Shape::Tri), vec![0, 1, 2], Labels::uniform(7, 1))?;
//! assert_eq!(mesh.cell(0).label, 7);
//! # Ok::<(), mesh_core::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod annotation;
#[doc(hidden)]
pub mod bridge;
mod builders;
mod cells;
mod convert;
mod error;
mod feature;
mod field_bounds;
mod geometry;
mod keeps;
mod kind;
mod labels;
mod limits;
mod loss;
mod mesh;
mod nearby;
mod polytopes;
mod renumber;
mod samples;
mod shape;
mod sides;
mod strings;
mod table;
mod values;
pub mod vector;

pub use annotation::{Entity, Field, FieldKind, Group, PeriodicLink};
pub use cells::{Cell, CellBlock, Run};
pub use error::Error;
pub use feature::Feature;
pub use field_bounds::{FieldBound, FieldBounds};
pub use geometry::{CellMap, Geometry, Validity};
pub use keeps::Keeps;
pub use kind::{CellKind, LatticePoint};
pub use labels::Labels;
pub use limits::Limits;
pub use loss::{Loaded, Loss, LossKind, Losses};
pub use mesh::{Basis, Mesh, MeshParts};
pub use nearby::Nearby;
pub use polytopes::{Polytope, Polytopes};
pub use shape::Shape;
pub use sides::{CellSide, RingMatches, RingSide, SideMatches};
pub use strings::Strings;
pub use table::{Column, Dependence, Indexing, Table};
pub use values::{NumberType, Values};
