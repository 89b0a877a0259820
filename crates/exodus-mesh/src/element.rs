//! The types of element, the order of their nodes and the numbers of their sides.

use mesh_core::{CellKind, Error, LatticePoint, Shape};
use std::array::from_fn;

const SHAPES: [(&str, Shape); 15] = [
    ("HEX", Shape::Hex),
    ("TET", Shape::Tet),
    ("WED", Shape::Prism),
    ("PYR", Shape::Pyr),
    ("QUA", Shape::Quad),
    ("SHE", Shape::Quad),
    ("TRI", Shape::Tri),
    ("BAR", Shape::Line),
    ("BEA", Shape::Line),
    ("EDG", Shape::Line),
    ("TRU", Shape::Line),
    ("ROD", Shape::Line),
    ("SPH", Shape::Point),
    ("CIR", Shape::Point),
    ("NOD", Shape::Point),
];

/// The kind of cell that an element's first nodes make. It may have more, in its faces or its centre.
pub(crate) fn kind_of(name: &str, nodes: usize) -> Option<CellKind> {
    let name = name.to_ascii_uppercase();
    let (shape, kept) = match (SHAPES.iter().find(|(start, _)| name.starts_with(start))?.1, nodes) {
        (Shape::Quad, 2) => (Shape::Line, 2),
        (Shape::Quad, 3 | 6) if name.starts_with("SHE") => (Shape::Tri, nodes),
        (shape @ (Shape::Tri | Shape::Quad | Shape::Tet | Shape::Hex), _)
            if nodes == shape.corner_count() + 1 =>
        {
            (shape, nodes - 1)
        }
        (Shape::Tri, 7) => (Shape::Tri, 6),
        (Shape::Tet, 8) => (Shape::Tet, 4),
        (Shape::Tet, 11 | 14 | 15) => (Shape::Tet, 10),
        (Shape::Pyr, 18 | 19) => (Shape::Pyr, 13),
        (Shape::Prism, 16 | 20 | 21) => (Shape::Prism, 15),
        other => other,
    };
    CellKind::with_node_count(shape, kept).filter(|kind| kind.order() <= 2)
}

pub(crate) fn name_of(kind: CellKind, sides: Sides) -> String {
    let stem = match (kind.shape(), sides) {
        (Shape::Point, _) => return "SPHERE".into(),
        (Shape::Line, Sides::Plain) => "EDGE",
        (Shape::Line, Sides::TwoFaced) => "BAR",
        (Shape::Tri, Sides::Plain) => "TRI",
        (Shape::Tri, Sides::TwoFaced) => "TRISHELL",
        (Shape::Quad, Sides::Plain) => "QUAD",
        (Shape::Quad, Sides::TwoFaced) => "SHELL",
        // meshio cannot read `TETRA4`.
        (Shape::Tet, _) if kind.order() == 1 => return "TETRA".into(),
        (Shape::Tet, _) => "TETRA",
        (Shape::Pyr, _) => "PYRAMID",
        (Shape::Prism, _) => "WEDGE",
        (Shape::Hex, _) => "HEX",
    };
    format!("{stem}{}", kind.node_count())
}

/// The position in the model's order of each node of an element of order 1 or 2.
pub(crate) fn positions(kind: CellKind) -> Result<Vec<usize>, Error> {
    let shape = kind.shape();
    let corners = shape.corners();
    let mut places: Vec<LatticePoint> =
        corners.iter().map(|at| at.map(|x| x * kind.order() as u8)).collect();
    places.extend(shape.edges().iter().map(|&[a, b]| from_fn(|x| corners[a][x] + corners[b][x])));
    places.extend_from_slice(match shape {
        Shape::Quad | Shape::Pyr => &[[1, 1, 0]],
        Shape::Prism => &[[1, 0, 1], [1, 1, 1], [0, 1, 1]],
        Shape::Hex => {
            &[[1, 1, 1], [1, 1, 0], [1, 1, 2], [0, 1, 1], [2, 1, 1], [1, 0, 1], [1, 2, 1]]
        }
        _ => &[],
    });
    places.truncate(kind.node_count());
    kind.positions_of(&places)
}

/// How a block numbers the sides of its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sides {
    Plain,
    /// As shells and beams do: 1 is the element itself, 2 its back, and a shell's edges start at 3.
    TwoFaced,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Front,
    Back,
    /// Its position in [`Shape::sides`].
    Own(usize),
}

impl Sides {
    /// The sides in the order of their numbers, which start at 1.
    pub(crate) fn of(self, shape: Shape) -> Vec<Side> {
        let own: &[usize] = match shape {
            Shape::Point => &[],
            Shape::Line if self == Self::TwoFaced => &[],
            Shape::Line => &[0, 1],
            Shape::Tri => &[0, 1, 2],
            Shape::Quad => &[0, 1, 2, 3],
            Shape::Tet => &[1, 2, 3, 0],
            Shape::Pyr => &[1, 2, 3, 4, 0],
            Shape::Prism => &[0, 1, 2, 3, 4],
            Shape::Hex => &[1, 2, 3, 4, 0, 5],
        };
        let faces = [Side::Front, Side::Back].into_iter().filter(|_| self == Self::TwoFaced);
        faces.chain(own.iter().copied().map(Side::Own)).collect()
    }
}
