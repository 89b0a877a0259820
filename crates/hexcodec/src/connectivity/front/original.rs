//! The encoder's side of a traversal: the cells as the file has them.

use super::entries::Entries;
use super::gate::Gate;
use crate::topology::{CellList, Corners, Incidence, NONE};
use std::hint::select_unpredictable;

/// A gate looks at no more of the cells at the focus, so that a huge fan takes linear time.
const MAX_SEARCHED: usize = 256;

pub(crate) struct Original<'a> {
    cells: &'a CellList,
    points: &'a [[f64; 3]],
    cells_at: Incidence,
    is_sent: Vec<bool>,
    vertices: Vec<u32>,
    /// The focus, and the cells at it that are not yet sent.
    focus: u32,
    unsent: Vec<u32>,
    next_seed: u32,
    /// The node of each vertex.
    pub(crate) nodes: Vec<u32>,
    /// For each traversed cell, its number among `cells` and the turn that lists it as they do.
    pub(crate) origins: Vec<(u32, u8)>,
}

impl<'a> Original<'a> {
    pub(crate) fn new(cells: &'a CellList, points: &'a [[f64; 3]]) -> Self {
        Self {
            cells,
            points,
            cells_at: Incidence::of_cells(&cells.corners, cells.width, points.len()),
            is_sent: vec![false; cells.len()],
            vertices: vec![NONE; points.len()],
            focus: NONE,
            unsent: Vec::new(),
            next_seed: 0,
            nodes: Vec::with_capacity(points.len()),
            origins: Vec::with_capacity(cells.len()),
        }
    }

    #[inline(always)]
    pub(super) fn vertex_of(&self, node: u32) -> u32 {
        self.vertices[node as usize]
    }

    pub(super) fn add_vertex(&mut self, node: u32) -> [f64; 3] {
        self.vertices[node as usize] = self.nodes.len() as u32;
        self.nodes.push(node);
        self.points[node as usize]
    }

    /// Takes the first cell that is not yet sent, and gives its kind and its nodes.
    pub(super) fn seed(&mut self) -> (u8, Corners) {
        while self.is_sent[self.next_seed as usize] {
            self.next_seed += 1;
        }
        let listed = self.cells.corners(self.next_seed);
        let mut nodes = [NONE; _];
        nodes[..listed.len()].copy_from_slice(listed);
        (self.take(self.next_seed, 0), nodes)
    }

    /// Takes a cell that has the gate for a side, and gives its kind, its entry and its nodes.
    #[inline(always)]
    pub(super) fn beyond(
        &mut self,
        gate: &Gate,
        focus: u32,
        kinds: &[&Entries],
    ) -> Option<(u8, u8, Corners)> {
        if self.focus != focus {
            self.focus = focus;
            self.unsent.clear();
            let mut before = NONE;
            let cells = self.cells_at.at(self.nodes[focus as usize]);
            self.unsent.resize(cells.len(), NONE);
            let mut count = 0;
            for &cell in cells {
                self.unsent[count] = cell;
                count += usize::from(!self.is_sent[cell as usize] & (cell != before));
                before = cell;
            }
            self.unsent.truncate(count);
        }
        let corners = gate.corners();
        let node = |at: usize| self.nodes[corners[at.min(gate.len - 1)] as usize];
        let wanted = [node(0), node(1), node(2), node(3)];
        let width = self.cells.width;
        for (at, &cell) in self.unsent.iter().enumerate().take(MAX_SEARCHED) {
            let listed = &self.cells.corners[cell as usize * width..][..width];
            let places = match *listed {
                [a, b, c] => places_in(&[a, b, c], wanted),
                [a, b, c, d] => places_in(&[a, b, c, d], wanted),
                _ => places_in(listed, wanted),
            };
            if (places[0] | places[1] | places[2] | places[3]) == NONE {
                continue;
            }
            let entries = kinds[self.cells.kinds[cell as usize] as usize];
            let places: [usize; 4] = std::array::from_fn(|at| places[at] as usize);
            let Some([entry, turn]) = entries.find(&places[..gate.len]) else { continue };
            let mut nodes = [NONE; _];
            let corners = entries.turns.all[turn as usize];
            for (&node, corner) in self.cells.corners(cell).iter().zip(corners) {
                nodes[corner as usize] = node;
            }
            if nodes[entries.through(gate.len)[entry as usize].gate[gate.len - 1]] == wanted[3] {
                self.unsent.swap_remove(at);
                return Some((self.take(cell, turn), entry, nodes));
            }
        }
        None
    }

    #[inline(always)]
    fn take(&mut self, cell: u32, turn: u8) -> u8 {
        self.is_sent[cell as usize] = true;
        self.origins.push((cell, turn));
        self.cells.kinds[cell as usize]
    }
}

/// The last place of each wanted node, or [`NONE`]. With a constant length it has no branch.
#[inline(always)]
fn places_in(listed: &[u32], wanted: [u32; 4]) -> [u32; 4] {
    let mut places = [NONE; 4];
    for (&node, place) in listed.iter().zip(0..) {
        for lane in 0..4 {
            places[lane] = select_unpredictable(wanted[lane] == node, place, places[lane]);
        }
    }
    places
}
