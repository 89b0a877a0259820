//! Items that lie near each other and are coded together, and the stencils that predict them.

use super::kriging::{Kernel, LANES, Neighbourhoods};
use super::logarithm::rough_log2;
use super::nearest::{Point, Tree, halve, longest_axis, sort_in_space};
use crate::support::cpu::with_best_instructions;
use std::array::from_fn;
use std::cell::OnceCell;

/// The most items in a patch. Their numbers fit 16 bits.
pub(super) const PATCH_LEN: usize = 1 << 16;

/// The points of a stencil, and those of them that its rough prediction uses.
pub(super) const POINTS: usize = 24;
pub(super) const NEAR_POINTS: usize = 8;

/// The order in which items are coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Walk {
    /// From coarse to fine, so that most items lie amid known ones.
    Levels,
    /// Along the longest axis.
    Sweep,
    /// As the file has them, predicted from the rows before.
    File,
}

pub(super) const WALKS: [Walk; 3] = [Walk::Levels, Walk::Sweep, Walk::File];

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

/// How many patches this many rows are cut into.
pub(crate) const fn patch_count(rows: usize) -> usize {
    if rows <= PATCH_LEN { 1 } else { patch_count(rows / 2) + patch_count(rows - rows / 2) }
}

pub(super) struct Patch {
    /// Each item's row in the field.
    pub(super) rows: Vec<u32>,
    /// The items by ascending row.
    pub(super) file_order: Vec<u32>,
    points: Vec<Point>,
    stencils: [OnceCell<Vec<Stencil>>; WALKS.len()],
}

impl Patch {
    /// Cuts rows at these positions into patches.
    pub(super) fn cut(points: &[Point]) -> Vec<Self> {
        let mut rows: Vec<u32> = (0..points.len() as u32).collect();
        let mut pending = vec![&mut rows[..]];
        let mut patches = Vec::new();
        while let Some(rows) = pending.pop() {
            if rows.len() > PATCH_LEN {
                pending.extend(halve(rows, points).into_iter().rev());
                continue;
            }
            sort_in_space(rows, points);
            let points = rows.iter().map(|&row| points[row as usize]).collect();
            let mut file_order: Vec<u32> = (0..rows.len() as u32).collect();
            file_order.sort_unstable_by_key(|&item| rows[item as usize]);
            patches.push(Self {
                rows: rows.to_vec(),
                file_order,
                points,
                stencils: Default::default(),
            });
        }
        patches
    }

    pub(super) const fn len(&self) -> usize {
        self.rows.len()
    }

    /// One for each item, in the order of the walk. They are made once, for all components and steps.
    pub(super) fn stencils(&self, walk: Walk) -> &[Stencil] {
        self.stencils[walk as usize].get_or_init(|| {
            with_best_instructions(
                #[inline(always)]
                || match walk {
                    Walk::File => row_stencils(&self.file_order),
                    Walk::Levels | Walk::Sweep => self.spatial_stencils(walk),
                },
            )
        })
    }

    pub(super) fn drop_stencils(&mut self) {
        self.stencils = Default::default();
    }

    /// The items in order, and the number of them in each level and all coarser ones.
    #[inline(always)]
    fn levels(&self) -> (Vec<u32>, Vec<usize>) {
        /// An item that goes on to the coarser level holds back its nearest, itself included.
        const HELD_BACK: usize = 5;
        let mut order = self.file_order.clone();
        let mut ends = vec![order.len()];
        let mut pending = Vec::new();
        while let Some(&end) = ends.last().filter(|&&end| end > POINTS) {
            let level = &mut order[..end];
            let tree = Tree::new(level, &self.points);
            let mut is_held = vec![false; end];
            let mut coarse = Vec::new();
            let mut fine = Vec::new();
            for (rank, &item) in level.iter().enumerate() {
                // Where points coincide, few are held back, but a level must shrink.
                if is_held[rank] || 2 * coarse.len() > end {
                    fine.push(item);
                    continue;
                }
                coarse.push(item);
                for near in tree.nearest::<HELD_BACK>(self.points[item as usize], end, &mut pending)
                {
                    is_held[near] = true;
                }
            }
            fine.sort_unstable();
            ends.push(coarse.len());
            level.copy_from_slice(&[coarse, fine].concat());
        }
        ends.reverse();
        (order, ends)
    }

    fn sweep(&self) -> (Vec<u32>, Vec<usize>) {
        let mut order = self.file_order.clone();
        let axis = longest_axis(&order, &self.points);
        // The slant orders the points of a grid's plane row by row, whatever their rounding errors.
        let height = |item: u32| {
            let along = |turn: usize| self.points[item as usize][(axis + turn) % 3];
            along(0) + along(1) / 1024.0 + along(2) / 1048576.0
        };
        order.sort_by(|&a, &b| height(a).total_cmp(&height(b)));
        (order, vec![self.len()])
    }

    #[inline(always)]
    fn spatial_stencils(&self, walk: Walk) -> Vec<Stencil> {
        let (order, ends) = if walk == Walk::Levels { self.levels() } else { self.sweep() };
        let mut stencils = Vec::with_capacity(order.len());
        let mut pending = Vec::new();
        let mut systems = Box::new(Neighbourhoods::<POINTS>::new());
        let mut spreads = vec![0.0; order.len()];
        for end in ends {
            let tree = Tree::new(&order[..end], &self.points);
            for first in (stencils.len()..end).step_by(LANES) {
                let mut points = [[0; POINTS]; LANES];
                let mut reaches = [0.0; LANES];
                let ranks = first..end.min(first + LANES);
                for (lane, rank) in ranks.clone().enumerate() {
                    let centre = self.points[order[rank] as usize];
                    let mut offsets = [[0.0; 3]; POINTS];
                    let mut count = 0;
                    for near in tree.nearest::<POINTS>(centre, rank, &mut pending) {
                        let point = self.points[order[near] as usize];
                        offsets[count] = from_fn(|axis| point[axis] - centre[axis]);
                        points[lane][count] = order[near] as u16;
                        count += 1;
                    }
                    let filler = if count == 0 { order[0] as u16 } else { points[lane][0] };
                    points[lane][count..].fill(filler);
                    reaches[lane] = systems.set(lane, &offsets[..count]);
                }
                systems.measure();
                let usual = systems.solve(Kernel::Cubic);
                let smooth = systems.solve(Kernel::Quintic);
                let rough = systems.solve(Kernel::Linear);
                for (lane, rank) in ranks.enumerate() {
                    let spread = 0.5 * rough_log2(usual[lane].1) + 1.5 * rough_log2(reaches[lane]);
                    spreads[order[rank] as usize] = spread;
                    let near = points[lane][..NEAR_POINTS].iter();
                    let around: f64 = near.map(|&item| spreads[usize::from(item)]).sum();
                    stencils.push(Stencil {
                        item: order[rank] as u16,
                        points: points[lane],
                        usual: usual[lane].0,
                        smooth: smooth[lane].0,
                        rough: rough[lane].0,
                        difficulty: (spread - around / NEAR_POINTS as f64).clamp(-8.0, 8.0) as f32,
                    });
                }
            }
        }
        stencils
    }
}

/// The row before, the line through two, and the mean of four.
fn row_stencils(order: &[u32]) -> Vec<Stencil> {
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
