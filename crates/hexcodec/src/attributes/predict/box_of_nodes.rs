//! Nodes that are numbered row by row through a box, as where a structured grid was cut into
//! tetrahedra. The numbering then gives the stencil that hexahedra would.

use super::hex_vertices::{FIRST_PREDICTOR, OFFSETS, default_predictors};
use super::scheme::{PredictionScheme, Predictor, Stencil};
use crate::topology::Cells;
use arith_coder::{BitModel, Channel};

/// All the nodes in their own order.
#[derive(Clone, Copy)]
pub(crate) struct BoxScheme {
    /// The nodes along each axis, the fastest first.
    size: [usize; 3],
}

impl BoxScheme {
    /// Tries the neighbours of the first node as the lengths of a row and of a layer.
    pub(crate) fn find(cells: &[Cells], points: &[[f64; 3]]) -> Option<Self> {
        const MOST_NEIGHBOURS: usize = 64;
        let count = points.len();
        let all = cells.iter().flat_map(|block| block.corners());
        let neighbours = all.filter(|corners| corners.contains(&0)).flatten().take(MOST_NEIGHBOURS);
        let mut strides: Vec<_> = neighbours.map(|&node| node as usize).chain([count]).collect();
        strides.retain(|&stride| stride > 1 && count.is_multiple_of(stride));
        strides.sort_unstable();
        strides.dedup();
        let pairs = strides.iter().flat_map(|&row| strides.iter().map(move |&layer| (row, layer)));
        let pairs = pairs.filter(|&(row, layer)| layer > row && layer.is_multiple_of(row));
        let mut schemes =
            pairs.map(|(row, layer)| Self { size: [row, layer / row, count / layer] });
        schemes.find(|scheme| scheme.fits(points))
    }

    /// Whether most of a sample of the box's faces are close to parallelograms.
    fn fits(self, points: &[[f64; 3]]) -> bool {
        let [_, row, layer] = self.strides();
        let other = if self.size[2] > 1 { layer } else { 1 };
        let is_close = |node: usize, [a, b]: [usize; 2]| {
            let size = |of: &dyn Fn(usize) -> f64| (0..3).map(|axis| of(axis).abs()).sum::<f64>();
            let edge = |end: usize, axis: usize| points[end][axis] - points[end - a][axis];
            4.0 * size(&|axis| edge(node, axis) - edge(node - b, axis))
                < size(&|axis| edge(node, axis))
        };
        let sample =
            (0..64usize).map(|at| (at as u64 * 0x9e37_79b9 % points.len() as u64) as usize);
        let inner = sample.filter(|&node| {
            self.place(node).iter().zip(self.size).all(|(&at, size)| at > 0 || size == 1)
        });
        let verdicts: Vec<_> =
            inner.map(|node| is_close(node, [1, row]) && is_close(node, [row, other])).collect();
        verdicts.len() >= 8
            && 4 * verdicts.iter().filter(|&&close| close).count() > 3 * verdicts.len()
    }

    /// Codes whether there is a box of `count` nodes, and its size. The decoder passes `None`.
    pub(crate) fn code(
        channel: &mut impl Channel,
        scheme: Option<Self>,
        count: usize,
    ) -> Option<Self> {
        if !BitModel::rare(8).code(channel, scheme.is_some()) {
            return None;
        }
        let known = scheme.map_or([1; 3], |scheme| scheme.size);
        let [x, y] =
            [0, 1].map(|axis| 1 + channel.uniform(count as u64, known[axis] as u64 - 1) as usize);
        let layer = x.checked_mul(y).filter(|&layer| count.is_multiple_of(layer));
        if layer.is_none() {
            channel.reject();
        }
        Some(Self { size: [x, y, count / layer?] })
    }

    const fn strides(self) -> [usize; 3] {
        [1, self.size[0], self.size[0] * self.size[1]]
    }

    pub(crate) const fn place(self, node: usize) -> [usize; 3] {
        let [x, y, _] = self.size;
        [node % x, node / x % y, node / x / y]
    }
}

impl PredictionScheme for BoxScheme {
    fn steps(&self) -> usize {
        self.size.iter().product()
    }

    fn predictors(&self) -> &[Predictor] {
        default_predictors()
    }

    fn fill(&self, step: usize, stencil: &mut Stencil) {
        // The axes along which there is an earlier node become the stencil's z, y and x, slowest
        // first.
        let mut strides = [0; 3];
        let mut depths = [0; 3];
        let mut axes = 0;
        for (at, stride) in self.place(step).into_iter().zip(self.strides()).rev() {
            if at > 0 {
                strides[2 - axes] = stride;
                depths[2 - axes] = at;
                axes += 1;
            }
        }
        let points = OFFSETS.map(|offset| {
            let is_there = (0..3).all(|axis| offset[axis] <= depths[axis]);
            let back = (0..3).map(|axis| offset[axis] * strides[axis]).sum();
            (step - if is_there { back } else { strides[2] }) as u32
        });
        let layers = (0..3).map(|axis| usize::from(depths[axis] > 1) << (2 - axis)).sum::<usize>();
        stencil.set(
            step,
            FIRST_PREDICTOR[axes] + layers,
            &points,
            [points[2], points[1], points[0]],
        );
    }
}
