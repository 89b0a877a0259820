//! The counts and array layouts that every stream is decoded against.

use crate::attributes::array::Layout;
use crate::options::Profile;
use crate::topology::QUAD;
use mesh_core::{CellKind, Shape};

/// How the cells of the chunks, and their nodes, are numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// As the original file did.
    File,
    /// In traversal order, and turned as they were traversed.
    Traversal,
    /// In traversal order, but turned as the original file did.
    TraversalKeepingCorners,
}

/// Which cells go into chunks, and which of the others count as the main ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// Hexahedra, both times.
    Version1,
    /// Hexahedra go into chunks. The main cells are those of the highest dimension.
    Hexahedra,
    /// All cells of the highest dimension go into chunks, by the advancing front.
    Front,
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
    pub(crate) method: Method,
    /// The position among them of the hexahedra that the chunks hold, if they hold only those.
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

    /// The highest dimension of any cell.
    pub(crate) fn dimension(&self) -> usize {
        let used = self.kinds.iter().filter(|(_, count)| *count > 0);
        used.map(|(kind, _)| kind.shape().dimension()).max().unwrap_or(0)
    }

    /// The kinds that have cells, of the highest dimension or else of the others.
    fn positions(&self, are_main: bool) -> impl Iterator<Item = usize> {
        let dimension = self.dimension();
        (0..self.kinds.len()).filter(move |&position| {
            let (kind, count) = self.kinds[position];
            count > 0 && (kind.shape().dimension() == dimension) == are_main
        })
    }

    pub(crate) fn main_positions(&self) -> impl Iterator<Item = usize> {
        self.positions(true)
    }

    pub(crate) fn face_positions(&self) -> impl Iterator<Item = usize> {
        self.positions(false)
    }

    pub(crate) fn main_shapes(&self) -> Vec<Shape> {
        self.main_positions().map(|position| self.kinds[position].0.shape()).collect()
    }

    /// The front needs sides with at least two corners, and numbers its kinds in a byte.
    pub(crate) fn suits_front(&self) -> bool {
        self.dimension() >= 2 && self.main_positions().count() <= u8::MAX.into()
    }

    /// Whether the chunks hold the corners and the arrays of all cells of this kind.
    pub(crate) fn is_chunked(&self, position: usize) -> bool {
        match self.method {
            Method::Front => self.kinds[position].0.shape().dimension() == self.dimension(),
            _ => self.hexahedra == Some(position),
        }
    }

    /// The number of such cells.
    pub(crate) fn chunked_count(&self) -> usize {
        let chunked = self.main_positions().filter(|&position| self.is_chunked(position));
        chunked.map(|position| self.kinds[position].1).sum()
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
