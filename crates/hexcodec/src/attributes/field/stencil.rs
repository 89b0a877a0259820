//! The weights with which earlier items predict each item of a patch.

use super::kriging::{Kernel, LANES, Neighbourhoods};
use super::logarithm::rough_log2;
use super::nearest::{Point, Tree};
use crate::support::cpu::with_best_instructions;
use crate::support::threads;
use std::array::from_fn;

/// The points of a stencil, and those of them that its rough prediction uses.
pub(super) const POINTS: usize = 24;
pub(super) const NEAR_POINTS: usize = 8;

/// One thread makes this many stencils at a time.
const BATCH: usize = 512;

/// How one item is predicted from earlier ones.
#[derive(Clone)]
pub(super) struct Stencil {
    pub(super) item: u16,
    /// The nearest first. Missing ones repeat the first, and the first item names itself.
    pub(super) points: [u16; POINTS],
    usual: [f32; POINTS],
    smooth: [f32; POINTS],
    rough: [f32; NEAR_POINTS],
    /// log₂ of how much larger an error its shape suggests than those of its nearest points.
    pub(super) difficulty: f32,
}

/// Three interpolations of an item's value, for fields of three degrees of smoothness.
pub(super) struct Interpolations {
    pub(super) usual: f64,
    pub(super) smooth: f64,
    pub(super) rough: f64,
}

impl Stencil {
    #[inline(always)]
    pub(super) fn gather<const N: usize>(&self, values: &[f64]) -> [f64; N] {
        let mut gathered = [0.0; N];
        for (value, &point) in gathered.iter_mut().zip(&self.points) {
            *value = values[usize::from(point)];
        }
        gathered
    }

    /// Measures from the nearest point, so that equal values predict themselves exactly.
    #[inline(always)]
    pub(super) fn interpolate(&self, around: &[f64; POINTS]) -> Interpolations {
        let origin = around[0];
        Interpolations {
            usual: origin + weighted_sum(&self.usual, around, origin),
            smooth: origin + weighted_sum(&self.smooth, around, origin),
            rough: origin + self.rough_sum(around, origin),
        }
    }

    #[inline(always)]
    pub(super) fn rough_sum(&self, around: &[f64], origin: f64) -> f64 {
        weighted_sum(&self.rough, around, origin)
    }
}

/// Four sums side by side, which fixes the order of additions whatever the registers' width.
#[inline(always)]
fn weighted_sum(weights: &[f32], values: &[f64], origin: f64) -> f64 {
    let mut sums = [0.0; 4];
    for (weights, values) in weights.as_chunks::<4>().0.iter().zip(values.as_chunks::<4>().0) {
        for lane in 0..4 {
            sums[lane] += f64::from(weights[lane]) * (values[lane] - origin);
        }
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

/// One for each item in the `order`. `ends` has the number of items in each level and all coarser ones.
pub(super) fn spatial_stencils(
    points: &[Point],
    (order, ends): (Vec<u32>, Vec<usize>),
) -> Vec<Stencil> {
    let blank = |&item: &u32| Stencil {
        item: item as u16,
        points: [item as u16; _],
        usual: [0.0; _],
        smooth: [0.0; _],
        rough: [0.0; _],
        difficulty: 0.0,
    };
    let (mut stencils, trees) = threads::join(
        order.len(),
        || order.iter().map(blank).collect::<Vec<_>>(),
        || ends.iter().map(|&end| Tree::new(&order[..end], points)).collect::<Vec<_>>(),
    );
    let mut batches = Vec::new();
    let mut rest = &mut stencils[..];
    let mut first = 0;
    for (tree, &end) in trees.iter().zip(&ends) {
        let level = rest.split_off_mut(..end - first).unwrap_or_default();
        let starts = (first..).step_by(BATCH);
        batches.extend(starts.zip(level.chunks_mut(BATCH)).map(|batch| (tree, batch)));
        first = end;
    }
    let found = threads::map(batches, |(tree, (first, batch))| {
        with_best_instructions(
            #[inline(always)]
            || weigh(batch, first, (tree, &order, points)),
        )
    });

    let mut spreads = vec![0.0; order.len()];
    for (stencil, spread) in stencils.iter_mut().zip(found.into_iter().flatten()) {
        spreads[usize::from(stencil.item)] = spread;
        let near = stencil.points[..NEAR_POINTS].iter();
        let around: f64 = near.map(|&item| spreads[usize::from(item)]).sum();
        stencil.difficulty = (spread - around / NEAR_POINTS as f64).clamp(-8.0, 8.0) as f32;
    }
    stencils
}

/// Finds the points and weights of the stencils from the rank `first` on. Gives log₂ of the error
/// that the shape of each suggests.
#[inline(always)]
fn weigh(
    stencils: &mut [Stencil],
    first: usize,
    (tree, order, points): (&Tree, &[u32], &[Point]),
) -> Vec<f64> {
    let mut spreads = Vec::with_capacity(stencils.len());
    let mut pending = Vec::new();
    let mut systems = Neighbourhoods::<POINTS>::new();
    for (group, first) in stencils.chunks_mut(LANES).zip((first..).step_by(LANES)) {
        let mut reaches = [0.0; LANES];
        for (lane, stencil) in group.iter_mut().enumerate() {
            let centre = points[usize::from(stencil.item)];
            let mut offsets = [[0.0; 3]; POINTS];
            let mut count = 0;
            for near in tree.nearest::<POINTS>(centre, first + lane, &mut pending) {
                let point = points[order[near] as usize];
                offsets[count] = from_fn(|axis| point[axis] - centre[axis]);
                stencil.points[count] = order[near] as u16;
                count += 1;
            }
            let filler = if count == 0 { order[0] as u16 } else { stencil.points[0] };
            stencil.points[count..].fill(filler);
            reaches[lane] = systems.set(lane, &offsets[..count]);
        }
        systems.measure();
        let usual = systems.solve(Kernel::Cubic);
        let smooth = systems.solve(Kernel::Quintic);
        let rough = systems.solve(Kernel::Linear);
        for (lane, stencil) in group.iter_mut().enumerate() {
            stencil.usual = usual[lane].0;
            stencil.smooth = smooth[lane].0;
            stencil.rough = rough[lane].0;
            spreads.push(0.5 * rough_log2(usual[lane].1) + 1.5 * rough_log2(reaches[lane]));
        }
    }
    spreads
}

/// The row before, the line through two, and the mean of four.
pub(super) fn row_stencils(order: &[u32]) -> Vec<Stencil> {
    let stencil = |rank: usize| Stencil {
        item: order[rank] as u16,
        points: from_fn(|back| order[rank.saturating_sub(back + 1)] as u16),
        usual: [0.0; _],
        smooth: from_fn(|back| if back == 1 { -1.0 } else { 0.0 }),
        rough: from_fn(|back| if back < 4 { 0.25 } else { 0.0 }),
        difficulty: 0.0,
    };
    (0..order.len()).map(stencil).collect()
}
