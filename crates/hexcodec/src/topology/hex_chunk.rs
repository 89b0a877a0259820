//! The connectivity of one chunk, on which its permutation and its attributes are coded.

use super::adjacency::FaceAdjacency;
use super::cells::Hex;
use bitvec::vec::BitVec;

/// The hexahedra of a chunk in traversal order.
pub(crate) struct HexChunk {
    pub(crate) adjacency: FaceAdjacency,
    /// Vertices below `own_count` are the chunk's own, in order of first use; the rest are ghosts.
    pub(crate) hexes: Vec<Hex>,
    pub(crate) own_count: usize,
    /// The nodes of earlier chunks that this one uses.
    pub(crate) ghosts: Vec<u32>,
    /// Whether the file lists a hexahedron with the other handedness.
    pub(crate) mirrored: BitVec,
}
