//! The faces of polygons and polyhedra, each told from the edges and faces that came before.
//!
//! The first node of each cell is known: it is coded as the cell's row of its block.

use crate::topology::NONE;
use arith_coder::{BitModel, Channel, IntegerModel};
use mesh_core::{CellKind, Polytopes};
use std::cmp::Reverse;

/// How many neighbours, and how many faces without a second cell, are kept for each node.
const KEPT: usize = 8;
/// How many nodes of the current cell can be named by their place.
const CELL_NODES: usize = 64;

/// The offset arrays of a block. The encoder has them whole, and the decoder lets them grow.
#[derive(Default)]
pub(crate) struct Faces {
    pub(crate) cell_offsets: Vec<u32>,
    pub(crate) face_offsets: Vec<u32>,
    pub(crate) nodes: Vec<u32>,
}

/// The latest few of some numbers, the newest first, and then [`NONE`].
#[derive(Clone, Copy)]
struct Recent([u32; KEPT]);

impl Recent {
    fn add(&mut self, item: u32) {
        let old = self.0.iter().position(|&own| own == item).unwrap_or(KEPT - 1);
        self.0[..=old].rotate_right(1);
        self.0[0] = item;
    }

    fn remove(&mut self, item: u32) {
        if let Some(at) = self.0.iter().position(|&own| own == item) {
            self.0[at..].rotate_left(1);
            self.0[KEPT - 1] = NONE;
        }
    }

    fn iter(self) -> impl Iterator<Item = u32> {
        self.0.into_iter().take_while(|&item| item != NONE)
    }
}

#[derive(Default)]
struct Models {
    face_count: IntegerModel,
    /// By whether the face is the first of its cell.
    size: [IntegerModel; 2],
    /// By the face's place in its cell.
    start: [IntegerModel; 8],
    /// By the nodes that the likeliest face shares with the cell.
    twin: [IntegerModel; 4],
    is_reversed: BitModel,
    /// By the rank of the likeliest neighbour.
    neighbour: [IntegerModel; 9],
    of_cell: IntegerModel,
    is_near_highest: BitModel,
    distance: [IntegerModel; 2],
}

struct Coder<'a, C> {
    channel: &'a mut C,
    models: Box<Models>,
    done: Faces,
    neighbours: Vec<Recent>,
    open_faces: Vec<Recent>,
    /// The nodes of the current cell, in order of first use.
    cell: Vec<u32>,
    highest: u32,
}

/// Bytes that [`code`] needs for each node of the mesh.
pub(crate) const WORK_A_NODE: u64 = 2 * size_of::<Recent>() as u64;

/// Codes the cells that start at `firsts`. `given` is the encoder's block. The decoder rejects a block
/// of more than `most_nodes` nodes, and fills `room`.
pub(crate) fn code<C: Channel>(
    channel: &mut C,
    (kind, firsts): (CellKind, &[u32]),
    [node_count, most_nodes]: [usize; 2],
    given: Option<&Polytopes>,
    room: Faces,
) -> Faces {
    let mut coder = Coder {
        channel,
        models: Box::default(),
        done: room,
        neighbours: vec![Recent([NONE; KEPT]); node_count],
        open_faces: vec![Recent([NONE; KEPT]); node_count],
        cell: Vec::new(),
        highest: 0,
    };
    coder.done.cell_offsets.push(0);
    coder.done.face_offsets.push(0);
    for (row, &first) in firsts.iter().enumerate() {
        let mut faces = given.map(|all| all.get(row).faces());
        let mut count = 1;
        if kind == CellKind::POLYHEDRON {
            let more = faces.as_ref().map_or(0, |faces| faces.len() as u64 - 1);
            count = coder.models.face_count.code(coder.channel, more).saturating_add(1);
        }
        coder.cell.clear();
        for place in 0..count {
            let face = faces.as_mut().and_then(Iterator::next).unwrap_or_default();
            let start = if place == 0 { first } else { coder.start(place, face) };
            coder.face(face, start, kind == CellKind::POLYHEDRON, most_nodes);
            if coder.channel.is_damaged() {
                return coder.done;
            }
        }
        coder.done.cell_offsets.push(coder.done.face_offsets.len() as u32 - 1);
    }
    coder.done
}

/// Codes which of `count` choices holds, if any.
fn choose(
    channel: &mut impl Channel,
    model: &mut IntegerModel,
    count: usize,
    choice: Option<usize>,
) -> Option<usize> {
    if count == 0 {
        return None;
    }
    let coded = model.code(channel, choice.map_or(0, |at| at as u64 + 1));
    if coded > count as u64 {
        channel.reject();
        return None;
    }
    (coded as usize).checked_sub(1)
}

/// A ring from its node `start` on, forwards or backwards.
fn walk(ring: &[u32], start: u32, is_reversed: bool) -> impl Iterator<Item = u32> {
    let from = ring.iter().position(|&node| node == start).unwrap_or(0);
    let len = ring.len();
    (0..len)
        .map(move |step| ring[(if is_reversed { from + len - step } else { from + step }) % len])
}

impl<C: Channel> Coder<'_, C> {
    fn ring(&self, face: u32) -> &[u32] {
        let ends = &self.done.face_offsets[face as usize..];
        &self.done.nodes[ends[0] as usize..ends[1] as usize]
    }

    fn start(&mut self, place: u64, face: &[u32]) -> u32 {
        let node = face.first().copied().unwrap_or(0);
        let model = &mut self.models.start[place.min(8) as usize - 1];
        let at = self.cell.iter().position(|&own| own == node);
        match choose(self.channel, model, self.cell.len(), at) {
            Some(at) => self.cell[at],
            None => self.far_node(node, self.done.nodes[self.done.nodes.len() - 1]),
        }
    }

    /// Codes a face from its second node on. `face` is empty in the decoder.
    fn face(&mut self, face: &[u32], start: u32, is_of_solid: bool, most_nodes: usize) {
        let begin = self.done.nodes.len();
        let is_first = self.cell.is_empty();
        let twin = if is_of_solid { self.twin(face, start) } else { None };
        let size = match &twin {
            Some(ring) => ring.len() as u64,
            None => {
                let model = &mut self.models.size[usize::from(is_first)];
                model.code(self.channel, face.len().saturating_sub(1) as u64).saturating_add(1)
            }
        };
        if size > (most_nodes - begin) as u64 {
            return self.channel.reject();
        }
        for at in 0..size as usize {
            let node = match &twin {
                Some(ring) => ring[at],
                None if at == 0 => start,
                None if self.channel.is_damaged() => return,
                None => self.next_node(
                    face.get(at).copied().unwrap_or(0),
                    begin,
                    at + 1 == size as usize,
                ),
            };
            self.done.nodes.push(node);
            self.highest = self.highest.max(node);
            if self.cell.len() < CELL_NODES && !self.cell.contains(&node) {
                self.cell.push(node);
            }
        }
        let number = self.done.face_offsets.len() as u32 - 1;
        self.done.face_offsets.push(self.done.nodes.len() as u32);
        let ring = &self.done.nodes[begin..];
        for (at, &node) in ring.iter().enumerate() {
            let next = ring[(at + 1) % ring.len()];
            self.neighbours[node as usize].add(next);
            self.neighbours[next as usize].add(node);
            if is_of_solid && twin.is_none() && ring.len() <= CELL_NODES {
                self.open_faces[node as usize].add(number);
            }
        }
    }

    /// Codes which face of an earlier cell this one repeats, if any, and gives its nodes.
    fn twin(&mut self, face: &[u32], start: u32) -> Option<Vec<u32>> {
        let own_faces = self.done.cell_offsets[self.done.cell_offsets.len() - 1];
        let shared =
            |other: u32| self.ring(other).iter().filter(|node| self.cell.contains(node)).count();
        let earlier = self.open_faces[start as usize].iter().filter(|&other| other < own_faces);
        let mut offered: Vec<_> = earlier.map(|other| (shared(other), other)).collect();
        offered.sort_by_key(|&(shared, _)| Reverse(shared));
        let runs = |other: u32, is_reversed| {
            walk(self.ring(other), start, is_reversed).eq(face.iter().copied())
        };
        let found = offered.iter().position(|&(_, other)| runs(other, true) || runs(other, false));
        let is_reversed = found.is_some_and(|at| runs(offered[at].1, true));
        let model = &mut self.models.twin[offered.first()?.0.min(3)];
        let (_, other) = offered[choose(self.channel, model, offered.len(), found)?];
        let is_reversed = self.models.is_reversed.code(self.channel, is_reversed);
        let ring: Vec<u32> = walk(self.ring(other), start, is_reversed).collect();
        for &node in &ring {
            self.open_faces[node as usize].remove(other);
        }
        Some(ring)
    }

    /// Codes the next node of the face that starts at `begin` in the list of nodes.
    fn next_node(&mut self, node: u32, begin: usize, is_last: bool) -> u32 {
        let ring = &self.done.nodes[begin..];
        let previous = ring[ring.len() - 1];
        let latest = &ring[ring.len().saturating_sub(KEPT)..];
        let rank = |other: u32| {
            let closes = self.neighbours[ring[0] as usize].0.contains(&other);
            2 * usize::from(closes && is_last) + usize::from(self.cell.contains(&other))
        };
        let others =
            self.neighbours[previous as usize].iter().filter(|other| !latest.contains(other));
        let mut offered: Vec<_> = others.map(|other| (rank(other), other)).collect();
        offered.sort_by_key(|&(rank, _)| Reverse(rank));
        let context =
            offered.first().map_or(0, |&(rank, _)| 1 + 2 * rank + usize::from(offered.len() > 1));
        let found = offered.iter().position(|&(_, other)| other == node);
        if let Some(at) =
            choose(self.channel, &mut self.models.neighbour[context], offered.len(), found)
        {
            return offered[at].1;
        }
        let found = self.cell.iter().position(|&own| own == node);
        match choose(self.channel, &mut self.models.of_cell, self.cell.len(), found) {
            Some(at) => self.cell[at],
            None => self.far_node(node, previous),
        }
    }

    /// Codes a node by its distance from the highest so far, or from the one before it.
    fn far_node(&mut self, node: u32, previous: u32) -> u32 {
        let is_nearer = node.abs_diff(self.highest) <= node.abs_diff(previous);
        let is_near_highest = self.models.is_near_highest.code(self.channel, is_nearer);
        let base = i64::from(if is_near_highest { self.highest } else { previous });
        let model = &mut self.models.distance[usize::from(is_near_highest)];
        let node = base.saturating_add(model.code_signed(self.channel, i64::from(node) - base));
        if !(0..self.neighbours.len() as i64).contains(&node) {
            self.channel.reject();
            return 0;
        }
        node as u32
    }
}
