//! The counts and array layouts that every stream is decoded against.

use crate::attributes::array::Layout;
use crate::options::Profile;
use crate::topology::QUAD;
use mesh_core::{CellKind, Shape};

/// How the hexahedra of the chunks, and their nodes, are numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// As the original file did.
    File,
    /// In traversal order, and turned as they were traversed.
    Traversal,
    /// In traversal order, but turned as the original file did.
    TraversalKeepingCorners,
}

/// What a decoder must know before the other streams.
pub(crate) struct Header {
    pub(crate) profile: Profile,
    pub(crate) order: Order,
    pub(crate) source_format: String,
    pub(crate) is_quantised: bool,
    pub(crate) space_dimension: usize,
    pub(crate) node_count: usize,
    /// Each kind of cell, and how many there are.
    pub(crate) kinds: Vec<(CellKind, usize)>,
    /// The position among them of the kind that the chunks hold.
    pub(crate) hexahedra: Option<usize>,
    pub(crate) arrays: Vec<Layout>,
}

/// The position of the hexahedra that go into chunks: the first kind that has the most.
pub(crate) fn main_hexahedra(kinds: impl Iterator<Item = (CellKind, usize)>) -> Option<usize> {
    let hexahedra =
        kinds.enumerate().filter(|(_, (kind, count))| kind.shape() == Shape::Hex && *count > 0);
    hexahedra.min_by_key(|(_, (_, count))| std::cmp::Reverse(*count)).map(|(position, _)| position)
}

impl Header {
    /// The number of groups of arrays. The first is there even if it is empty.
    pub(crate) fn group_count(&self) -> usize {
        1 + self.arrays.iter().map(|layout| layout.group).max().unwrap_or(0)
    }

    pub(crate) fn hex_count(&self) -> usize {
        self.hexahedra.map_or(0, |position| self.kinds[position].1)
    }

    pub(crate) fn position_of(&self, kind: CellKind) -> Option<usize> {
        self.kinds.iter().position(|&(other, _)| other == kind)
    }

    pub(crate) fn quad_count(&self) -> usize {
        self.position_of(QUAD).map_or(0, |position| self.kinds[position].1)
    }
}
