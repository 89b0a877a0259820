//! Vertices that are no new node: a node met before in this chunk, or one of an earlier chunk.

use crate::attributes::index_set::code_set;
use crate::attributes::integer::IntegerCoder;
use crate::attributes::predict::SequenceScheme;
use crate::topology::{Hex, NONE, Vertices};
use arith_coder::{BitModel, Channel};

#[derive(Default)]
pub(crate) struct VertexAliases {
    /// The vertices that repeat an earlier one, and how far back that one is.
    repeats: Vec<u32>,
    distances: Vec<i64>,
    /// The vertices that are ghosts, and their nodes.
    ghost_vertices: Vec<u32>,
    pub(crate) ghosts: Vec<u32>,
}

impl VertexAliases {
    /// Compares the vertices with their `nodes`. Those from `own_count` up stand for `ghosts`.
    /// Also returns the node of each own vertex that is left.
    pub(crate) fn find(nodes: &[u32], own_count: usize, ghosts: &[u32]) -> (Self, Vec<u32>) {
        let mut vertex_aliases = Self::default();
        let mut own = Vec::with_capacity(own_count);
        let mut first_vertex = vec![NONE; own_count + ghosts.len()];
        for (&node, vertex) in nodes.iter().zip(0..) {
            let first = &mut first_vertex[node as usize];
            if *first != NONE {
                vertex_aliases.repeats.push(vertex);
                vertex_aliases.distances.push((vertex - *first).into());
                continue;
            }
            *first = vertex;
            if let Some(index) = (node as usize).checked_sub(own_count) {
                vertex_aliases.ghost_vertices.push(vertex);
                vertex_aliases.ghosts.push(ghosts[index]);
            } else {
                own.push(node);
            }
        }
        (vertex_aliases, own)
    }

    pub(crate) fn code(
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
        if is_needed.code(channel, !self.ghost_vertices.is_empty()) {
            self.ghost_vertices =
                code_set(channel, &self.ghost_vertices, vertex_count, vertex_count);
            let mut nodes: Vec<i64> = self.ghosts.iter().map(|&node| node.into()).collect();
            code_list(channel, &mut nodes, self.ghost_vertices.len());
            self.ghosts =
                nodes.into_iter().map(|node| u32::try_from(node).unwrap_or(NONE)).collect();
        }
        let points_back =
            |(&vertex, &distance): (&u32, &i64)| (1..=i64::from(vertex)).contains(&distance);
        let is_sound = self.repeats.iter().zip(&self.distances).all(points_back)
            && self.ghosts.iter().all(|&node| (node as usize) < node_count)
            && self.repeats.iter().all(|vertex| self.ghost_vertices.binary_search(vertex).is_err());
        if !is_sound {
            channel.reject();
        }
    }

    /// Renumbers the vertices as a `HexChunk` has them, and counts its own.
    pub(crate) fn apply(&self, vertices: Vertices) -> (Vec<Hex>, usize) {
        let Vertices { mut hexes, count } = vertices;
        let own_count = count - self.repeats.len() - self.ghost_vertices.len();
        if own_count < count {
            let mut numbers = Vec::with_capacity(count);
            let mut own = 0;
            let mut repeats = 0;
            let mut ghost_vertices = 0;
            for vertex in 0..count as u32 {
                let (number, counter) = if self.repeats.get(repeats) == Some(&vertex) {
                    (numbers[vertex as usize - self.distances[repeats] as usize], &mut repeats)
                } else if self.ghost_vertices.get(ghost_vertices) == Some(&vertex) {
                    ((own_count + ghost_vertices) as u32, &mut ghost_vertices)
                } else {
                    (own as u32, &mut own)
                };
                numbers.push(number);
                *counter += 1;
            }
            for vertex in hexes.as_flattened_mut().iter_mut() {
                *vertex = numbers[*vertex as usize];
            }
        }
        (hexes, own_count)
    }
}

fn code_list(channel: &mut impl Channel, list: &mut Vec<i64>, len: usize) {
    list.resize(len, 0);
    IntegerCoder::new().code(channel, &SequenceScheme { len, stride: 1 }, list, 1);
}
