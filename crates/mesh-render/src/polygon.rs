//! Cutting a polygon into triangles.

use mesh_core::vector::{add, cross, dot, sub};

/// Looking for ears takes cubic time at worst, so larger polygons are drawn as fans.
const MOST_CORNERS: usize = 256;

/// Twice the vector area.
pub(crate) fn normal(ring: &[[f64; 3]]) -> [f64; 3] {
    let spokes = |edge: &[[f64; 3]]| cross(sub(edge[0], ring[0]), sub(edge[1], ring[0]));
    ring.windows(2).map(spokes).fold([0.0; 3], add)
}

/// Triangles that cover the polygon even if it is not convex, as places in the ring.
pub(crate) fn triangles(ring: &[[f64; 3]]) -> Vec<[usize; 3]> {
    let up = normal(ring);
    let turn =
        |a: usize, b: usize, c: usize| dot(cross(sub(ring[b], ring[a]), sub(ring[c], ring[a])), up);
    let mut left: Vec<usize> = (0..ring.len()).collect();
    let mut all = Vec::new();
    while (4..=MOST_CORNERS).contains(&left.len()) {
        let corner = |at: usize| [at, at + 1, at + 2].map(|at| left[at % left.len()]);
        let is_ear = |&at: &usize| {
            let [a, b, c] = corner(at);
            let is_inside = |&other: &usize| {
                ![a, b, c].iter().any(|&own| ring[own] == ring[other])
                    && [[a, b], [b, c], [c, a]]
                        .iter()
                        .all(|&[from, to]| turn(from, to, other) >= 0.0)
            };
            turn(a, b, c) > 0.0 && !left.iter().any(is_inside)
        };
        let Some(at) = (0..left.len()).find(is_ear) else { break };
        all.push(corner(at));
        left.remove((at + 1) % left.len());
    }
    all.extend(left[1..].windows(2).map(|edge| [left[0], edge[0], edge[1]]));
    all
}
