//! The types of element, and the order of their nodes.

use mesh_core::{CellKind, Error, LatticePoint, Shape};
use std::array::from_fn;

pub(crate) const MIXED: i64 = 20;
pub(crate) const NGON: i64 = 22;
pub(crate) const NFACE: i64 = 23;

/// Each shape's codes for the orders 1 to 4, and then for its incomplete quadratic cell.
const CODES: [(Shape, [i64; 5]); 8] = [
    (Shape::Point, [2; 5]),
    (Shape::Line, [3, 4, 24, 40, 4]),
    (Shape::Tri, [5, 6, 26, 42, 6]),
    (Shape::Quad, [7, 9, 28, 44, 8]),
    (Shape::Tet, [10, 11, 30, 47, 11]),
    (Shape::Pyr, [12, 13, 33, 50, 21]),
    (Shape::Prism, [14, 16, 36, 53, 15]),
    (Shape::Hex, [17, 19, 39, 56, 18]),
];

fn all() -> impl Iterator<Item = (i64, CellKind)> {
    CODES.into_iter().flat_map(|(shape, codes)| {
        let complete = (1..=4).filter_map(move |order| CellKind::new(shape, order).ok());
        codes.into_iter().zip(complete.chain([CellKind::incomplete_quadratic(shape)]))
    })
}

pub(crate) fn kind_of(code: i64) -> Option<CellKind> {
    all().find(|&(own, _)| own == code).map(|(_, kind)| kind)
}

pub(crate) fn code_of(kind: CellKind) -> Option<i64> {
    all().find(|&(_, own)| own == kind).map(|(code, _)| code)
}

/// Version 3.0 alone put the 13-node pyramid before the 14-node one.
pub(crate) fn modern_code(code: i64, version: f64) -> i64 {
    match code {
        _ if !(2.999..3.099).contains(&version) => code,
        13 => 21,
        14..=21 => code - 1,
        _ => code,
    }
}

/// The corners of the faces, as the nodes inside them are listed: the base, those around it, the top.
const fn faces(shape: Shape) -> &'static [&'static [usize]] {
    match shape {
        Shape::Point | Shape::Line => &[],
        Shape::Tri => &[&[0, 1, 2]],
        Shape::Quad => &[&[0, 1, 2, 3]],
        Shape::Tet => &[&[0, 1, 2], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
        Shape::Pyr => &[&[0, 1, 2, 3], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
        Shape::Prism => &[&[0, 1, 2], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5], &[3, 4, 5]],
        Shape::Hex => &[
            &[0, 1, 2, 3],
            &[0, 1, 5, 4],
            &[1, 2, 6, 5],
            &[2, 3, 7, 6],
            &[3, 0, 4, 7],
            &[4, 5, 6, 7],
        ],
    }
}

/// The places inside a triangle or quadrilateral with `steps` along an edge, up to 4.
const fn spiral(corners: usize, steps: u8) -> &'static [[u8; 2]] {
    match (corners, steps) {
        (3, 3) | (4, 2) => &[[1, 1]],
        (3, 4) => &[[1, 1], [2, 1], [1, 2]],
        (4, 3) => &[[1, 1], [2, 1], [2, 2], [1, 2]],
        (4, 4) => &[[1, 1], [2, 1], [3, 1], [3, 2], [3, 3], [2, 3], [1, 3], [1, 2], [2, 2]],
        _ => &[],
    }
}

/// The position in the model's order of each node of an element. CGNS lists corners, edges and faces, and
/// then the inside in layers.
pub(crate) fn positions(kind: CellKind) -> Result<Vec<usize>, Error> {
    let shape = kind.shape();
    let order = kind.order() as u8;
    // The place that lies `steps` from a corner towards each of two others.
    let towards = |origin: usize, ends: [usize; 2], steps: [u8; 2]| -> LatticePoint {
        let [origin, first, second] = [origin, ends[0], ends[1]].map(|at| shape.corners()[at]);
        from_fn(|x| {
            order * origin[x] + steps[0] * first[x] + steps[1] * second[x]
                - (steps[0] + steps[1]) * origin[x]
        })
    };
    let mut places: Vec<_> = shape.corners().iter().map(|at| at.map(|x| x * order)).collect();
    for &[from, to] in shape.edges() {
        places.extend((1..order).map(|step| towards(from, [to, to], [step, 0])));
    }
    for face in faces(shape) {
        let ends = [face[1], face[face.len() - 1]];
        places.extend(spiral(face.len(), order).iter().map(|&steps| towards(face[0], ends, steps)));
    }
    for layer in (1..order).filter(|_| shape.dimension() == 3) {
        let steps = if matches!(shape, Shape::Tet | Shape::Pyr) { order - layer } else { order };
        places.extend(spiral(faces(shape)[0].len(), steps).iter().map(|&[i, j]| [i, j, layer]));
    }
    places.truncate(kind.node_count());
    kind.positions_of(&places)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_places(code: i64, count: usize) -> String {
        let kind = kind_of(code).unwrap();
        let lattice = kind.lattice();
        let positions = positions(kind).unwrap();
        let words = positions[positions.len() - count..]
            .iter()
            .map(|&at| lattice[at].map(|x| x.to_string()).concat());
        words.collect::<Vec<_>>().join(" ")
    }

    /// The places are those of reference cells that Gmsh has written.
    #[test]
    fn inner_nodes_are_where_gmsh_puts_them() {
        assert!(all().all(|(_, kind)| positions(kind).is_ok()));
        assert_eq!(last_places(19, 7), "110 101 211 121 011 112 111");
        assert_eq!(last_places(47, 13), "110 210 120 101 201 102 211 121 112 021 011 012 111");
        assert_eq!(last_places(50, 14), "311 321 212 231 131 122 021 011 012 111 211 221 121 112");
    }
}
