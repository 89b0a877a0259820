//! Vertices that are no new node: a node met before in this block, or one of an earlier block.

use crate::plans::SequencePlan;
use crate::sets::code_set;
use crate::topology::{Hex, NONE, Vertices};
use crate::values::IntegerCoder;
use arith_coder::{BitModel, Channel};

#[derive(Default)]
pub(super) struct Stitches {
    /// The vertices that repeat an earlier one, and how far back that one is.
    repeats: Vec<u32>,
    distances: Vec<i64>,
    /// The vertices that are borrowed, and their nodes.
    borrowers: Vec<u32>,
    pub(super) borrowed: Vec<u32>,
}

impl Stitches {
    /// Compares the vertices with their `nodes`. Those from `own_count` up stand for `borrowed` ones.
    /// Also returns the node of each own vertex that is left.
    pub(super) fn find(nodes: &[u32], own_count: usize, borrowed: &[u32]) -> (Self, Vec<u32>) {
        let (mut stitches, mut own) = (Self::default(), Vec::with_capacity(own_count));
        let mut first_vertex = vec![NONE; own_count + borrowed.len()];
        for (&node, vertex) in nodes.iter().zip(0..) {
            let first = &mut first_vertex[node as usize];
            if *first != NONE {
                stitches.repeats.push(vertex);
                stitches.distances.push((vertex - *first).into());
                continue;
            }
            *first = vertex;
            if let Some(index) = (node as usize).checked_sub(own_count) {
                stitches.borrowers.push(vertex);
                stitches.borrowed.push(borrowed[index]);
            } else {
                own.push(node);
            }
        }
        (stitches, own)
    }

    pub(super) fn code(
        &mut self,
        channel: &mut impl Channel,
        vertex_count: usize,
        node_count: usize,
    ) {
        let mut is_needed = BitModel::rare(8);
        if is_needed.code(channel, !self.repeats.is_empty()) {
            self.repeats = code_set(channel, &self.repeats, vertex_count, vertex_count);
            code_list(channel, &mut self.distances, self.repeats.len());
        }
        if is_needed.code(channel, !self.borrowers.is_empty()) {
            self.borrowers = code_set(channel, &self.borrowers, vertex_count, vertex_count);
            let mut nodes: Vec<i64> = self.borrowed.iter().map(|&node| node.into()).collect();
            code_list(channel, &mut nodes, self.borrowers.len());
            self.borrowed =
                nodes.into_iter().map(|node| u32::try_from(node).unwrap_or(NONE)).collect();
        }
        let points_back =
            |(&vertex, &distance): (&u32, &i64)| (1..=i64::from(vertex)).contains(&distance);
        let is_sound = self.repeats.iter().zip(&self.distances).all(points_back)
            && self.borrowed.iter().all(|&node| (node as usize) < node_count)
            && self.repeats.iter().all(|vertex| self.borrowers.binary_search(vertex).is_err());
        if !is_sound {
            channel.reject();
        }
    }

    /// Renumbers the vertices as a [`Piece`](super::Piece) has them, and counts its own.
    pub(super) fn apply(&self, vertices: Vertices) -> (Vec<Hex>, usize) {
        let Vertices { mut hexes, count } = vertices;
        let own_count = count - self.repeats.len() - self.borrowers.len();
        if own_count < count {
            let (mut numbers, mut own, mut repeats, mut borrowers) =
                (Vec::with_capacity(count), 0, 0, 0);
            for vertex in 0..count as u32 {
                let (number, counter) = if self.repeats.get(repeats) == Some(&vertex) {
                    (numbers[vertex as usize - self.distances[repeats] as usize], &mut repeats)
                } else if self.borrowers.get(borrowers) == Some(&vertex) {
                    ((own_count + borrowers) as u32, &mut borrowers)
                } else {
                    (own as u32, &mut own)
                };
                numbers.push(number);
                *counter += 1;
            }
            hexes
                .as_flattened_mut()
                .iter_mut()
                .for_each(|vertex| *vertex = numbers[*vertex as usize]);
        }
        (hexes, own_count)
    }
}

fn code_list(channel: &mut impl Channel, list: &mut Vec<i64>, len: usize) {
    list.resize(len, 0);
    IntegerCoder::new().code(channel, &SequencePlan { len, stride: 1 }, list, 1);
}
