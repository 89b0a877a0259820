//! Changes that get a mesh ready for its solver. Labels, ids, groups, fields, periodic links and
//! tables follow, and what cannot is reported as a loss.
//!
//! ```
//! use mesh_core::{CellKind, Mesh, Shape};
//! use mesh_edit::Edits;
//!
//! // A triangle in millimetres becomes hexahedra in metres.
//! let mut mesh = Mesh::new(2, vec![[0., 0., 0.], [2000., 0., 0.], [0., 1000., 0.]])?;
//! mesh.push_cell(CellKind::linear(Shape::Tri), &[0, 1, 2], 0)?;
//! let edits = Edits::default().with_extrude(500., 1).with_split_hex(true).with_scale([1e-3; 3]);
//! let losses = edits.apply(&mut mesh)?;
//!
//! assert!(losses.is_empty());
//! assert_eq!(mesh.count_of_shape(Shape::Hex), 6);
//! assert_eq!(mesh.group("zplus").unwrap().members.len(), 3);
//! assert!((mesh.measure() - 0.5).abs() < 1e-12);
//! # Ok::<(), mesh_core::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod boundary;
mod buckets;
mod carry;
mod edits;
mod extrude;
mod format_tables;
mod growth;
mod lower_cells;
mod merge;
mod reference;
mod select;
mod split;
mod transform;

pub use edits::Edits;
pub use mesh_core;

/// No node, cell or row.
const NONE: u32 = u32::MAX;
