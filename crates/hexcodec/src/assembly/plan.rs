//! The chunks of a mesh under the advancing front: all that depends on its cells.

use crate::chunk::{FrontChunk, FrontEncoder, Part};
use crate::metadata::{Header, Order};
use crate::prepare::Cutting;
use crate::report::Renumbering;
use crate::support::threads;
use crate::topology::{Cells, NONE};
use mesh_core::{Error, Mesh};

pub(super) struct FrontPlan {
    pub(super) order: Order,
    pub(super) chunks: Vec<FrontChunk>,
    /// If the mesh is renumbered: the old number of each node, and the old rows of each kind.
    nodes: Vec<u32>,
    rows: Vec<Vec<u32>>,
}

impl FrontPlan {
    /// `points` are those that are stored, in the mesh's own order.
    pub(super) fn new(
        header: &Header,
        blocks: &[Cells],
        points: &[[f64; 3]],
        cutting: Cutting,
    ) -> Self {
        let main: Vec<Cells> = header.main_positions().map(|position| blocks[position]).collect();
        let members = cutting.apply(&main, points);
        let mut encoders = threads::map(members, |members| {
            FrontEncoder::traverse(header, blocks, points, &members)
        });
        let offered = offer_faces(header, blocks, &encoders);
        threads::map(encoders.iter_mut().zip(offered).collect(), |(encoder, offered)| {
            encoder.name_faces(header, blocks, &offered);
        });
        let mut plan =
            Self { order: header.order, chunks: Vec::new(), nodes: Vec::new(), rows: Vec::new() };
        if header.order != Order::File {
            plan.rows = renumber_rows(blocks, &mut encoders);
            plan.nodes = renumber_nodes(header, blocks, &plan.rows, &mut encoders);
        }
        plan.chunks = threads::map(encoders, |encoder| encoder.finish(header));
        plan
    }

    /// The mesh in traversal order, with the cells of each kind together.
    pub(super) fn reorder(&self, original: &Mesh) -> Result<(Mesh, Renumbering), Error> {
        let mut cells = Vec::with_capacity(original.cell_count());
        for (block, rows) in original.blocks().iter().zip(&self.rows) {
            let numbers = original.cell_numbers(block.kind());
            cells.extend(rows.iter().map(|&row| numbers[row as usize]));
        }
        let renumbering = Renumbering { nodes: self.nodes.clone(), cells };
        let mut mesh = renumbering.apply(original)?;
        for position in (0..self.rows.len()).filter(|_| self.order == Order::Traversal) {
            let block = &mesh.blocks()[position];
            let kind = block.kind();
            if kind.is_polytope() {
                continue;
            }
            let mut nodes = block.nodes().to_vec();
            for chunk in &self.chunks {
                for part in chunk.parts.iter().filter(|part| part.position == position) {
                    part.write_corners(&chunk.nodes, &mut nodes, kind.node_count());
                }
            }
            mesh.set_cell_nodes(kind, nodes)?;
        }
        Ok((mesh, renumbering))
    }
}

/// For each chunk and kind, the rows that it may name as faces: those whose nodes it is the first
/// to complete.
fn offer_faces(header: &Header, blocks: &[Cells], encoders: &[FrontEncoder]) -> Vec<Vec<Vec<u32>>> {
    let mut offered = vec![vec![Vec::new(); blocks.len()]; encoders.len()];
    let mut first_chunks = vec![NONE; header.node_count];
    for (chunk, encoder) in encoders.iter().enumerate().rev() {
        for &node in &encoder.nodes {
            first_chunks[node as usize] = chunk as u32;
        }
    }
    for position in header.face_positions() {
        for (corners, row) in blocks[position].corners().zip(0..) {
            let chunk = corners.iter().map(|&node| first_chunks[node as usize]).max();
            if let Some(offered) = chunk.and_then(|chunk| offered.get_mut(chunk as usize)) {
                offered[position].push(row);
            }
        }
    }
    offered
}

/// Gives numbers in the order in which it is asked for them.
struct Numberer {
    new: Vec<u32>,
    old: Vec<u32>,
}

impl Numberer {
    fn new(count: usize) -> Self {
        Self { new: vec![NONE; count], old: Vec::with_capacity(count) }
    }

    fn number(&mut self, old: u32) -> u32 {
        if self.new[old as usize] == NONE {
            self.new[old as usize] = self.old.len() as u32;
            self.old.push(old);
        }
        self.new[old as usize]
    }

    /// The old numbers, with those that nobody asked for last.
    fn finish(mut self) -> Vec<u32> {
        for old in 0..self.new.len() as u32 {
            self.number(old);
        }
        self.old
    }
}

fn renumber_rows(blocks: &[Cells], encoders: &mut [FrontEncoder]) -> Vec<Vec<u32>> {
    let mut numberers: Vec<_> = blocks.iter().map(|block| Numberer::new(block.len())).collect();
    for Part { position, rows, .. } in encoders.iter_mut().flat_map(|encoder| &mut encoder.parts) {
        for row in rows {
            *row = numberers[*position].number(*row);
        }
    }
    numberers.into_iter().map(Numberer::finish).collect()
}

/// The vertices as they were traversed, then the other nodes by first use, then the unused.
fn renumber_nodes(
    header: &Header,
    blocks: &[Cells],
    rows: &[Vec<u32>],
    encoders: &mut [FrontEncoder],
) -> Vec<u32> {
    let mut numberer = Numberer::new(header.node_count);
    for node in encoders.iter_mut().flat_map(|encoder| &mut encoder.nodes) {
        *node = numberer.number(*node);
    }
    let curved = header.main_positions().filter(|&position| blocks[position].kind.order() > 1);
    for position in curved.chain(header.face_positions()) {
        for &node in rows[position].iter().flat_map(|&row| blocks[position].row(row as usize)) {
            numberer.number(node);
        }
    }
    numberer.finish()
}
