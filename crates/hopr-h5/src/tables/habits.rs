//! The choices that the format leaves to a writer.

use super::attributes::Counts;
use crate::build::Volume;
use crate::vector::{Point, add, compare, distance, sub};
use mesh_core::Shape;

/// A bit of [`Habits::flags`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Flag {
    Counter,
    Barycentres,
    UnitWeights,
    Fem,
    /// Nodes, and FEM vertices and edges, are numbered by position rather than by first use.
    SortedNodes,
    /// Curved sides have the types of straight ones.
    PlainSideTypes,
    /// The extra rows of a mortar have no BCID.
    BareMortarRows,
    NullPaddedNames,
    WideIntegers,
}

/// A list that is empty, or ends early, stands for zeros.
#[derive(Clone, Debug, Default)]
pub(crate) struct Habits {
    pub flags: u32,
    /// Which of [`Counts::attributes`] the file has.
    pub attributes: u64,
    /// For each element, bit n if side n is bilinear, and [`Self::ELEMENT`] if it is so itself.
    pub bilinear: Vec<u8>,
    /// For each of [`pairs`](super::pairs), 1 if the later side is the master.
    pub masters: Vec<u8>,
    /// The id of each node, if it follows from no flag.
    pub ids: Vec<i32>,
    /// The order in which each FEM vertex and edge lists its uses, and the direction of each edge.
    pub fem: Vec<u32>,
}

impl Habits {
    pub(crate) const ELEMENT: u8 = 1 << 6;

    /// Those of a file that is built from another format.
    pub(crate) fn own() -> Self {
        let mut habits = Self { attributes: Counts::OWN_ATTRIBUTES, ..Self::default() };
        for flag in [Flag::Counter, Flag::Barycentres, Flag::UnitWeights] {
            habits.set(flag, true);
        }
        habits
    }

    pub(crate) const fn has(&self, flag: Flag) -> bool {
        self.flags >> flag as u32 & 1 == 1
    }

    pub(crate) const fn set(&mut self, flag: Flag, on: bool) {
        self.flags = self.flags & !(1 << flag as u32) | (on as u32) << flag as u32;
    }

    pub(crate) fn bilinear_parts(&self, element: usize) -> u8 {
        self.bilinear.get(element).copied().unwrap_or(0)
    }

    pub(crate) fn node_ids(&self, points: &[Point]) -> Vec<i32> {
        if self.ids.len() == points.len() {
            self.ids.clone()
        } else if self.has(Flag::SortedNodes) {
            sorted_node_ids(points)
        } else {
            (1..=points.len() as i32).collect()
        }
    }

    /// The same dialect for elements that are sorted and numbered afresh, with the type codes of the
    /// specification.
    pub(crate) fn renewed(&self, volume: &Volume) -> Self {
        let straight = if volume.references.degree() == 1 { volume.len() } else { 0 };
        let bilinear = (0..straight).map(|element| bilinear_parts(volume, element)).collect();
        Self { flags: self.flags, attributes: self.attributes, bilinear, ..Self::default() }
    }
}

/// The rank of each point by x, then y, then z, from 1.
pub(crate) fn sorted_node_ids(points: &[Point]) -> Vec<i32> {
    let mut order: Vec<_> = (0..points.len() as u32).collect();
    order.sort_by(|&a, &b| compare(&points[a as usize], &points[b as usize]));
    let mut ids = vec![0; points.len()];
    order.iter().zip(1..).for_each(|(&node, id)| ids[node as usize] = id);
    ids
}

/// An element is affine exactly if all its quadrilaterals are parallelograms.
fn bilinear_parts(volume: &Volume, element: usize) -> u8 {
    /// As a part of the side's diagonal. Gmsh's transfinite meshes are about this exact.
    const FLAT: f64 = 1e-9;
    let (shape, nodes) = (volume.shapes[element], volume.element_nodes(element));
    let mut parts = 0;
    for (local, corners) in shape.sides().iter().enumerate().filter(|_| shape != Shape::Tet) {
        if let &&[a, b, c, d] = corners {
            let [a, b, c, d] = [a, b, c, d].map(|corner| volume.point(nodes[corner]));
            if distance(add(b, sub(d, a)), c) > FLAT * distance(a, c) {
                parts |= 1 << local | Habits::ELEMENT;
            }
        }
    }
    parts
}
