//! Gmsh's element types and the order of their nodes.

use mesh_core::{CellKind, LatticePoint, Shape};

/// The type numbers of a shape, from order 1 up.
const fn types(shape: Shape) -> &'static [i32] {
    match shape {
        Shape::Point => &[15],
        Shape::Line => &[1, 8, 26, 27, 28, 62, 63, 64, 65, 66],
        Shape::Tri => &[2, 9, 21, 23, 25, 42, 43, 44, 45, 46],
        Shape::Quad => &[3, 10, 36, 37, 38, 47, 48, 49, 50, 51],
        Shape::Tet => &[4, 11, 29, 30, 31, 71, 72, 73, 74, 75],
        Shape::Pyr => &[7, 14, 118, 119, 120, 121, 122, 123, 124],
        Shape::Prism => &[6, 13, 90, 91, 106, 107, 108, 109, 110],
        Shape::Hex => &[5, 12, 92, 93, 94, 95, 96, 97, 98],
    }
}

const INCOMPLETE: [(i32, Shape); 4] =
    [(16, Shape::Quad), (17, Shape::Hex), (18, Shape::Prism), (19, Shape::Pyr)];

/// A kind of cell as Gmsh stores it.
pub(crate) struct ElementType {
    pub number: i32,
    pub kind: CellKind,
    /// The model's position for each node in Gmsh's order.
    pub positions: Vec<usize>,
}

impl ElementType {
    /// `None` if the order is higher than Gmsh goes.
    pub(crate) fn of_kind(kind: CellKind) -> Option<Self> {
        let number = match kind.is_incomplete() {
            true => INCOMPLETE.iter().find(|(_, shape)| *shape == kind.shape())?.0,
            false => *types(kind.shape()).get(kind.order() - 1)?,
        };
        let mut places = places(kind.shape(), kind.order() as i32);
        places.truncate(kind.node_count());
        let places: Vec<LatticePoint> = places.iter().map(|place| place.map(|x| x as u8)).collect();
        let positions = kind.positions_of(&places).expect("Gmsh's order covers the lattice");
        Some(Self { number, kind, positions })
    }

    /// Fails with a sentence that says what the type is.
    pub(crate) fn of_number(number: i32) -> Result<Self, String> {
        let incomplete = INCOMPLETE.iter().find(|(own, _)| *own == number);
        let kind =
            incomplete.map(|&(_, shape)| CellKind::incomplete_quadratic(shape)).or_else(|| {
                Shape::ALL.into_iter().find_map(|shape| {
                    let order = types(shape).iter().position(|&own| own == number)? + 1;
                    CellKind::new(shape, order).ok()
                })
            });
        kind.and_then(Self::of_kind).ok_or_else(|| match number {
            20
            | 22
            | 24
            | 32
            | 33
            | 39..=41
            | 52..=61
            | 79..=83
            | 99..=105
            | 111..=117
            | 125..=131
            | 137 => {
                format!(
                    "element type {number} is an incomplete cell above order 2, which is not \
                     supported; mesh with Mesh.SecondOrderIncomplete = 0"
                )
            }
            34 | 35 => {
                format!("element type {number} is a polygon or polyhedron, which is not supported")
            }
            _ => format!("element type {number} is not known"),
        })
    }

    /// The same type for cells that the model has the other way round.
    pub(crate) fn turned(&self) -> Self {
        let mirror = self.kind.mirror();
        Self {
            positions: self.positions.iter().map(|&position| mirror[position]).collect(),
            ..*self
        }
    }

    /// Puts the nodes of some cells, in Gmsh's order, into the model's.
    pub(crate) fn to_model_order(&self, nodes: &mut [u32]) {
        if self.positions.is_sorted() {
            return;
        }
        let mut row = vec![0; self.positions.len()];
        for cell in nodes.chunks_exact_mut(row.len()) {
            row.copy_from_slice(cell);
            row.iter().zip(&self.positions).for_each(|(&node, &position)| cell[position] = node);
        }
    }
}

type Place = [i32; 3];

/// The edges and the faces, each as a string of corner digits.
const fn edges_and_faces(shape: Shape) -> (&'static str, &'static str) {
    match shape {
        Shape::Point => ("", ""),
        Shape::Line => ("01", ""),
        Shape::Tri => ("01 12 20", "012"),
        Shape::Quad => ("01 12 23 30", "0123"),
        Shape::Tet => ("01 12 20 30 32 31", "021 013 032 312"),
        Shape::Pyr => ("01 03 04 12 14 23 24 34", "014 304 124 234 0321"),
        Shape::Prism => ("01 02 03 12 14 25 34 35 45", "021 345 0143 0352 1254"),
        Shape::Hex => ("01 03 04 12 15 23 26 37 45 47 56 67", "0321 0154 0473 1265 2376 4567"),
    }
}

/// The corners, then the nodes inside edges, faces and the cell. Those inside a face or the cell
/// are ordered as a whole element of lower order.
fn places(shape: Shape, order: i32) -> Vec<Place> {
    if order <= 0 {
        return vec![[0; 3]; usize::from(order == 0)];
    }
    let corner = |digit: u8| shape.corners()[usize::from(digit - b'0')].map(i32::from);
    let on = |corners: &[u8], [i, j]: [i32; 2]| {
        let [a, b, c] = [corners[0], corners[1], corners[corners.len() - 1]].map(corner);
        [0, 1, 2].map(|x| a[x] * order + i * (b[x] - a[x]) + j * (c[x] - a[x]))
    };
    let mut all: Vec<_> = shape.corners().iter().map(|c| c.map(|x| i32::from(x) * order)).collect();
    let (edges, faces) = edges_and_faces(shape);
    for edge in edges.split_whitespace() {
        all.extend((1..order).map(|i| on(edge.as_bytes(), [i, 0])));
    }
    for face in faces.split_whitespace() {
        let inner = match face.len() {
            3 => places(Shape::Tri, order - 3),
            _ => places(Shape::Quad, order - 2),
        };
        all.extend(inner.iter().map(|&[i, j, _]| on(face.as_bytes(), [i + 1, j + 1])));
    }
    all.extend(interior(shape, order).iter().map(|place| place.map(|x| x + 1)));
    all
}

fn interior(shape: Shape, order: i32) -> Vec<Place> {
    match shape {
        Shape::Tet => places(shape, order - 4),
        Shape::Pyr => places(shape, order - 3),
        Shape::Hex => places(shape, order - 2),
        Shape::Prism => {
            let heights = places(Shape::Line, order - 2);
            let column = |[i, j, _]: Place| heights.iter().map(move |height| [i, j, height[0]]);
            places(Shape::Tri, order - 3).into_iter().flat_map(column).collect()
        }
        _ => Vec::new(),
    }
}
