//! Sharing out cells of any shapes among the chunks of the advancing front.

use super::partition::cut;
use crate::topology::Cells;

/// Fewer cells are coded before a second thread would be of use.
const FEWEST_HALVED: usize = 8192;

/// A cut is worth a second thread if it repeats at most this share of the nodes.
const MOST_ON_CUT: f64 = 0.04;

#[derive(Clone, Copy)]
pub(crate) struct Cutting {
    pub(crate) chunk_cells: usize,
    /// A mesh that would be one chunk may be two, for the sake of a second thread.
    pub(crate) may_halve: bool,
}

impl Cutting {
    /// The cells of each chunk, counted through the blocks.
    pub(crate) fn apply(self, blocks: &[Cells], points: &[[f64; 3]]) -> Vec<Vec<u32>> {
        let count = blocks.iter().map(|block| block.len()).sum();
        let middle = |cell| middle(corners_of(blocks, cell), points);
        if self.may_halve
            && (FEWEST_HALVED..=self.chunk_cells).contains(&count)
            && !is_in_chains(blocks, count)
        {
            let halves = cut(count, middle, count.div_ceil(2));
            if share_on_cut(blocks, &halves, points.len()) <= MOST_ON_CUT {
                return halves;
            }
        }
        cut(count, middle, self.chunk_cells)
    }
}

#[inline(always)]
fn corners_of<'a>(blocks: &[Cells<'a>], mut cell: usize) -> &'a [u32] {
    let mut blocks = blocks.iter();
    while let Some(block) = blocks.next() {
        if blocks.len() == 0 || cell < block.len() {
            return &block.row(cell)[..block.kind.shape().corner_count()];
        }
        cell -= block.len();
    }
    &[]
}

/// Four times the mean of the first four corners.
#[inline(always)]
fn middle(corners: &[u32], points: &[[f64; 3]]) -> [f64; 3] {
    let corners = [0, 1, 2, 3].map(|at| points[corners[at.min(corners.len() - 1)] as usize]);
    corners.into_iter().fold([0.0; 3], mesh_core::vector::add)
}

/// Whether nearly every cell touches the one before it, as in a grid. Such an order costs almost
/// nothing, unless a cut breaks it.
fn is_in_chains(blocks: &[Cells], count: usize) -> bool {
    let sample = (1..count).step_by((count / 512) | 1);
    let touches = |&cell: &usize| {
        let before = corners_of(blocks, cell - 1);
        corners_of(blocks, cell).iter().any(|node| before.contains(node))
    };
    10 * sample.clone().filter(touches).count() > 9 * sample.len()
}

/// The share of the corner nodes that both halves use.
fn share_on_cut(blocks: &[Cells], halves: &[Vec<u32>], node_count: usize) -> f64 {
    const BOTH: u8 = 0b11;
    let mut users = vec![0u8; node_count];
    for (cells, half) in halves.iter().zip([0b01, 0b10]) {
        for &node in cells.iter().flat_map(|&cell| corners_of(blocks, cell as usize)) {
            users[node as usize] |= half;
        }
    }
    let on_cut = users.iter().filter(|&&halves| halves == BOTH).count();
    on_cut as f64 / users.iter().filter(|&&halves| halves != 0).count() as f64
}
