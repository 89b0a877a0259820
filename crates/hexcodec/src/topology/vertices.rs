//! The vertices that follow from the links alone.

use super::adjacency::FaceAdjacency;
use super::cells::{Hex, NONE};
use super::frame::Symmetry;
/// The classes of corners that gluing makes equal, numbered in order of first use.
///
/// A node where hexahedra touch without a chain of shared faces is several vertices.
#[derive(Debug, Default)]
pub(crate) struct Vertices {
    pub(crate) hexes: Vec<Hex>,
    pub(crate) count: usize,
}

const CORNERS_OF_FACE: [[usize; 4]; 6] =
    [[0, 2, 4, 6], [1, 3, 5, 7], [0, 1, 4, 5], [2, 3, 6, 7], [0, 1, 2, 3], [4, 5, 6, 7]];

impl Vertices {
    pub(crate) fn of(adjacency: &FaceAdjacency) -> Self {
        let mut hexes = Vec::<Hex>::with_capacity(adjacency.hex_count());
        let mut count = 0;
        let mut merges = Vec::new();
        for index in 0..adjacency.hex_count() {
            let mut corners = [NONE; 8];
            for (link, on_face) in adjacency.of(index).into_iter().zip(CORNERS_OF_FACE) {
                let Some(earlier) = hexes.get(link.hex()) else { continue };
                for corner in on_face {
                    let ours = corners[corner];
                    let theirs = earlier[link.view().position(corner)];
                    if ours != NONE && ours != theirs {
                        merges.push([ours, theirs]);
                    }
                    corners[corner] = theirs;
                }
            }
            let mut hex = [0; 8];
            for (corner, vertex) in corners.into_iter().enumerate() {
                hex[Symmetry::IDENTITY.position(corner)] = vertex.min(count);
                count += u32::from(vertex == NONE);
            }
            hexes.push(hex);
        }
        let mut vertices = Self { hexes, count: count as usize };
        if !merges.is_empty() {
            vertices.merge(&merges);
        }
        vertices
    }

    /// Makes each pair one vertex, which takes the place of the earlier.
    fn merge(&mut self, pairs: &[[u32; 2]]) {
        let mut parents: Vec<u32> = (0..self.count as u32).collect();
        for pair in pairs {
            let [a, b] = pair.map(|mut vertex| {
                while parents[vertex as usize] != vertex {
                    parents[vertex as usize] = parents[parents[vertex as usize] as usize];
                    vertex = parents[vertex as usize];
                }
                vertex
            });
            parents[a.max(b) as usize] = a.min(b);
        }
        // Parents come first, so each entry can be overwritten with its new number in one pass.
        self.count = 0;
        for vertex in 0..parents.len() {
            let parent = parents[vertex] as usize;
            parents[vertex] = if parent == vertex { self.count as u32 } else { parents[parent] };
            self.count += usize::from(parent == vertex);
        }
        for vertex in self.hexes.as_flattened_mut().iter_mut() {
            *vertex = parents[*vertex as usize];
        }
    }
}
