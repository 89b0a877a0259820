//! The look-ups that matching needs: cells by node, and a good order of work.

use mesh_core::Mesh;
use std::ops::Range;

/// Numbered lists of items in one array.
pub(super) struct Lists {
    starts: Vec<usize>,
    items: Vec<u32>,
    /// For each list, a position before which all items are taken. It keeps a long list of
    /// duplicates from being scanned once for each of them.
    cursors: Vec<usize>,
}

impl Lists {
    pub(super) fn new(count: usize, pairs: impl Iterator<Item = (usize, u32)> + Clone) -> Self {
        let mut starts = vec![0; count + 1];
        pairs.clone().for_each(|(list, _)| starts[list + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let (mut items, mut cursors) = (vec![0; starts[count]], starts.clone());
        for (list, item) in pairs {
            items[cursors[list]] = item;
            cursors[list] += 1;
        }
        cursors.copy_from_slice(&starts);
        Self { starts, items, cursors }
    }

    pub(super) fn cells_by_node(mesh: &Mesh) -> Self {
        let cells = mesh.cells().zip(0..);
        let uses =
            cells.flat_map(|(cell, number)| cell.nodes.iter().map(move |&n| (n as usize, number)));
        Self::new(mesh.node_count(), uses)
    }

    pub(super) fn get(&self, list: usize) -> &[u32] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }

    /// The positions in a list from its first item that is not taken.
    pub(super) fn untaken(&mut self, list: usize, is_taken: impl Fn(u32) -> bool) -> Range<usize> {
        let (cursor, end) = (&mut self.cursors[list], self.starts[list + 1]);
        while *cursor < end && is_taken(self.items[*cursor]) {
            *cursor += 1;
        }
        *cursor..end
    }

    pub(super) fn at(&self, position: usize) -> u32 {
        self.items[position]
    }

    /// To be called when an item of the list is free again.
    pub(super) fn rewind(&mut self, list: usize) {
        self.cursors[list] = self.starts[list];
    }
}

/// A cell, or a node that no cell uses.
#[derive(Clone, Copy)]
pub(super) enum Item {
    Cell(u32),
    Node(u32),
}

/// All items, each next cell being one that shares the most nodes with those before it. Most cells
/// then have one possible match, and a wrong guess shows soon.
pub(super) fn work_order(mesh: &Mesh) -> Vec<Item> {
    const LEVELS: usize = 9;
    const DONE: u8 = u8::MAX;
    let by_node = Lists::cells_by_node(mesh);
    let mut order = Vec::with_capacity(mesh.cell_count());
    let (mut shared, mut seen) = (vec![0; mesh.cell_count()], vec![false; mesh.node_count()]);
    let mut waiting: [Vec<u32>; LEVELS] = Default::default();
    waiting[0].extend((0..mesh.cell_count() as u32).rev());
    while let Some(cell) = waiting.iter_mut().rev().find_map(Vec::pop) {
        if std::mem::replace(&mut shared[cell as usize], DONE) == DONE {
            continue;
        }
        order.push(Item::Cell(cell));
        for &node in mesh.cell(cell as usize).nodes {
            if std::mem::replace(&mut seen[node as usize], true) {
                continue;
            }
            for &other in by_node.get(node as usize) {
                let shared = &mut shared[other as usize];
                if usize::from(*shared) < LEVELS - 1 {
                    *shared += 1;
                    waiting[usize::from(*shared)].push(other);
                }
            }
        }
    }
    order.extend((0..).zip(seen).filter(|(_, seen)| !seen).map(|(node, _)| Item::Node(node)));
    order
}
