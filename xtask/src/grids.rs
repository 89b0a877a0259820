//! Generated meshes. Only +, -, * and / are used, so they are the same on any platform.

use anyhow::Result;
use mesh_core::{CellKind, Labels, Mesh, Shape};

/// A smooth map that bends the unit cube without folding it.
pub fn bend([x, y, z]: [f64; 3]) -> [f64; 3] {
    let hump = |t: f64| t * (1.0 - t) / (1.0 + t * t);
    [
        x + 0.3 * hump(y) + 0.1 * z * z,
        y + 0.3 * hump(z) + 0.1 * x * z,
        z + 0.3 * hump(x) + 0.1 * x * y,
    ]
}

/// The unit cube as `size` hexahedra along each axis, with its nodes moved by `map`.
pub fn hexahedra(size: [usize; 3], map: fn([f64; 3]) -> [f64; 3]) -> Result<Mesh> {
    grid(size, map, Shape::Hex, &[0, 1, 2, 3, 4, 5, 6, 7])
}

/// The same with each hexahedron cut into six tetrahedra.
pub fn tetrahedra(size: [usize; 3], map: fn([f64; 3]) -> [f64; 3]) -> Result<Mesh> {
    let around_diagonal =
        [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]];
    grid(size, map, Shape::Tet, around_diagonal.as_flattened())
}

fn grid(
    size: [usize; 3],
    map: fn([f64; 3]) -> [f64; 3],
    shape: Shape,
    corners: &[usize],
) -> Result<Mesh> {
    let position = |place: [usize; 3]| map([0, 1, 2].map(|a| place[a] as f64 / size[a] as f64));
    let mut mesh = Mesh::new(3, places(size.map(|n| n + 1)).map(position).collect())?;
    let node = |place: [usize; 3], corner: usize| {
        let [i, j, k] = [0, 1, 2].map(|a| place[a] + usize::from(Shape::Hex.corners()[corner][a]));
        (i + (size[0] + 1) * (j + (size[1] + 1) * k)) as u32
    };
    let nodes: Vec<_> =
        places(size).flat_map(|place| corners.iter().map(move |&c| node(place, c))).collect();
    let labels = Labels::uniform(0, nodes.len() / shape.corner_count());
    mesh.add_cells(CellKind::linear(shape), nodes, labels)?;
    Ok(mesh)
}

fn places([x, y, z]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..z).flat_map(move |k| (0..y).flat_map(move |j| (0..x).map(move |i| [i, j, k])))
}

/// A random order of `count` items, the same for the same seed.
pub fn shuffled(count: usize, mut seed: u64) -> Vec<u32> {
    let mut order: Vec<_> = (0..count as u32).collect();
    for last in (1..count).rev() {
        // Knuth's 64-bit linear congruential generator, whose high bits are the good ones.
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        order.swap(last, (((seed >> 32) * (last as u64 + 1)) >> 32) as usize);
    }
    order
}
