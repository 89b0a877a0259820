//! The coded form of a chunk, which a container stores.

/// `B` is a vector when encoding, and a slice of the file when decoding.
#[derive(Clone)]
pub(crate) struct ChunkStreams<B> {
    pub(crate) cells: usize,
    pub(crate) connectivity: B,
    pub(crate) geometry: B,
    pub(crate) numbering: B,
    pub(crate) faces: B,
    /// Only the advancing front has these two: the turns of the cells, and the points if they are
    /// not those of `geometry`.
    pub(crate) turns: B,
    pub(crate) moved: B,
    /// The chunk's share of each group of arrays.
    pub(crate) arrays: Vec<B>,
}
