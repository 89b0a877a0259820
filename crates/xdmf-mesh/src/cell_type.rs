//! The names and codes of the types of cell. Their nodes are in VTK's order.

use mesh_core::{CellKind, Shape};

pub(crate) const POLYVERTEX: u32 = 1;
pub(crate) const POLYLINE: u32 = 2;
pub(crate) const POLYGON: u32 = 3;
pub(crate) const POLYHEDRON: u32 = 16;

/// The code in a mixed topology, the shape, the nodes, and the name with its synonyms.
const TYPES: [(u32, Shape, usize, &[&str]); 18] = [
    (POLYVERTEX, Shape::Point, 1, &["Polyvertex"]),
    (POLYLINE, Shape::Line, 2, &["Polyline"]),
    (4, Shape::Tri, 3, &["Triangle"]),
    (5, Shape::Quad, 4, &["Quadrilateral"]),
    (6, Shape::Tet, 4, &["Tetrahedron"]),
    (7, Shape::Pyr, 5, &["Pyramid"]),
    (8, Shape::Prism, 6, &["Wedge"]),
    (9, Shape::Hex, 8, &["Hexahedron"]),
    (34, Shape::Line, 3, &["Edge_3"]),
    (35, Shape::Quad, 9, &["Quadrilateral_9", "Quad_9"]),
    (36, Shape::Tri, 6, &["Triangle_6", "Tri_6"]),
    (37, Shape::Quad, 8, &["Quadrilateral_8", "Quad_8"]),
    (38, Shape::Tet, 10, &["Tetrahedron_10", "Tet_10"]),
    (39, Shape::Pyr, 13, &["Pyramid_13"]),
    (40, Shape::Prism, 15, &["Wedge_15"]),
    (41, Shape::Prism, 18, &["Wedge_18"]),
    (48, Shape::Hex, 20, &["Hexahedron_20", "Hex_20"]),
    (50, Shape::Hex, 27, &["Hexahedron_27", "Hex_27"]),
];

#[derive(Clone, Copy, Debug)]
pub(crate) struct CellType {
    pub(crate) code: u32,
    pub(crate) name: &'static str,
    pub(crate) kind: CellKind,
}

impl CellType {
    fn at(place: usize) -> Option<Self> {
        let (code, shape, nodes, names) = TYPES[place];
        Some(Self { code, name: names[0], kind: CellKind::with_node_count(shape, nodes)? })
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        let has_name = |names: &[&str]| names.iter().any(|own| own.eq_ignore_ascii_case(name));
        Self::at(TYPES.iter().position(|(.., names)| has_name(names))?)
    }

    pub(crate) fn of_code(code: u32) -> Option<Self> {
        Self::at(TYPES.iter().position(|own| own.0 == code)?)
    }

    /// The type to write for a kind of order 1 or 2. A pyramid's lacks the node in its base.
    pub(crate) fn of_kind(kind: CellKind) -> Self {
        if kind.is_polytope() {
            let code = if kind == CellKind::POLYGON { POLYGON } else { POLYHEDRON };
            return Self { code, name: "Mixed", kind };
        }
        let fits = |own: &(_, Shape, usize, _)| own.1 == kind.shape() && own.2 <= kind.node_count();
        let places = (0..TYPES.len()).filter(|&place| fits(&TYPES[place]));
        places
            .max_by_key(|&place| TYPES[place].2)
            .and_then(Self::at)
            .expect("each shape has a type")
    }

    /// Whether a count follows its code.
    pub(crate) const fn is_counted(self) -> bool {
        matches!(self.code, POLYVERTEX | POLYLINE | POLYGON | POLYHEDRON)
    }
}
