//! The coded form of a chunk, which a container stores.

/// `B` is a vector when encoding, and a slice of the file when decoding.
pub(crate) struct ChunkStreams<B> {
    pub(crate) hexahedra: usize,
    pub(crate) connectivity: B,
    pub(crate) geometry: B,
    pub(crate) numbering: B,
    pub(crate) quads: B,
    /// The chunk's share of each group of arrays.
    pub(crate) arrays: Vec<B>,
}
