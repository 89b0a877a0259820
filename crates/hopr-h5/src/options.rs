//! Choices for reading and writing.

use crate::{Backend, BoundaryCondition};
use mesh_core::Limits;

/// Choices for reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The budget for datasets that an HDF5 filter expands.
    pub limits: Limits,
    /// The HDF5 implementation.
    pub backend: Backend,
}

mesh_core::builders!(ReadOptions {
    with_limits limits: Limits,
    with_backend backend: Backend,
});

/// A solver whose expectations the file is to meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// Inner boundaries get type 0, and a single layer of hexahedra is turned to stand along z.
    Flexi,
    /// Inner boundaries get type 100, as in the specification.
    Piclas,
}

/// Choices for writing. A name is that of a group of faces, or a label as `BC_7` or `7`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Codes for boundaries. The others keep the code of their HOPR file, or get type 2 on the
    /// border, 1 if a link makes them periodic, and the inner type between two elements.
    pub conditions: Vec<BoundaryCondition>,
    /// Pairs of boundaries to join. The translation carries the first onto the second.
    pub periodic: Vec<[String; 2]>,
    /// Sets the type of inner boundaries, and warns of what this solver would refuse.
    pub solver: Option<Solver>,
    /// Sorts and numbers afresh even a mesh that is as its HOPR file had it.
    pub rebuild: bool,
    /// Makes inverted elements a warning instead of an error.
    pub allow_inverted: bool,
    /// Adds `nElems_IJK` and `Elem_IJK`. The mesh must be one structured block of hexahedra.
    pub ijk: bool,
    /// Adds the tables of edges and vertices. The mesh must have no mortars.
    pub fem_connectivity: bool,
}

mesh_core::builders!(WriteOptions {
    with_conditions conditions: Vec<BoundaryCondition>,
    with_periodic periodic: Vec<[String; 2]>,
    with_solver solver: Option<Solver>,
    with_rebuild rebuild: bool,
    with_allow_inverted allow_inverted: bool,
    with_ijk ijk: bool,
    with_fem_connectivity fem_connectivity: bool,
});
