//! Where an element's nodes are: in the file, in the model and on its sides (Algorithms 8 and 9).

use mesh_core::{CellKind, Shape};
use std::collections::HashMap;
use std::sync::OnceLock;

/// The four shapes of element.
pub(crate) const SOLIDS: [Shape; 4] = [Shape::Tet, Shape::Pyr, Shape::Prism, Shape::Hex];

/// The shape that the last digit of a type code stands for.
pub(crate) fn shape_of_code(code: i32) -> Option<Shape> {
    SOLIDS.into_iter().find(|shape| shape.corner_count() as i32 == code % 10)
}

/// The corner of a side that meets corner `corner` of its partner, both counted from 0.
pub(crate) const fn facing_corner(corner: usize, flip: usize, corners: usize) -> usize {
    (flip + corners - 1 - corner) % corners
}

/// One shape at one degree.
#[derive(Debug)]
pub(crate) struct Reference {
    pub kind: CellKind,
    /// For each node in the file's order, its position in the model's.
    pub to_model: Vec<usize>,
    /// For each node in the model's order, its position in the file's.
    pub to_file: Vec<usize>,
    /// By side and flip.
    sides: Vec<Vec<Vec<usize>>>,
}

impl Reference {
    fn new(kind: CellKind) -> Self {
        let (lattice, shape) = (kind.lattice(), kind.shape());
        let mut to_model: Vec<_> = (0..lattice.len()).collect();
        to_model
            .sort_unstable_by_key(|&node| (lattice[node][2], lattice[node][1], lattice[node][0]));
        let mut to_file: Vec<_> = (0..lattice.len()).collect();
        to_file.sort_unstable_by_key(|&position| to_model[position]);

        let node_at: HashMap<_, _> =
            lattice.iter().map(|place| place.map(i32::from)).zip(0..).collect();
        let degree = kind.order() as i32;
        let side_nodes = |corners: &[usize], flip: usize| {
            let count = corners.len();
            let [origin, along, across] = [0, 1, count - 1].map(|corner| {
                let corner = if flip == 0 { corner } else { facing_corner(corner, flip, count) };
                shape.corners()[corners[corner]].map(i32::from)
            });
            let row_end = |v| if count == 3 { degree - v } else { degree };
            let places = (0..=degree).flat_map(|v| (0..=row_end(v)).map(move |u| (u, v)));
            let place = |(u, v): (i32, i32)| {
                [0, 1, 2].map(|x| (degree - u - v) * origin[x] + u * along[x] + v * across[x])
            };
            places.map(|uv| node_at[&place(uv)]).collect()
        };
        let flips = |side: &&[usize]| (0..=side.len()).map(|flip| side_nodes(side, flip)).collect();
        Self { kind, to_model, to_file, sides: shape.sides().iter().map(flips).collect() }
    }

    /// The model positions of a side's nodes, in rows that run from its first corner to its second.
    /// With a flip other than 0 they come in the order of the side that is joined to it.
    pub(crate) fn side_nodes(&self, side: usize, flip: usize) -> &[usize] {
        &self.sides[side][flip]
    }
}

/// The four shapes at a mesh's degree, each worked out when it is first needed.
#[derive(Debug)]
pub(crate) struct References {
    kinds: Vec<CellKind>,
    solids: [OnceLock<Reference>; 4],
}

impl References {
    pub(crate) fn new(degree: usize) -> Result<Self, mesh_core::Error> {
        let kinds = Shape::ALL.map(|shape| CellKind::new(shape, degree));
        Ok(Self { kinds: kinds.into_iter().collect::<Result<_, _>>()?, solids: Default::default() })
    }

    pub(crate) fn degree(&self) -> usize {
        self.kind(Shape::Hex).order()
    }

    pub(crate) fn kind(&self, shape: Shape) -> CellKind {
        self.kinds[shape as usize]
    }

    #[inline]
    pub(crate) fn of(&self, solid: Shape) -> &Reference {
        let index = solid as usize - Shape::Tet as usize;
        self.solids[index].get_or_init(|| Reference::new(self.kind(solid)))
    }
}

/// Where the corners are among the nodes that [`Reference::side_nodes`] lists. A triangle's last
/// corner is given twice.
pub(crate) const fn corner_places(degree: usize, nodes: usize) -> [usize; 4] {
    let is_quad = nodes == (degree + 1) * (degree + 1);
    [0, degree, nodes - 1, if is_quad { nodes - 1 - degree } else { nodes - 1 }]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corners_are_where_algorithm_9_puts_them() {
        for n in 1..=5 {
            let (references, m) = (References::new(n).unwrap(), n + 1);
            let triangle = m * (n + 2) / 2;
            let (top, lid) = (n * m * m, n * triangle);
            let expected = [
                vec![1, m, triangle, triangle * (n + 3) / 3],
                vec![1, m, m * m, n * m + 1, triangle * (2 * n + 3) / 3],
                vec![1, m, triangle, lid + 1, lid + m, m * triangle],
                vec![1, m, m * m, n * m + 1, top + 1, top + m, m * m * m, n * m * (n + 2) + 1],
            ];
            for (shape, expected) in SOLIDS.into_iter().zip(expected) {
                let found = references.of(shape).to_file[..shape.corner_count()].iter();
                assert_eq!(found.map(|place| place + 1).collect::<Vec<_>>(), expected, "{shape}");
            }
        }
    }

    #[test]
    fn flips_run_against_the_partner() {
        let facing = |flip| [0, 1, 2, 3].map(|corner| facing_corner(corner, flip, 4) + 1);
        let expected = [[1, 4, 3, 2], [2, 1, 4, 3], [3, 2, 1, 4], [4, 3, 2, 1]];
        assert_eq!([1, 2, 3, 4].map(facing), expected);
    }
}
