//! What compressing and inspecting tell their caller.

use crate::{Occurrences, Profile};

/// Where the bytes of a file went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// All that rebuilds the hexahedra, up to numbering.
    pub connectivity: usize,
    /// The coordinates of all nodes.
    pub geometry: usize,
    /// The file's order of hexahedra and their nodes, and the turn of each hexahedron.
    pub numbering: usize,
    /// The node lists of cells of other shapes.
    pub other_cells: usize,
    /// Labels, ids, groups, fields and tables.
    pub data: usize,
    /// Counts, names, comments, the directory and the checksums.
    pub header: usize,
}

impl Sizes {
    /// All but connectivity, geometry and numbering.
    pub const fn other(&self) -> usize {
        self.other_cells + self.data + self.header
    }

    /// The size of the file.
    pub const fn total(&self) -> usize {
        self.connectivity + self.geometry + self.numbering + self.other()
    }
}

/// What a file says about itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The version of the format.
    pub version: u8,
    /// The profile that coded it.
    pub profile: Profile,
    /// Whether the mesh was renumbered.
    pub reordered: bool,
    /// The step of the grid, if the coordinates were quantised.
    pub step: Option<f64>,
    /// See [`Options::source_format`](crate::Options::source_format).
    pub source_format: String,
    /// The number of blocks of hexahedra.
    pub blocks: usize,
    /// Where the bytes went.
    pub sizes: Sizes,
}

/// How [`Options::reorder`](crate::Options::reorder) renumbered a mesh. All numbers start from 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Renumbering {
    /// For each node of the stored mesh, its number in the original.
    pub nodes: Vec<u32>,
    /// For each cell of the stored mesh, its number in the original.
    pub cells: Vec<u32>,
}

/// A `.hexz` file, and what making it did to the mesh.
#[derive(Clone, Debug)]
pub struct Compressed {
    pub(crate) bytes: Vec<u8>,
    pub(crate) sizes: Sizes,
    pub(crate) renumbering: Option<Renumbering>,
    pub(crate) moved_points: Option<Vec<[f64; 3]>>,
    pub(crate) inverted_cells: Vec<u32>,
    pub(crate) occurrences: Option<Occurrences>,
}

impl Compressed {
    /// The file's contents.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The file's contents, owned.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// Where the bytes went.
    pub const fn sizes(&self) -> Sizes {
        self.sizes
    }

    /// The renumbering, if one was allowed.
    pub const fn renumbering(&self) -> Option<&Renumbering> {
        self.renumbering.as_ref()
    }

    /// Where the original's nodes will come back, if they were quantised.
    pub fn moved_points(&self) -> Option<&[[f64; 3]]> {
        self.moved_points.as_deref()
    }

    /// The original's cells whose corner Jacobians all had one sign, and no longer do once quantised.
    pub fn inverted_cells(&self) -> &[u32] {
        &self.inverted_cells
    }

    /// How often each configuration and join occurred, under [`Profile::Paper`].
    pub const fn occurrences(&self) -> Option<&Occurrences> {
        self.occurrences.as_ref()
    }
}
