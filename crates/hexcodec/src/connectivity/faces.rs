//! Cells of lower dimension that are faces, edges or corners of traversed cells.
//!
//! First come the vertices that they use, and then a flag for each face that has only such.

use super::front::Traversed;
use crate::support::logistic::{Logistic, context};
use crate::topology::{NONE, Turns, sorted};
use arith_coder::Channel;
use foldhash::fast::FixedState;
use mesh_core::Shape;
use std::collections::HashMap;
use std::collections::hash_map::Entry;

// The questions.
const IS_USED: u32 = 0;
const IS_LISTED: u32 = 1;

/// The vertices of a face, filled up with [`NONE`].
pub(crate) type Face = [u32; 4];

/// The faces of one shape that the mesh lists, in traversal order.
#[derive(Default)]
pub(crate) struct NamedFaces {
    /// As the first cell that has each face runs around it.
    pub(crate) corners: Vec<u32>,
    /// For the encoder: each one's number among those that it offered, and its turn.
    pub(crate) origins: Vec<(u32, u8)>,
}

/// Codes which of the `offered` are faces of the cells, but no more than `limit` and none twice.
/// The decoder offers none.
pub(crate) fn code_faces<C: Channel>(
    channel: &mut C,
    chunk: &Traversed,
    shape: Shape,
    offered: &[Face],
    limit: usize,
) -> NamedFaces {
    let mut named = NamedFaces::default();
    if channel.raw(1, (!offered.is_empty()).into()) == 0 {
        return named;
    }
    let width = shape.corner_count();
    let mut is_used = vec![false; chunk.points.len()];
    let mut numbers = HashMap::with_capacity_and_hasher(offered.len(), FixedState::default());
    for (face, number) in offered.iter().zip(0..) {
        numbers.entry(sorted(*face)).or_insert(number);
        for &vertex in &face[..width] {
            is_used[vertex as usize] = true;
        }
    }
    let mut model = Logistic::new(chunk.points.len() / 16);
    let faces = faces_on_used(channel, &mut model, chunk, shape, &mut is_used);
    // For each vertex, how many of its faces are listed so far, and how many are still to come.
    let mut counts = vec![[0u32; 2]; is_used.len()];
    for &vertex in faces.iter().flat_map(|(face, _)| &face[..width]) {
        counts[vertex as usize][1] += 1;
    }
    let mut history = 0;
    for (face, cells) in faces {
        let corners = &face[..width];
        let origin =
            (!C::DECODES).then(|| numbers.get(&sorted(face))).flatten().and_then(|&number| {
                Some((
                    number,
                    Turns::of(shape).between(corners, &offered[number as usize][..width])?,
                ))
            });
        let state = |at: usize| {
            let [listed, left] = counts[corners[at.min(width - 1)] as usize];
            4 * listed.min(6) + left.min(3)
        };
        let [a, b, c] = [state(0), state(1), state(2)];
        let inside = corners.iter().filter(|&&at| !chunk.is_on_border[at as usize]).count() as u32;
        let contexts = [
            context([cells.min(8), inside]),
            context([cells.min(2), history & 7]),
            context([cells.min(2), a.min(b).min(c), a.max(b).max(c)]),
        ];
        let is_listed = model.flag(channel, IS_LISTED, contexts, origin.is_some());
        history = history << 1 | u32::from(is_listed);
        for &vertex in corners {
            let [listed, left] = &mut counts[vertex as usize];
            *listed += u32::from(is_listed);
            *left -= 1;
        }
        if is_listed && named.corners.len() == limit * width {
            channel.reject();
        } else if is_listed {
            named.corners.extend(corners);
            named.origins.extend(origin);
        }
    }
    named
}

/// Codes `is_used` as the vertices appear. Gives the faces that have only used vertices, each with
/// the number of its cells.
fn faces_on_used(
    channel: &mut impl Channel,
    model: &mut Logistic,
    chunk: &Traversed,
    shape: Shape,
    is_used: &mut [bool],
) -> Vec<(Face, u32)> {
    let width = shape.corner_count();
    let places: Vec<_> = chunk.cells.shapes.iter().map(|&of| places_of(of, shape)).collect();
    let mut faces = Vec::<(Face, u32)>::new();
    let mut numbers = HashMap::<Face, usize, _>::with_hasher(FixedState::default());
    let mut next = 0;
    let mut history = 0;
    for cell in 0..chunk.cells.len() as u32 {
        let corners = chunk.cells.corners(cell);
        let newest = corners.iter().fold(0, |newest, &vertex| vertex.max(newest));
        while next <= newest {
            let earlier = corners.iter().filter(|&&vertex| vertex < next);
            let used = earlier.clone().filter(|&&vertex| is_used[vertex as usize]).count() as u32;
            let border = u32::from(chunk.is_on_border[next as usize]);
            let on_border = earlier.filter(|&&at| chunk.is_on_border[at as usize]).count() as u32;
            let contexts = [context([border, used, on_border]), context([border, history & 3])];
            let flag = &mut is_used[next as usize];
            *flag = model.flag(channel, IS_USED, contexts, *flag);
            history = history << 1 | u32::from(*flag);
            next += 1;
        }
        let used =
            corners.iter().rev().fold(0, |all, &at| all << 1 | u32::from(is_used[at as usize]));
        if (used.count_ones() as usize) < width {
            continue;
        }
        for (mask, places) in &places[chunk.cells.kinds[cell as usize] as usize] {
            if used & mask == *mask {
                let face = std::array::from_fn(|at| places.get(at).map_or(NONE, |&at| corners[at]));
                match numbers.entry(sorted(face)) {
                    Entry::Occupied(number) => faces[*number.get()].1 += 1,
                    Entry::Vacant(number) => {
                        number.insert(faces.len());
                        faces.push((face, 1));
                    }
                }
            }
        }
    }
    faces
}

/// The corners of each face of a cell that has this shape, as a set and as a list.
fn places_of(cell: Shape, face: Shape) -> Vec<(u32, Vec<usize>)> {
    let lists: Vec<Vec<usize>> = match face.dimension() {
        0 => (0..cell.corner_count()).map(|corner| vec![corner]).collect(),
        1 => cell.edges().iter().map(|edge| edge.to_vec()).collect(),
        _ => cell.sides().iter().map(|side| side.to_vec()).collect(),
    };
    let fitting = lists.into_iter().filter(|list| list.len() == face.corner_count());
    fitting.map(|list| (list.iter().map(|corner| 1 << corner).sum(), list)).collect()
}
