//! Where the nodes and cells of a chunk lie in the whole mesh.

use crate::attributes::index_set::code_set;
use crate::error::{Damage, read_stream};
use crate::permutation::{code_fresh, code_subset};
use arith_coder::{Channel, Encoder, IntegerModel};
use mesh_core::Mesh;

#[derive(Clone, Debug, Default)]
pub(crate) struct GlobalNumbers {
    /// Ascending, unless the mesh was renumbered.
    pub(crate) nodes: Vec<u32>,
    /// For each block, its rows' cells in ascending order.
    pub(crate) cells: Vec<Vec<u32>>,
}

/// The nodes and the cells of a mesh or a chunk.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub(crate) nodes: usize,
    pub(crate) cells: usize,
}

impl Counts {
    pub(crate) fn of(mesh: &Mesh) -> Self {
        Self { nodes: mesh.node_count(), cells: mesh.cell_count() }
    }
}

impl GlobalNumbers {
    pub(crate) fn counts(&self) -> Counts {
        Counts { nodes: self.nodes.len(), cells: self.cells.iter().map(Vec::len).sum() }
    }

    /// The number of each cell of the chunk's `mesh`, in its order.
    pub(crate) fn of_cells(&self, mesh: &Mesh) -> Vec<u32> {
        mesh.runs().iter().flat_map(|run| &self.cells[run.block()][run.rows()]).copied().collect()
    }

    pub(crate) fn to_stream(&self, whole: Counts) -> Vec<u8> {
        let mut encoder = Encoder::new();
        self.code(&mut encoder, self.counts(), whole);
        encoder.finish()
    }

    pub(crate) fn from_stream(stream: &[u8], own: Counts, whole: Counts) -> Result<Self, Damage> {
        read_stream("numbering", stream, |decoder| Self::default().code(decoder, own, whole))
    }

    fn code(&self, channel: &mut impl Channel, own: Counts, whole: Counts) -> Self {
        const MOST_BLOCKS: u64 = 1 << 12;
        let nodes = match channel.raw(1, self.nodes.is_sorted().into()) {
            1 => code_ascending(channel, &self.nodes, own.nodes, whole.nodes),
            _ => code_fresh(channel, &self.nodes, [own.nodes, whole.nodes]),
        };
        let blocks = IntegerModel::new().code(channel, self.cells.len() as u64);
        let mut left = own.cells;
        let mut cells = Vec::new();
        for block in 0..blocks.min(MOST_BLOCKS) as usize {
            let known = self.cells.get(block).map_or(&[][..], Vec::as_slice);
            let len = channel.uniform(left as u64 + 1, known.len() as u64) as usize;
            cells.push(code_ascending(channel, known, len, whole.cells));
            left -= len;
        }
        let numbers = Self { nodes, cells };
        if blocks > MOST_BLOCKS
            || numbers.nodes.len() != own.nodes
            || numbers.counts().cells != own.cells
        {
            channel.reject();
        }
        numbers
    }
}

/// By its runs if they are long, and otherwise by its gaps.
fn code_ascending(channel: &mut impl Channel, set: &[u32], len: usize, bound: usize) -> Vec<u32> {
    const LONG_RUN: usize = 4;
    let breaks = set.windows(2).filter(|pair| pair[0] + 1 != pair[1]).count();
    let has_runs = breaks > 0 && LONG_RUN * breaks < len;
    match len > 0 && channel.raw(1, has_runs.into()) == 1 {
        true => code_set(channel, set, bound, len),
        false => code_subset(channel, set, [len, bound]),
    }
}
