//! The ways to list the corners of a cell of any shape.

use mesh_core::Shape;
use std::sync::OnceLock;

/// The most corners of a cell.
pub(crate) const MAX_CORNERS: usize = 8;

/// The corners of one cell, and then [`NONE`](super::NONE).
pub(crate) type Corners = [u32; MAX_CORNERS];

/// The symmetries of a shape. Under a turn, place s of the list holds corner `all[turn][s]`.
pub(crate) struct Turns {
    /// Those that keep the handedness come first, and each half is in lexical order.
    pub(crate) all: Vec<[u8; MAX_CORNERS]>,
    /// How many keep the handedness.
    pub(crate) rotations: usize,
}

impl Turns {
    pub(crate) fn of(shape: Shape) -> &'static Self {
        static ALL: [OnceLock<Turns>; 8] = [const { OnceLock::new() }; 8];
        ALL[shape as usize].get_or_init(|| {
            let mut all = Vec::new();
            extend(shape, [0; MAX_CORNERS], 0, &mut all);
            all.sort_by_key(|turn| is_mirrored(shape, turn));
            Self { rotations: all.len().div_ceil(2), all }
        })
    }

    /// The turn under which `corners` are listed as `listed`.
    pub(crate) fn between(&self, corners: &[u32], listed: &[u32]) -> Option<u8> {
        let fits = |turn: &[u8; MAX_CORNERS]| {
            listed.iter().zip(turn).all(|(&vertex, &corner)| corners[corner as usize] == vertex)
        };
        self.all.iter().position(fits).map(|turn| turn as u8)
    }
}

/// Finds all ways to fill the places from `place` on that take edges to edges.
fn extend(shape: Shape, mut turn: [u8; 8], place: usize, all: &mut Vec<[u8; 8]>) {
    if place == shape.corner_count() {
        return all.push(turn);
    }
    for corner in 0..shape.corner_count() {
        let fits = |(earlier, &other): (usize, &u8)| {
            corner != other as usize
                && are_joined(shape, earlier, place) == are_joined(shape, other as usize, corner)
        };
        if turn[..place].iter().enumerate().all(fits) {
            turn[place] = corner as u8;
            extend(shape, turn, place + 1, all);
        }
    }
}

/// Whether an edge joins two corners.
pub(crate) fn are_joined(shape: Shape, a: usize, b: usize) -> bool {
    shape.edges().iter().any(|&edge| edge == [a, b] || edge == [b, a])
}

fn is_mirrored(shape: Shape, turn: &[u8; MAX_CORNERS]) -> bool {
    let image = |at: usize| turn[shape.sides()[0][at]] as usize;
    match shape.dimension() {
        0 | 1 => turn[0] != 0,
        2 => image(1) != (image(0) + 1) % shape.corner_count(),
        _ => !shape.sides().iter().any(|side| {
            (0..side.len())
                .any(|start| (0..3).all(|at| side[(start + at) % side.len()] == image(at)))
        }),
    }
}
