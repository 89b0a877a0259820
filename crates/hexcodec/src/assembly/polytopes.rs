//! The blocks of polygons and polyhedra: their sizes open the description, and their faces end the
//! stream of the main cells.

use crate::connectivity::polytopes::{self, Faces, WORK_A_NODE};
use crate::error::Error;
use crate::metadata::Header;
use crate::support::wire::{self, Reader, Writer};
use arith_coder::{Channel, Decoder, Encoder};
use mesh_core::{CellKind, Limits, Mesh, Polytopes};
use std::borrow::Cow;

/// The blocks that have cells.
pub(super) fn of(mesh: &Mesh) -> Vec<&Polytopes> {
    mesh.blocks()
        .iter()
        .filter_map(|block| block.polytopes())
        .filter(|all| !all.is_empty())
        .collect()
}

/// The description with the number of nodes in the faces of each block before it.
pub(super) fn with_sizes(mesh: &Mesh, description: Vec<u8>) -> Vec<u8> {
    let mut sizes = Writer::default();
    for block in of(mesh) {
        sizes.count(block.nodes().len());
    }
    [sizes.0, description].concat()
}

pub(super) fn encode(mesh: &Mesh, encoder: &mut Encoder) {
    for block in
        mesh.blocks().iter().filter(|block| block.kind().is_polytope() && !block.is_empty())
    {
        let counts = [mesh.node_count(), block.used_nodes().len()];
        polytopes::code(
            encoder,
            (block.kind(), block.nodes()),
            counts,
            block.polytopes(),
            Faces::default(),
        );
    }
}

/// A block that is yet to be decoded.
pub(super) struct Pending {
    /// Its place among the header's kinds.
    position: usize,
    size: usize,
    room: Faces,
}

/// Takes the sizes off the description.
pub(super) fn pending(header: &Header, description: &mut Reader) -> wire::Result<Vec<Pending>> {
    let kinds = header.kinds.iter().enumerate();
    let filled = kinds.filter(|(_, (kind, count))| kind.is_polytope() && *count > 0);
    let block = |(position, _)| {
        Ok(Pending { position, size: description.count(Mesh::MAX_COUNT)?, room: Faces::default() })
    };
    filled.map(block).collect()
}

impl Pending {
    pub(super) fn claim_memory(
        &mut self,
        header: &Header,
        limits: &mut Limits,
    ) -> Result<(), Error> {
        let (kind, count) = header.kinds[self.position];
        let what = format!("the faces of {count} {kind} cells");
        // There are no more faces, and no more cells, than nodes in the faces.
        limits.charge(&what, self.size as u64, 3 * size_of::<u32>() as u64)?;
        limits.charge(&what, header.node_count as u64, WORK_A_NODE)?;
        self.room.nodes.try_reserve_exact(self.size).map_err(|_| Error::OutOfMemory(what))
    }

    /// `cells` holds the first nodes. Without a result, the decoder has rejected its input.
    pub(super) fn decode(
        self,
        header: &Header,
        cells: &[Cow<[u32]>],
        decoder: &mut Decoder,
    ) -> Option<Polytopes> {
        if decoder.is_damaged() {
            return None;
        }
        let (kind, _) = header.kinds[self.position];
        let counts = [header.node_count, self.size];
        let Faces { cell_offsets, face_offsets, nodes } =
            polytopes::code(decoder, (kind, &cells[self.position]), counts, None, self.room);
        let is_whole = nodes.len() == self.size && !decoder.is_damaged();
        let block = match kind {
            CellKind::POLYGON => Polytopes::polygons(face_offsets, nodes),
            _ => Polytopes::polyhedra(cell_offsets, face_offsets, nodes),
        };
        let block = block.ok().filter(|_| is_whole);
        if block.is_none() {
            decoder.reject();
        }
        block
    }
}
