//! What is the same for every cell of one kind: the way from its nodes to its Bezier net.

use super::bernstein::{Place, Polynomial, Space, binomial, to_cube};
use crate::vector::blend;
use crate::{Basis, CellKind, Shape};

/// `net[target] = keep * net[target] + take * net[source]`.
#[derive(Clone, Copy, Debug)]
struct Step {
    target: u32,
    source: u32,
    keep: f64,
    take: f64,
}

/// A linear map as a list of steps, which keeps it sparse at low orders and small at high ones.
#[derive(Debug, Default)]
struct Steps(Vec<Step>);

impl Steps {
    fn push(&mut self, target: usize, keep: f64, source: usize, take: f64) {
        if (keep, take) != (1.0, 0.0) {
            self.0.push(Step { target: target as u32, source: source as u32, keep, take });
        }
    }
}

#[derive(Debug)]
pub(crate) struct Element {
    space: Space,
    /// Where each node sits in the net.
    pub slots: Vec<usize>,
    /// The share of each corner in each node of a straight cell.
    pub corner_shares: Vec<[f64; 8]>,
    steps: Steps,
}

impl Element {
    pub(crate) fn new(kind: CellKind, basis: Basis) -> Self {
        let space = Space::new(kind.shape(), kind.order());
        let slots =
            kind.lattice().iter().map(|place| space.index(place.map(usize::from))).collect();
        let mut steps = Steps::default();
        if kind.is_incomplete() {
            complete(&mut steps, space, basis);
        }
        if kind.order() > 1 && (basis == Basis::Lagrange || kind.is_incomplete()) {
            match kind.shape() {
                Shape::Pyr => interpolate_by_elimination(&mut steps, space),
                _ => interpolate_by_differences(&mut steps, space),
            }
        }
        let shares = |at| corner_shares(kind.shape(), at);
        Self {
            space,
            slots,
            corner_shares: kind.reference_nodes().into_iter().map(shares).collect(),
            steps,
        }
    }

    /// The polynomial with these values at the nodes.
    pub(crate) fn polynomial<const N: usize>(
        &self,
        values: impl Iterator<Item = [f64; N]>,
    ) -> Polynomial<N> {
        let mut polynomial = Polynomial::zero(self.space);
        let net = &mut polynomial.coefficients;
        self.slots.iter().zip(values).for_each(|(&slot, value)| net[slot] = value);
        for step in &self.steps.0 {
            let (target, source) = (step.target as usize, step.source as usize);
            net[target] = blend(step.keep, net[target], step.take, net[source]);
        }
        polynomial
    }
}

/// The values of the linear shape functions at a reference point.
pub(crate) fn corner_shares(shape: Shape, at: [f64; 3]) -> [f64; 8] {
    let mut functions = Polynomial::zero(Space::new(shape, 1));
    for (corner, place) in shape.corners().iter().enumerate() {
        functions.coefficients[functions.space.index(place.map(usize::from))][corner] = 1.0;
    }
    functions.evaluate(to_cube(shape, at))
}

/// Fills in the Lagrange nodes that an incomplete quadratic cell leaves out.
fn complete(steps: &mut Steps, space: Space, basis: Basis) {
    let shape = space.shape;
    let slot = |corners: &[usize]| {
        let sum =
            |axis| corners.iter().map(|&c| usize::from(shape.corners()[c][axis])).sum::<usize>();
        space.index([0, 1, 2].map(|axis| 2 * sum(axis) / corners.len()))
    };
    if basis == Basis::Bezier {
        for edge in shape.edges() {
            steps.push(slot(edge), 0.5, slot(&edge[..1]), 0.25);
            steps.push(slot(edge), 1.0, slot(&edge[1..]), 0.25);
        }
    }
    let all: Vec<usize> = (0..shape.corner_count()).collect();
    let whole = matches!(shape, Shape::Quad | Shape::Hex).then_some(&all[..]);
    for part in shape.sides().iter().copied().filter(|side| side.len() == 4).chain(whole) {
        for edge in shape.edges().iter().filter(|edge| edge.iter().all(|end| part.contains(end))) {
            steps.push(slot(part), 1.0, slot(edge), 2.0 / part.len() as f64);
        }
        part.iter().for_each(|&corner| steps.push(slot(part), 1.0, slot(&[corner]), -0.25));
    }
}

/// Turns values into Bezier coefficients on each simplex of the shape in turn: forward differences
/// give Newton's form, from which follow the monomials and then Bernstein's form.
fn interpolate_by_differences(steps: &mut Steps, space: Space) {
    let order = space.degrees[0];
    let mut next_axis = 0;
    while next_axis < space.shape.dimension() {
        let axes = space.simplex_of(next_axis);
        next_axis = axes.end;
        let used = |place: Place| place[axes.clone()].iter().sum::<usize>();
        let mut lines = Vec::new();
        for axis in axes.clone() {
            space.for_each_place(|place| {
                if place[axis] == 0 {
                    let slot = |i| space.index(place) + i * space.stride(axis);
                    lines.push((0..=order - used(place)).map(slot).collect::<Vec<_>>());
                }
            });
        }
        let rounds = |line: &[usize]| 1..line.len();
        for line in &lines {
            for round in rounds(line) {
                let divisor = order as f64 / round as f64;
                (round..line.len())
                    .rev()
                    .for_each(|i| steps.push(line[i], divisor, line[i - 1], -divisor));
            }
        }
        for line in &lines {
            for round in rounds(line).rev() {
                let node = (round - 1) as f64 / order as f64;
                (round..line.len()).for_each(|i| steps.push(line[i - 1], 1.0, line[i], -node));
            }
        }
        space.for_each_place(|place| {
            let taken = |axis| place[axes.start..axis].iter().sum::<usize>();
            let multinomial: f64 =
                axes.clone().map(|axis| binomial(order - taken(axis), place[axis])).product();
            steps.push(space.index(place), 1.0 / multinomial, space.index(place), 0.0);
        });
        for line in &lines {
            for round in rounds(line) {
                (round..line.len()).rev().for_each(|i| steps.push(line[i], 1.0, line[i - 1], 1.0));
            }
        }
    }
}

/// Turns values into Bezier coefficients by Gaussian elimination, since a pyramid's nodes do not
/// lie on the lines of a grid in the cube.
fn interpolate_by_elimination(steps: &mut Steps, space: Space) {
    let mut places = Vec::new();
    space.for_each_place(|place| places.push(place));
    let basis_at = |node: Place, function: Place| -> f64 {
        let factor = |axis: usize| {
            let t = node[axis] as f64 / space.degree_at(axis, node).max(1) as f64;
            let (n, i) = (space.degree_at(axis, function), function[axis]);
            binomial(n, i) * t.powi(i as i32) * (1.0 - t).powi((n - i) as i32)
        };
        (0..3).map(factor).product()
    };
    // Corners, edges, faces, inside: in that order the matrix is block triangular.
    places.sort_by_cached_key(|&node| {
        let at = node.map(|x| x as f64 / space.degrees[0] as f64);
        corner_shares(space.shape, at).iter().filter(|&&share| share > 1e-9).count()
    });
    let row = |&node: &Place| places.iter().map(|&function| basis_at(node, function)).collect();
    let mut rows: Vec<Vec<f64>> = places.iter().map(row).collect();
    let slot = |row: usize| space.index(places[row]);
    for pivot in 0..rows.len() {
        let (done, rest) = rows.split_at_mut(pivot + 1);
        let width = done[pivot].iter().rposition(|&entry| entry != 0.0).unwrap_or(pivot) + 1;
        for (row, number) in rest.iter_mut().zip(pivot + 1..).filter(|(row, _)| row[pivot] != 0.0) {
            let factor = row[pivot] / done[pivot][pivot];
            (pivot + 1..width).for_each(|column| row[column] -= factor * done[pivot][column]);
            steps.push(slot(number), 1.0, slot(pivot), -factor);
        }
    }
    for (number, row) in rows.iter().enumerate().rev() {
        (number + 1..row.len())
            .for_each(|column| steps.push(slot(number), 1.0, slot(column), -row[column]));
        steps.push(slot(number), 1.0 / row[number], slot(number), 0.0);
    }
}
