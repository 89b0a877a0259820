//! The words after `*ELEMENTS`.

use mesh_core::{CellKind, Shape};

/// A shape, its word in the specification and its word in the later dialect.
const TYPES: [(Shape, Option<&str>, &str); 5] = [
    (Shape::Line, None, "LINE"),
    (Shape::Tri, Some("TRI"), "TRIANGLE"),
    (Shape::Quad, Some("QUAD"), "QUAD"),
    (Shape::Tet, Some("TET"), "TET"),
    (Shape::Hex, Some("CUBIC"), "HEX"),
];

pub(crate) const NONUNIFORM: &str = "NONUNIFORM";

/// The shape that a word names, and whether only the later dialect has it. Vega takes any word that
/// starts with a known one, such as `TETS`.
pub(crate) fn parse(word: &[u8]) -> Option<(Shape, bool)> {
    let starts_with = |known: &str| {
        word.get(..known.len()).is_some_and(|start| start.eq_ignore_ascii_case(known.as_bytes()))
    };
    TYPES.into_iter().find_map(|(shape, specified, later)| {
        let is_later = starts_with(later) && specified != Some(later);
        (is_later || specified.is_some_and(starts_with)).then_some((shape, is_later))
    })
}

pub(crate) fn word(shape: Shape, is_later: bool) -> Option<&'static str> {
    let (_, specified, later) = TYPES.into_iter().find(|&(own, ..)| own == shape)?;
    if is_later { Some(later) } else { specified }
}

/// The kind of a `NONUNIFORM` element.
pub(crate) const fn by_node_count(dimension: usize, nodes: usize) -> Option<CellKind> {
    Some(CellKind::linear(match (dimension, nodes) {
        (2, 3) => Shape::Tri,
        (2, 4) => Shape::Quad,
        (2, 5..) => return Some(CellKind::POLYGON),
        (3, 4) => Shape::Tet,
        (3, 5) => Shape::Pyr,
        (3, 6) => Shape::Prism,
        (3, 8) => Shape::Hex,
        _ => return None,
    }))
}
