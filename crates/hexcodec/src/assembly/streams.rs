//! The coded form of a whole mesh, which a container stores.

use crate::attributes::array::Role;
use crate::chunk::ChunkStreams;
use crate::metadata::Header;
use crate::report::Sizes;

/// `B` is a vector when encoding, and a slice of the file when decoding.
pub(crate) struct MeshStreams<B> {
    pub(crate) metadata: B,
    /// What the chunks leave of the cells of the highest dimension; in version 1, of hexahedra.
    pub(crate) main_cells: B,
    pub(crate) other_cells: B,
    pub(crate) geometry: B,
    /// What the chunks leave of each group of arrays.
    pub(crate) arrays: Vec<B>,
    pub(crate) chunks: Vec<ChunkStreams<B>>,
}

impl<B> MeshStreams<B> {
    /// Where the bytes are, by the `cost` of each stream. The metadata is not counted.
    pub(crate) fn sizes(&self, header: &Header, cost: impl Fn(&B) -> usize) -> Sizes {
        let in_chunks = |stream: fn(&ChunkStreams<B>) -> &B| {
            self.chunks.iter().map(stream).map(&cost).sum::<usize>()
        };
        let in_group = |group: usize| {
            let shares = self.chunks.iter().map(|chunk| &chunk.arrays).chain([&self.arrays]);
            shares.filter_map(|streams| streams.get(group)).map(&cost).sum::<usize>()
        };
        let mut holds_field = vec![false; self.arrays.len()];
        for layout in header.arrays.iter().filter(|layout| layout.role == Role::Field) {
            if let Some(holds_field) = holds_field.get_mut(layout.group) {
                *holds_field |= layout.number_type.is_real();
            }
        }
        let groups = 0..self.arrays.len();
        Sizes {
            connectivity: in_chunks(|chunk| &chunk.connectivity) + cost(&self.main_cells),
            geometry: in_chunks(|chunk| &chunk.geometry)
                + in_chunks(|chunk| &chunk.moved)
                + cost(&self.geometry),
            numbering: in_chunks(|chunk| &chunk.numbering) + in_chunks(|chunk| &chunk.turns),
            other_cells: in_chunks(|chunk| &chunk.faces) + cost(&self.other_cells),
            data: groups.clone().map(in_group).sum(),
            fields: groups.filter(|&group| holds_field[group]).map(in_group).sum(),
            ..Sizes::default()
        }
    }
}
