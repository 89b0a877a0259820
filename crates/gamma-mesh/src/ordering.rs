//! The order of the nodes in a curved cell, and the `…Ordering` blocks that declare it.

use crate::Error;
use crate::keyword::{Keyword, Role};
use mesh_core::{CellKind, Column, LatticePoint, Shape, Table};

/// The integers in one row of an `…Ordering` block.
pub(crate) const fn tuple_len(shape: Shape) -> usize {
    match shape {
        Shape::Point | Shape::Line => 1,
        Shape::Quad => 2,
        Shape::Tri | Shape::Hex | Shape::Pyr => 3,
        Shape::Tet | Shape::Prism => 4,
    }
}

/// How many lattice coordinates are weights of corners; a tuple then starts with the remaining weight.
const fn weighted_axes(shape: Shape) -> usize {
    match shape {
        Shape::Tri | Shape::Prism => 2,
        Shape::Tet => 3,
        _ => 0,
    }
}

fn tuple(kind: CellKind, place: LatticePoint) -> impl Iterator<Item = i64> {
    let (place, axes) = (place.map(i64::from), weighted_axes(kind.shape()));
    let first = (axes > 0).then(|| kind.order() as i64 - place[..axes].iter().sum::<i64>());
    first.into_iter().chain(place).take(tuple_len(kind.shape()))
}

/// Where each node of a cell sits, in the file's order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ordering {
    kind: CellKind,
    places: Vec<LatticePoint>,
}

impl Ordering {
    /// The order of files that declare none: corners, edges, faces, interior.
    pub(crate) fn usual(kind: CellKind) -> Self {
        let mut places = kind.lattice();
        let corners = kind.shape().corner_count();
        let ends: Vec<_> = places[..corners].iter().map(|place| place.map(i32::from)).collect();
        let (edges, faces) = edges_and_faces(kind);
        places[corners..].sort_by_key(|place| {
            let to = |corner: usize, end: [i32; 3]| [0, 1, 2].map(|x| end[x] - ends[corner][x]);
            let place = place.map(i32::from);
            let on_edge = |&[a, b]: &[usize; 2]| cross(to(a, ends[b]), to(a, place)) == [0; 3];
            let on_face = |&[a, b, c]: &[usize; 3]| {
                dot(cross(to(a, ends[b]), to(a, ends[c])), to(a, place)) == 0
            };
            let distance = |corner: usize| dot(to(corner, place), to(corner, place));
            match (edges.iter().position(on_edge), faces.iter().position(on_face)) {
                (Some(edge), _) => (edge, distance(edges[edge][0])),
                // Gmsh lists the three inside a face of a tetrahedron as it lists their corners.
                (None, Some(face)) if kind.shape() == Shape::Tet => {
                    let weights: Vec<_> = tuple(kind, place.map(|x| x as u8)).collect();
                    let nearest = (0..3).max_by_key(|&n| weights[faces[face][n as usize]]);
                    (edges.len() + face, nearest.unwrap_or(0))
                }
                (None, face) => (edges.len() + face.unwrap_or(faces.len()), 0),
            }
        });
        Self { kind, places }
    }

    /// Whether files or documents bear out the usual order.
    pub(crate) fn usual_is_confirmed(kind: CellKind) -> bool {
        match kind.shape() {
            Shape::Point | Shape::Line => true,
            Shape::Tri | Shape::Tet => kind.order() <= 4,
            Shape::Quad | Shape::Hex => kind.order() <= 2,
            Shape::Prism | Shape::Pyr => kind.order() == 1,
        }
    }

    pub(crate) fn from_column(kind: CellKind, column: &Column) -> Result<Self, Error> {
        let (len, skipped) = (tuple_len(kind.shape()), weighted_axes(kind.shape()).min(1));
        let place = |row: usize| {
            let given = (row * len..(row + 1) * len).map(|at| column.values.integer(at));
            let mut place = [0; 3];
            for (axis, value) in place.iter_mut().zip(given.clone().skip(skipped)) {
                *axis = value?.try_into().ok()?;
            }
            given.eq(tuple(kind, place).map(Some)).then_some(place)
        };
        let places = (0..column.values.len() / len).map(|row| {
            place(row)
                .ok_or_else(|| Error::invalid(format!("row {} is no place in a {kind}", row + 1)))
        });
        let places: Vec<_> = places.collect::<Result<_, _>>()?;
        kind.positions_of(&places)?;
        Ok(Self { kind, places })
    }

    pub(crate) fn to_column(&self) -> Column {
        let tuples = self.places.iter().flat_map(|&place| tuple(self.kind, place));
        Column::new("", tuple_len(self.kind.shape()), tuples.collect::<Vec<_>>())
    }

    /// The order that one of these tables declares.
    pub(crate) fn declared(kind: CellKind, tables: &[Table]) -> Option<Self> {
        let name = Keyword::with_role(Role::Ordering(kind))?.table_name();
        let table = tables.iter().find(|table| table.name == name)?;
        Self::from_column(kind, table.columns.first()?).ok()
    }

    /// The order of a `…NodesPositions` block, if those are the nodes of this kind of cell.
    ///
    /// A row is that of an `…Ordering` block over the order, but an edge's has two weights.
    pub(crate) fn from_references(kind: CellKind, column: &Column) -> Option<Self> {
        /// Of a step on the lattice. It lets 0.333 pass for a third.
        const ROUNDING: f64 = 5e-3;
        let skipped = usize::from(kind.shape() == Shape::Line);
        let kept = (0..column.values.len()).filter(|at| at % column.width >= skipped);
        let steps = kept.map(|at| {
            let steps = column.values.real(at) * kind.order() as f64;
            ((steps - steps.round()).abs() < ROUNDING).then_some(steps.round() as i64)
        });
        let steps: Vec<_> = steps.collect::<Option<_>>()?;
        Self::from_column(kind, &Column::new("", tuple_len(kind.shape()), steps)).ok()
    }

    pub(crate) fn to_references(&self) -> Column {
        let order = self.kind.order() as i64;
        let is_line = self.kind.shape() == Shape::Line;
        let steps = self.places.iter().flat_map(|&place| {
            is_line
                .then_some(order - i64::from(place[0]))
                .into_iter()
                .chain(tuple(self.kind, place))
        });
        let references: Vec<_> = steps.map(|steps| steps as f64 / order as f64).collect();
        Column::new("", references.len() / self.places.len(), references)
    }

    /// The model's position of each of the file's nodes; `None` if the orders agree.
    pub(crate) fn positions(&self) -> Option<Vec<usize>> {
        self.kind.positions_of(&self.places).ok().filter(|positions| !positions.is_sorted())
    }
}

/// The edges in their order and direction, and three corners of each face.
#[rustfmt::skip]
fn edges_and_faces(kind: CellKind) -> (&'static [[usize; 2]], &'static [[usize; 3]]) {
    const TET_FACES: &[[usize; 3]] = &[[0, 2, 1], [0, 1, 3], [0, 3, 2], [3, 1, 2]];
    match kind.shape() {
        Shape::Tet if kind.order() > 2 => (&[[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]], TET_FACES),
        Shape::Pyr => (Shape::Pyr.edges(), &[[0, 1, 2], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]),
        Shape::Prism => (
            &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
            &[[0, 1, 4], [1, 2, 5], [2, 0, 3], [0, 1, 2], [3, 4, 5]],
        ),
        Shape::Hex => (
            &[[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]],
            &[[0, 1, 2], [4, 5, 6], [0, 1, 5], [1, 2, 6], [2, 3, 7], [3, 0, 4]],
        ),
        shape => (shape.edges(), &[]),
    }
}

fn cross(a: [i32; 3], b: [i32; 3]) -> [i32; 3] {
    [(1, 2), (2, 0), (0, 1)].map(|(x, y)| a[x] * b[y] - a[y] * b[x])
}

fn dot(a: [i32; 3], b: [i32; 3]) -> i32 {
    (0..3).map(|x| a[x] * b[x]).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_orders_are_those_of_published_files() {
        let hex = "000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 \
                   001 201 221 021 110 112 101 211 121 011 111";
        let tet = "3000 0300 0030 0003 2100 1200 0210 0120 1020 2010 \
                   1002 2001 0012 0021 0102 0201 1110 1101 1011 0111";
        let gmsh_tet = "4000 0400 0040 0004 3100 2200 1300 0310 0220 0130 1030 2020 3010 \
                        1003 2002 3001 0013 0022 0031 0103 0202 0301 \
                        2110 1120 1210 2101 1201 1102 2011 1012 1021 0112 0211 0121 1111";
        let gmsh_tri = "400 040 004 310 220 130 031 022 013 103 202 301 211 121 112";
        for (shape, order, expected) in [
            (Shape::Tri, 4, gmsh_tri),
            (Shape::Tet, 4, gmsh_tet),
            (Shape::Line, 3, "0 3 1 2"),
            (Shape::Tri, 2, "200 020 002 110 011 101"),
            (Shape::Tri, 3, "300 030 003 210 120 021 012 102 201 111"),
            (Shape::Quad, 2, "00 20 22 02 10 21 12 01 11"),
            (Shape::Tet, 2, "2000 0200 0020 0002 1100 0110 1010 1001 0101 0011"),
            (Shape::Tet, 3, tet),
            (Shape::Hex, 2, hex),
            (Shape::Pyr, 2, "000 200 220 020 002 100 210 120 010 001 101 111 011 110"),
        ] {
            let kind = CellKind::new(shape, order).unwrap();
            let digits = expected.chars().filter_map(|c| c.to_digit(10)).map(i64::from);
            let column = Column::new("", tuple_len(shape), digits.collect::<Vec<_>>());
            assert_eq!(Ordering::usual(kind).to_column(), column, "{kind}");
            assert_eq!(Ordering::from_column(kind, &column).unwrap(), Ordering::usual(kind));
            let references = Ordering::usual(kind).to_references();
            assert_eq!(Ordering::from_references(kind, &references), Some(Ordering::usual(kind)));
        }
    }
}
