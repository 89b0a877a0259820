//! Items that lie near each other and are coded together, and the orders in which they are walked.

use super::nearest::{Point, Tree, halve, longest_axis, sort_in_space};
use super::stencil::{POINTS, Stencil, row_stencils, spatial_stencils};
use crate::support::cpu::with_best_instructions;
use std::cell::OnceCell;

/// The most items in a patch. Their numbers fit 16 bits.
pub(super) const PATCH_LEN: usize = 1 << 16;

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
        self.stencils[walk as usize].get_or_init(|| match walk {
            Walk::File => row_stencils(&self.file_order),
            Walk::Sweep => spatial_stencils(&self.points, self.sweep()),
            Walk::Levels => {
                let levels = with_best_instructions(
                    #[inline(always)]
                    || self.levels(),
                );
                spatial_stencils(&self.points, levels)
            }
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
}
