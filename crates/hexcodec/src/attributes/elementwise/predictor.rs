//! From the variances of the modes to the weights that predict each node.

use super::basis::{Basis, weighted_sum};
use super::links::{Links, mirrors};

/// What is known of an element, in the order in which it is learnt: the modes of the low face of
/// each linked axis, as the neighbour has them, and then the nodes.
pub(super) struct Observer<'a> {
    pub(super) basis: &'a Basis,
    orientations: Vec<Vec<usize>>,
    /// The order of the nodes, for each way to mirror the element.
    orders: Vec<Vec<usize>>,
}

impl<'a> Observer<'a> {
    pub(super) fn new(basis: &'a Basis) -> Self {
        let orders = (0..1 << basis.axes).map(|bits| basis.mirrored(basis.axes, bits)).collect();
        Self { basis, orientations: basis.orientations(), orders }
    }

    pub(super) fn order(&self, links: &Links) -> &[usize] {
        &self.orders[mirrors(links)]
    }

    /// The modes of the neighbour's face on this axis, if there is a link. `earlier` are the values
    /// of all elements before this one.
    pub(super) fn face(&self, earlier: &[f64], links: &Links, axis: usize) -> Option<Vec<f64>> {
        let link = links[axis]?;
        let basis = self.basis;
        let mut trace = vec![0.; basis.face_len()];
        let neighbour = &earlier[earlier.len() - link.distance * basis.len()..][..basis.len()];
        basis.trace(neighbour, link.face, &mut trace);
        let all = mirrors(links);
        let in_face = all & ((1 << axis) - 1) | all >> (axis + 1) << axis;
        let order = &self.orientations[link.orientation ^ in_face];
        let mut face: Vec<_> = order.iter().map(|&node| trace[node]).collect();
        basis.nodes_to_modes(&mut face);
        Some(face)
    }

    /// The modes of each low face and the values at the nodes, for an element with these modes.
    pub(super) fn observe(&self, modes: &[f64]) -> Vec<f64> {
        let basis = self.basis;
        let mut seen = Vec::new();
        let signs: Vec<_> = (0..basis.extent).map(|mode| [1., -1.][mode % 2]).collect();
        for axis in 0..basis.axes {
            let stride = basis.extent.pow(axis as u32);
            for slab in modes.chunks_exact(stride * basis.extent) {
                seen.extend((0..stride).map(|start| weighted_sum(&signs, &slab[start..], stride)));
            }
        }
        let faces = seen.len();
        seen.extend(modes);
        basis.modes_to_nodes(&mut seen[faces..]);
        seen
    }
}

/// The covariance of all that can be observed, and its Cholesky factors as they are needed.
pub(super) struct Predictors<'a> {
    basis: &'a Basis,
    covariance: Vec<Vec<f64>>,
    /// For each set of linked axes: each column from the diagonal down, one after another.
    factors: [Vec<f64>; 8],
}

impl<'a> Predictors<'a> {
    /// `variances` are those of the modes, and then those of the jumps in each face's modes.
    pub(super) fn new(observer: &Observer<'a>, variances: &[f64]) -> Self {
        let basis = observer.basis;
        let (of_modes, of_jumps) = variances.split_at(basis.len());
        let mut covariance = vec![Vec::new(); variances.len()];
        for (mode, &variance) in of_modes.iter().enumerate() {
            let mut modes = vec![0.; basis.len()];
            modes[mode] = variance;
            for (row, weight) in covariance.iter_mut().zip(observer.observe(&modes)) {
                row.push(weight);
            }
        }
        for (at, row) in covariance.iter_mut().enumerate() {
            *row = observer.observe(row);
            // The second term outweighs the rounding errors of the factorisation.
            row[at] += of_jumps.get(at).unwrap_or(&0.) + row[at] * 1e-12;
        }
        Self { basis, covariance, factors: Default::default() }
    }

    #[inline(always)]
    pub(super) fn factor(&mut self, links: &Links) -> &[f64] {
        let set: usize = (0..3).map(|axis| usize::from(links[axis].is_some()) << axis).sum();
        let factor = &mut self.factors[set];
        if factor.is_empty() {
            let face_len = self.basis.face_len();
            let is_known =
                |at: &usize| *at >= self.basis.axes * face_len || set >> (at / face_len) & 1 == 1;
            let known: Vec<_> = (0..self.covariance.len()).filter(is_known).collect();
            for (done, &row) in known.iter().enumerate() {
                let row = &self.covariance[row];
                let mut column: Vec<_> = known[done..].iter().map(|&at| row[at]).collect();
                let least = column[0] * 1e-13;
                let mut end = 0;
                for earlier in 0..done {
                    end += known.len() - earlier;
                    let tail = &factor[end - column.len()..end];
                    add_multiple(&mut column, tail, -tail[0]);
                }
                column[0] = column[0].max(least);
                let deviation = column[0].sqrt();
                factor.extend(column.iter().map(|entry| entry / deviation));
            }
        }
        factor
    }
}

#[inline(always)]
pub(super) fn add_multiple(sums: &mut [f64], terms: &[f64], factor: f64) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += term * factor;
    }
}
