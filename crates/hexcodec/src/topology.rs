//! Hexahedra joined through their faces, and how to walk among them.

mod frame;
mod links;
mod matching;
mod vertices;

pub(crate) use frame::{Frame, Symmetry};
pub(crate) use links::Links;
pub(crate) use matching::match_faces;
pub(crate) use vertices::Vertices;

/// The nodes of a hexahedron, in the model's order.
pub(crate) type Hex = [u32; 8];

/// Stands for a missing node, vertex or hexahedron.
pub(crate) const NONE: u32 = u32::MAX;
