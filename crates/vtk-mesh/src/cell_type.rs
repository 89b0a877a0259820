//! VTK's cell types and the order of their nodes.

use mesh_core::{CellKind, LatticePoint, Shape};

/// How a type number describes its cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// Linear and quadratic cells with a fixed number of nodes.
    Fixed,
    Lagrange,
    Bezier,
}

/// For each shape, the types that are linear, quadratic without face nodes, quadratic with them, and
/// Lagrange; 0 where there is none. The Bezier type is 7 after the Lagrange one.
const TYPES: [(Shape, [u32; 4]); 8] = [
    (Shape::Point, [1, 0, 0, 0]),
    (Shape::Line, [3, 21, 21, 68]),
    (Shape::Tri, [5, 22, 22, 69]),
    (Shape::Quad, [9, 23, 28, 70]),
    (Shape::Tet, [10, 24, 24, 71]),
    (Shape::Pyr, [14, 27, 0, 0]),
    (Shape::Prism, [13, 26, 32, 73]),
    (Shape::Hex, [12, 25, 29, 72]),
];
const TO_BEZIER: u32 = 7;
pub(crate) const EMPTY: u32 = 0;
pub(crate) const POLYVERTEX: u32 = 2;
pub(crate) const POLYLINE: u32 = 4;
pub(crate) const STRIP: u32 = 6;
pub(crate) const POLYGON: u32 = 7;
pub(crate) const PIXEL: u32 = 8;
pub(crate) const VOXEL: u32 = 11;
const PYRAMID: u32 = 14;
pub(crate) const PENTAGONAL_PRISM: u32 = 15;
pub(crate) const HEXAGONAL_PRISM: u32 = 16;
const CUBIC_LINE: u32 = 35;
pub(crate) const POLYHEDRON: u32 = 42;

/// A kind of cell as VTK stores it.
#[derive(Clone, Debug)]
pub(crate) struct CellType {
    pub number: u32,
    pub kind: CellKind,
    pub family: Family,
    /// The model's position for each node in VTK's order.
    pub positions: Vec<usize>,
}

/// The model's position for each node of such a cell in VTK's order, if VTK has the cell. The two
/// orders of a quadratic cell may differ, so `as_lagrange` chooses.
pub fn node_positions(kind: CellKind, as_lagrange: bool) -> Option<Vec<usize>> {
    let family = if as_lagrange { Family::Lagrange } else { Family::Fixed };
    let own = CellType::of_kind(kind, family, false);
    (own.kind == kind).then_some(own.positions)
}

impl CellType {
    /// `old_hexahedra` is set for files from before VTK 9 changed the order of their edges.
    pub(crate) fn of_number(
        number: u32,
        nodes: usize,
        old_hexahedra: bool,
    ) -> Result<Self, String> {
        let special =
            |kind, places: &[LatticePoint]| Ok(Self::new(number, kind, Family::Fixed, places));
        let (linear, box_corners) =
            (CellKind::linear, [0, 1, 3, 2, 4, 5, 7, 6].map(|c| Shape::Hex.corners()[c]));
        match (number, nodes) {
            (POLYGON, 3) => return special(linear(Shape::Tri), Shape::Tri.corners()),
            (POLYGON, 4) => return special(linear(Shape::Quad), Shape::Quad.corners()),
            (PIXEL, 4) => return special(linear(Shape::Quad), &box_corners[..4]),
            (VOXEL, 8) => return special(linear(Shape::Hex), &box_corners),
            (CUBIC_LINE, 4) => {
                return special(highest_within(Shape::Line, 4), &places(Shape::Line, 3, false));
            }
            // Gmsh writes its own quadratic pyramid, in its own order, under the linear type.
            (PYRAMID, 14) => {
                let places = places_of(Shape::Pyr, 2, "01 03 04 12 14 23 24 34", "0123");
                return special(quadratic(Shape::Pyr), &places);
            }
            _ => {}
        }
        let found = TYPES.iter().find_map(|&(shape, [first, incomplete, complete, any])| {
            let of_any_order = || highest_within(shape, nodes);
            match number {
                0 => None,
                _ if number == first => Some((linear(shape), Family::Fixed)),
                _ if number == incomplete => {
                    Some((CellKind::incomplete_quadratic(shape), Family::Fixed))
                }
                _ if number == complete => Some((quadratic(shape), Family::Fixed)),
                _ if number == any => Some((of_any_order(), Family::Lagrange)),
                _ => {
                    (any > 0 && number == any + TO_BEZIER).then(|| (of_any_order(), Family::Bezier))
                }
            }
        });
        match found {
            Some((kind, family)) if kind.node_count() == nodes => {
                Ok(Self::regular(number, kind, family, old_hexahedra))
            }
            Some((kind, Family::Fixed)) => Err(format!(
                "cell type {number} ({kind}) has {} nodes, not {nodes}",
                kind.node_count()
            )),
            Some((kind, _)) => Err(format!(
                "cell type {number} ({}) with {nodes} nodes is not supported: it must have every \
                 node of one order, in all directions",
                kind.shape()
            )),
            None => Err(format!(
                "cell type {number} ({}) with {nodes} nodes is not supported",
                name(number)
            )),
        }
    }

    /// The type to write, of the wanted family if it has the kind. A curved pyramid has none, and
    /// gets the one that holds the most of its nodes, so `kind` may differ from the one asked for.
    pub(crate) fn of_kind(kind: CellKind, wanted: Family, old_hexahedra: bool) -> Self {
        if kind.is_polytope() {
            let number = if kind == CellKind::POLYGON { POLYGON } else { POLYHEDRON };
            return Self { number, kind, family: Family::Fixed, positions: vec![0] };
        }
        let (shape, order) = (kind.shape(), kind.order());
        let [first, incomplete, complete, any] = TYPES[shape as usize].1;
        let (number, family) = match (order, wanted) {
            _ if kind.is_incomplete() => (incomplete, Family::Fixed),
            (2.., _) if shape == Shape::Pyr => return Self::lesser_pyramid(kind),
            (1, _) if any == 0 => (first, Family::Fixed),
            (1, Family::Fixed) => (first, Family::Fixed),
            (2, Family::Fixed) => (complete, Family::Fixed),
            (_, Family::Bezier) => (any + TO_BEZIER, Family::Bezier),
            _ => (any, Family::Lagrange),
        };
        Self::regular(number, kind, family, old_hexahedra)
    }

    /// The linear solid that a cell must be which has more nodes than its own linear type. Some
    /// programs call all their cells tetrahedra.
    pub(crate) fn of_mistyped(number: u32, nodes: usize) -> Option<Self> {
        let solids = || TYPES.iter().filter(|(shape, _)| shape.dimension() == 3);
        solids().find(|(shape, types)| types[0] == number && shape.corner_count() < nodes)?;
        let &(shape, _) = solids().find(|(shape, _)| shape.corner_count() == nodes)?;
        Some(Self::of_kind(CellKind::linear(shape), Family::Fixed, false))
    }

    /// The cell of the same shape that has this many nodes, of the same type if that can be.
    pub(crate) fn with_nodes(&self, nodes: usize, old_hexahedra: bool) -> Option<Self> {
        let shape = Some(self.kind).filter(|kind| !kind.is_polytope())?.shape();
        let own = Self::of_number(self.number, nodes, old_hexahedra).ok();
        own.filter(|own| own.kind.shape() == shape).or_else(|| {
            let kinds = [highest_within(shape, nodes), CellKind::incomplete_quadratic(shape)];
            let kind = kinds.into_iter().find(|kind| kind.node_count() == nodes)?;
            Some(Self::of_kind(kind, Family::Fixed, old_hexahedra)).filter(|own| own.kind == kind)
        })
    }

    /// Makes it the type of files that hold the mirror image of each cell.
    pub(crate) fn mirror(&mut self) {
        if self.kind.shape() == Shape::Prism {
            let mirror = self.kind.mirror();
            self.positions = self.positions.iter().map(|&position| mirror[position]).collect();
        }
    }

    fn lesser_pyramid(full: CellKind) -> Self {
        let has_midpoints = full.order().is_multiple_of(2);
        let kind = if has_midpoints {
            CellKind::incomplete_quadratic(Shape::Pyr)
        } else {
            CellKind::linear(Shape::Pyr)
        };
        let mut lesser = Self::of_kind(kind, Family::Fixed, false);
        let (few, all, scale) =
            (kind.lattice(), full.lattice(), (full.order() / kind.order()) as u8);
        for position in &mut lesser.positions {
            let place = few[*position].map(|x| x * scale);
            *position = all.iter().position(|&own| own == place).expect("the lattices nest");
        }
        lesser
    }

    fn regular(number: u32, kind: CellKind, family: Family, old_hexahedra: bool) -> Self {
        let mut places =
            places(kind.shape(), kind.order(), old_hexahedra && family != Family::Fixed);
        places.truncate(kind.node_count());
        Self::new(number, kind, family, &places)
    }

    fn new(number: u32, kind: CellKind, family: Family, places: &[LatticePoint]) -> Self {
        let positions = kind.positions_of(places).expect("VTK's order covers the lattice");
        Self { number, kind, family, positions }
    }

    /// Whether the order of its nodes depends on the file's version.
    pub(crate) fn changed_in_vtk_9(&self) -> bool {
        self.kind.shape() == Shape::Hex && self.kind.order() > 1 && self.family != Family::Fixed
    }
}

/// The complete cell of the highest order that has no more than this many nodes.
fn highest_within(shape: Shape, nodes: usize) -> CellKind {
    let kinds = (1..=CellKind::MAX_ORDER).filter_map(|order| CellKind::new(shape, order).ok());
    kinds.take_while(|kind| kind.node_count() <= nodes).last().unwrap_or(CellKind::linear(shape))
}

fn quadratic(shape: Shape) -> CellKind {
    CellKind::new(shape, 2).expect("2 is an order")
}

const fn name(number: u32) -> &'static str {
    match number {
        PIXEL => "pixel",
        VOXEL => "voxel",
        PENTAGONAL_PRISM => "pentagonal prism",
        HEXAGONAL_PRISM => "hexagonal prism",
        30 => "quadratic-linear quadrilateral",
        31 => "quadratic-linear wedge",
        33 => "biquadratic-quadratic hexahedron",
        34 => "biquadratic triangle",
        CUBIC_LINE => "cubic line",
        36 => "quadratic polygon",
        37 => "triquadratic pyramid",
        41 => "convex point set",
        74 => "Lagrange pyramid",
        81 => "Bezier pyramid",
        _ => "unknown",
    }
}

/// The corners, then the nodes inside edges, faces and the cell.
fn places(shape: Shape, order: usize, old_hexahedra: bool) -> Vec<LatticePoint> {
    const HEX_FACES: &str = "0374 1265 0154 3267 0123 4567";
    let (edges, faces) = match shape {
        _ if order == 0 => return vec![[0; 3]],
        Shape::Point => ("", ""),
        Shape::Line => ("01", ""),
        Shape::Tri => ("01 12 20", "012"),
        Shape::Quad => ("01 12 32 03", "0123"),
        Shape::Tet => ("01 12 20 03 13 23", "013 231 032 021"),
        Shape::Pyr => ("01 12 23 30 04 14 24 34", ""),
        Shape::Prism => ("01 12 20 34 45 53 03 14 25", "012 345 0143 1254 2035"),
        Shape::Hex if old_hexahedra => ("01 12 32 03 45 56 76 47 04 15 37 26", HEX_FACES),
        Shape::Hex => ("01 12 32 03 45 56 76 47 04 15 26 37", HEX_FACES),
    };
    let mut all = places_of(shape, order as u8, edges, faces);
    match shape {
        Shape::Tet if order >= 4 => {
            all.extend(places(shape, order - 4, false).iter().map(|p| p.map(|x| x + 1)))
        }
        Shape::Prism | Shape::Hex => {
            let layer = rows(order as u8, shape == Shape::Prism);
            all.extend((1..order as u8).flat_map(|k| layer.iter().map(move |&[i, j]| [i, j, k])));
        }
        _ => {}
    }
    all
}

/// The corners and the nodes inside some edges and faces, each named by its corners' digits.
fn places_of(shape: Shape, order: u8, edges: &str, faces: &str) -> Vec<LatticePoint> {
    let mut all: Vec<_> = shape.corners().iter().map(|corner| corner.map(|x| x * order)).collect();
    for part in edges.split_whitespace().chain(faces.split_whitespace()).map(str::as_bytes) {
        let steps = match part.len() {
            2 => (1..order).map(|i| [i, 0]).collect(),
            // Only a prism's triangles go by rows; the others spiral inwards.
            3 if shape != Shape::Prism && order >= 3 => {
                let inner = places(Shape::Tri, usize::from(order) - 3, false);
                inner.iter().map(|&[i, j, _]| [i + 1, j + 1]).collect()
            }
            sides => rows(order, sides == 3),
        };
        let [a, b, c] =
            [0, 1, part.len() - 1].map(|at| shape.corners()[usize::from(part[at] - b'0')]);
        let place = |[i, j]: [u8; 2]| {
            [0, 1, 2].map(|x| a[x] * order + i * b[x] + j * c[x] - (i + j) * a[x])
        };
        all.extend(steps.into_iter().map(place));
    }
    all
}

/// The inside of a square or a triangle, row by row.
fn rows(order: u8, is_triangle: bool) -> Vec<[u8; 2]> {
    let row = |j| (1..if is_triangle { order - j } else { order }).map(move |i| [i, j]);
    (1..order).flat_map(row).collect()
}
