//! The nodes of an element, and the ways from their values to its modes and faces.

/// Where the nodes lie along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nodes {
    Gauss,
    Lobatto,
}

/// An element with `extent` nodes along each of its `axes`. Axis 0 runs fastest.
pub(crate) struct Basis {
    pub(super) extent: usize,
    pub(super) axes: usize,
    /// Row i has each polynomial's value at node i.
    to_nodes: Vec<f64>,
    to_modes: Vec<f64>,
    /// The weights of a line's nodes in its value at the low and at the high end.
    ends: [Vec<f64>; 2],
}

impl Basis {
    pub(crate) const MAX_EXTENT: usize = 32;

    /// `extent` is at least 2.
    pub(crate) fn new(nodes: Nodes, extent: usize, axes: usize) -> Self {
        let degree = extent - 1;
        let places = match nodes {
            Nodes::Gauss => roots(|x| legendre(extent, x)),
            Nodes::Lobatto => {
                let inner = roots(|x| legendre(degree - 1, x) - x * legendre(degree, x));
                [&[-1.], &inner[..], &[1.]].concat()
            }
        };
        let mut to_nodes = Vec::new();
        let mut weights = Vec::new();
        for &x in &places {
            to_nodes.extend((0..extent).map(|mode| legendre(mode, x)));
            let root = legendre(degree, x);
            weights.push(if nodes == Nodes::Gauss { 1. - x * x } else { 1. } / (root * root));
        }
        // The polynomials are orthogonal under either quadrature.
        let mut to_modes = Vec::new();
        for mode in 0..extent {
            let at = |node: usize| to_nodes[node * extent + mode];
            let norm: f64 = (0..extent).map(|node| weights[node] * at(node) * at(node)).sum();
            to_modes.extend((0..extent).map(|node| weights[node] * at(node) / norm));
        }
        let end = |x: f64| {
            let term =
                |mode: usize, node: usize| legendre(mode, x) * to_modes[mode * extent + node];
            (0..extent).map(|node| (0..extent).map(|mode| term(mode, node)).sum()).collect()
        };
        let ends = [end(-1.), end(1.)];
        Self { extent, axes, to_nodes, to_modes, ends }
    }

    pub(crate) const fn len(&self) -> usize {
        self.extent.pow(self.axes as u32)
    }

    pub(super) const fn face_len(&self) -> usize {
        self.len() / self.extent
    }

    /// Turns the modes of an element or a face into the values at its nodes.
    pub(super) fn modes_to_nodes(&self, values: &mut [f64]) {
        self.transform(&self.to_nodes, values);
    }

    pub(super) fn nodes_to_modes(&self, values: &mut [f64]) {
        self.transform(&self.to_modes, values);
    }

    fn transform(&self, matrix: &[f64], values: &mut [f64]) {
        let mut line = [0.; Self::MAX_EXTENT];
        let mut stride = 1;
        while stride < values.len() {
            for slab in values.chunks_exact_mut(stride * self.extent) {
                for start in 0..stride {
                    for (sum, row) in line.iter_mut().zip(matrix.chunks_exact(self.extent)) {
                        *sum = weighted_sum(row, &slab[start..], stride);
                    }
                    for (node, &sum) in line[..self.extent].iter().enumerate() {
                        slab[start + node * stride] = sum;
                    }
                }
            }
            stride *= self.extent;
        }
    }

    /// The values on face 2 × axis + side, from those at the nodes.
    pub(super) fn trace(&self, element: &[f64], face: usize, out: &mut [f64]) {
        let stride = self.extent.pow(face as u32 / 2);
        let slabs = element.chunks_exact(stride * self.extent);
        for (slab, out) in slabs.zip(out.chunks_exact_mut(stride)) {
            for (start, out) in out.iter_mut().enumerate() {
                *out = weighted_sum(&self.ends[face % 2], &slab[start..], stride);
            }
        }
    }

    /// The nodes of a grid with this many axes, in their order once it is mirrored along the axes
    /// whose bits are set.
    pub(super) fn mirrored(&self, axes: usize, mirrors: usize) -> Vec<usize> {
        let mut order = vec![0];
        for axis in 0..axes {
            let stride = order.len();
            let place = |at| if mirrors >> axis & 1 == 1 { self.extent - 1 - at } else { at };
            let layer = |at| order.iter().map(move |node| node + stride * place(at));
            order = (0..self.extent).flat_map(layer).collect();
        }
        order
    }

    /// For each way to lay one face on another, the other's node at each node of the first. Bits 0
    /// and 1 mirror the first face, and bit 2 then swaps its axes.
    pub(super) fn orientations(&self) -> Vec<Vec<usize>> {
        let swapped = |node: usize| node % self.extent * self.extent + node / self.extent;
        let one = |orientation: usize| {
            let order = self.mirrored(self.axes - 1, orientation).into_iter();
            order.map(|node| if orientation < 4 { node } else { swapped(node) }).collect()
        };
        (0..[0, 1, 2, 8][self.axes]).map(one).collect()
    }
}

#[inline(always)]
pub(super) fn weighted_sum(weights: &[f64], values: &[f64], stride: usize) -> f64 {
    weights.iter().enumerate().fold(0., |sum, (at, weight)| sum + weight * values[at * stride])
}

fn legendre(degree: usize, x: f64) -> f64 {
    let mut before = 0.;
    let mut value = 1.;
    for k in (0..degree).map(|k| k as f64) {
        (before, value) = (value, ((2. * k + 1.) * x * value - k * before) / (k + 1.));
    }
    value
}

/// The roots well inside -1 to 1, by bisection, which comes out the same on every platform.
fn roots(function: impl Fn(f64) -> f64) -> Vec<f64> {
    const STEPS: i32 = 1001;
    let place = |step: i32| f64::from(2 * step - STEPS) / f64::from(STEPS);
    let is_negative = |x| function(x) < 0.;
    let mut roots = Vec::new();
    for step in 1..STEPS - 1 {
        let [mut low, mut high] = [step, step + 1].map(place);
        if is_negative(low) != is_negative(high) {
            for _ in 0..50 {
                let middle = (low + high) / 2.;
                *(if is_negative(middle) == is_negative(low) { &mut low } else { &mut high }) =
                    middle;
            }
            roots.push(low);
        }
    }
    roots
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polynomial_has_one_mode_and_ends_at_one() {
        for nodes in [Nodes::Gauss, Nodes::Lobatto] {
            for extent in 2..=Basis::MAX_EXTENT {
                let basis = Basis::new(nodes, extent, 1);
                let mut line = vec![0.; extent];
                line[extent - 1] = 1.;
                basis.modes_to_nodes(&mut line);
                let mut end = [0.];
                basis.trace(&line, 1, &mut end);
                basis.nodes_to_modes(&mut line);
                line[extent - 1] -= 1.;
                line.push(end[0] - 1.);
                assert!(line.iter().all(|error| error.abs() < 1e-9), "{nodes:?} {extent}");
            }
        }
    }
}
