//! Many programs list cells node by node: all those at node 1, then the rest of those at node 2.

use super::pool::Pool;
use crate::topology::{Frame, Hex, Symmetry};
/// More items than this at one vertex are not found through it, so that no search is long.
const MAX_AROUND: usize = 64;

/// The items at each vertex, each seen from that corner.
pub(super) struct Incidence {
    starts: Vec<u32>,
    frames: Vec<Frame>,
}

impl Incidence {
    /// Vertices from `vertex_count` up are passed over.
    pub(super) fn new(items: &[Hex], vertex_count: usize) -> Self {
        let mut starts = vec![0u32; vertex_count + 2];
        for &vertex in
            items.as_flattened().iter().filter(|&&vertex| (vertex as usize) < vertex_count)
        {
            starts[vertex as usize + 2] += 1;
        }
        for vertex in 2..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        let mut frames = vec![Frame::BORDER; starts[vertex_count + 1] as usize];
        for (item, vertices) in items.iter().enumerate() {
            for view in (0..8).map(Symmetry::from_index) {
                let vertex = vertices[view.position(0)] as usize;
                if vertex < vertex_count {
                    frames[starts[vertex + 1] as usize] = Frame::new(item, view);
                    starts[vertex + 1] += 1;
                }
            }
        }
        Self { starts, frames }
    }

    #[inline(always)]
    pub(super) fn at(&self, vertex: u32) -> &[Frame] {
        let frames = &self.frames
            [self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize];
        &frames[..frames.len().min(MAX_AROUND)]
    }
}

/// Tracks the lowest-numbered node that still has unlisted items.
pub(super) struct Pivot {
    incidence: Incidence,
    rank: usize,
    choices: Vec<Frame>,
}

impl Pivot {
    pub(super) fn new(items: &[Hex], vertex_count: usize) -> Self {
        Self { incidence: Incidence::new(items, vertex_count), rank: 0, choices: Vec::new() }
    }

    /// The unlisted items at that node; none if the node's vertex is not yet known.
    #[inline(always)]
    pub(super) fn choices(&mut self, vertex_of: &[u32], unlisted: &Pool) -> &[Frame] {
        self.choices.clear();
        while let Some(&vertex) =
            vertex_of.get(self.rank).filter(|&&vertex| (vertex as usize) < vertex_of.len())
        {
            self.choices.extend(
                self.incidence
                    .at(vertex)
                    .iter()
                    .filter(|frame| unlisted.is_free(frame.hex() as u32)),
            );
            if !self.choices.is_empty() {
                break;
            }
            self.rank += 1;
        }
        &self.choices
    }
}
