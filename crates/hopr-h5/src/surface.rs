//! The geometry of joined sides: how a mortar cuts its big side, and how well two sides meet.

use crate::reference::corner_places;
use crate::vector::{Point, add, distance, norm, sub};

/// A gap below this part of a side's size is rounding.
pub(crate) const ROUNDING: f64 = 1e-7;
/// Nodes within this part of their shortest edge are taken to be at one place.
pub(crate) const SAME_PLACE: f64 = 1e-4;
/// How far, as a part of the edge, a hanging node may stand off a big side. A node on a circle of
/// seven straight edges is within it.
pub(crate) const HANGING: f64 = 0.125;

/// How a mortar divides its big side, whose corners are c1 to c4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MortarType {
    /// Type 1: four parts, at c1, c2, c4 and c3.
    Quarters = 1,
    /// Type 2: two parts, with the edges c1 c2 and c4 c3.
    HalvesOfEta = 2,
    /// Type 3: two parts, with the edges c1 c4 and c2 c3.
    HalvesOfXi = 3,
}

impl MortarType {
    pub(crate) const ALL: [Self; 3] = [Self::Quarters, Self::HalvesOfEta, Self::HalvesOfXi];

    pub(crate) fn from_number(number: i64) -> Option<Self> {
        Self::ALL.into_iter().find(|&mortar| mortar as i64 == number)
    }

    /// The number of small sides.
    pub const fn parts(self) -> usize {
        if matches!(self, Self::Quarters) { 4 } else { 2 }
    }

    /// The corners of a part on the big side, in halves of it.
    pub(crate) const fn part_corners(self, part: usize) -> [[usize; 2]; 4] {
        let ([u, v], [width, height]) = match self {
            Self::Quarters => ([part % 2, part / 2], [1, 1]),
            Self::HalvesOfEta => ([0, part], [2, 1]),
            Self::HalvesOfXi => ([part, 0], [1, 2]),
        };
        [[u, v], [u + width, v], [u + width, v + height], [u, v + height]]
    }

    /// A corner that a part shares with the big side; it has the same number on both.
    pub(crate) const fn anchor(self, part: usize) -> usize {
        match self {
            Self::Quarters => [0, 1, 3, 2][part],
            _ => 2 * part,
        }
    }

    /// The nodes of one part of the big side.
    pub(crate) fn cut(self, part: usize, big: &[Point], degree: usize) -> Vec<Point> {
        let [low, _, high, _] = self.part_corners(part);
        let place = |axis: usize, step: usize| {
            (low[axis] * (degree - step) + high[axis] * step) as f64 / 2.0
        };
        let steps = (0..=degree).flat_map(|v| (0..=degree).map(move |u| (u, v)));
        steps.map(|(u, v)| evaluate(big, degree, [place(0, u), place(1, v)])).collect()
    }
}

/// The point of a quadrilateral side at a place that counts nodes, from 0 to `degree`.
pub(crate) fn evaluate(nodes: &[Point], degree: usize, place: [f64; 2]) -> Point {
    let [along, across] = place.map(|at| {
        let factor = |node: usize, other: usize| (at - other as f64) / (node as f64 - other as f64);
        let others = |node| (0..=degree).filter(move |&other| other != node);
        let weight = |node| others(node).map(|other| factor(node, other)).product();
        (0..=degree).map(weight).collect::<Vec<f64>>()
    });
    let weights = across.iter().flat_map(|v| along.iter().map(move |u| u * v));
    nodes.iter().zip(weights).fold([0.0; 3], |sum, (node, w)| add(sum, node.map(|x| x * w)))
}

/// How two sides meet, given their nodes in the same order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    /// The translation from the first to the second; zero unless they are periodic.
    pub shift: Point,
    /// The greatest distance between nodes that should meet; infinite if one is not a number.
    pub gap: f64,
    /// The longest edge.
    pub size: f64,
    /// The greatest gap that rounding explains.
    pub rounding: f64,
}

impl Fit {
    /// Periodic sides are moved so that they meet at the corner `periodic_anchor`.
    pub(crate) fn of(
        a: &[Point],
        b: &[Point],
        degree: usize,
        periodic_anchor: Option<usize>,
    ) -> Self {
        let corners = corner_places(degree, a.len());
        let shift = periodic_anchor.map_or([0.0; 3], |at| sub(b[corners[at]], a[corners[at]]));
        let gaps = a.iter().zip(b).map(|(&a, &b)| distance(add(a, shift), b));
        let gap =
            gaps.map(|gap| if gap.is_nan() { f64::INFINITY } else { gap }).fold(0.0, f64::max);
        let edges = (0..4).map(|at| distance(a[corners[at]], a[corners[(at + 1) % 4]]));
        let size = edges.fold(0.0, f64::max);
        Self { shift, gap, size, rounding: rounding(size, a[0]) }
    }
}

/// The greatest distance that rounding explains in something of this size at this place.
pub(crate) fn rounding(size: f64, place: Point) -> f64 {
    ROUNDING * size + 1e-13 * norm(place)
}
