//! Weights that interpolate scattered points: kriging with the kernels r, r³ and r⁵.
//!
//! The unknowns are the differences from the target, whose covariance C is positive definite once
//! a large polynomial part is added. So the weights are C⁻¹ 1, scaled to a sum of 1, and points in a
//! plane, on a line or on top of each other need no case of their own.

use super::nearest::Point;
use std::array::from_fn;

/// The systems that are solved side by side, one in each lane of a vector register.
pub(super) const LANES: usize = 4;

type Lanes = [f64; LANES];

/// Weights whose sizes add up to more than this would only amplify noise.
const MOST_GAIN: f64 = 40.0;

#[derive(Clone, Copy)]
pub(super) enum Kernel {
    Linear,
    Cubic,
    Quintic,
}

/// For each lane, `N` points around a target at the origin, within the unit sphere.
pub(super) struct Neighbourhoods<const N: usize> {
    radii: [Lanes; N],
    distances: [[Lanes; N]; N],
    products: [[Lanes; N]; N],
    /// What is added to the diagonal. It is huge for a point that is missing.
    nuggets: [Lanes; N],
    offsets: [[Lanes; 3]; N],
    factor: [[Lanes; N]; N],
}

#[inline(always)]
fn lanes(lane: impl Fn(usize) -> f64) -> Lanes {
    [lane(0), lane(1), lane(2), lane(3)]
}

impl<const N: usize> Neighbourhoods<N> {
    pub(super) const fn new() -> Self {
        Self {
            radii: [[0.0; _]; _],
            distances: [[[0.0; _]; _]; _],
            products: [[[0.0; _]; _]; _],
            nuggets: [[0.0; _]; _],
            offsets: [[[0.0; _]; _]; _],
            factor: [[[0.0; _]; _]; _],
        }
    }

    /// Fills a lane with offsets from the target, the farthest last, and gives the length of that.
    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, offsets: &[Point]) -> f64 {
        let [x, y, z] = offsets.last().copied().unwrap_or_default();
        let reach = (x * x + y * y + z * z).sqrt().max(1e-100);
        let scale = 1.0 / reach;
        for place in 0..N {
            self.nuggets[place][lane] = if place < offsets.len() { 1e-7 } else { 1e30 };
            for (axis, x) in offsets.get(place).unwrap_or(&[0.0; 3]).iter().enumerate() {
                self.offsets[place][axis][lane] = x * scale;
            }
        }
        reach
    }

    /// To be called once all lanes are set.
    #[inline(always)]
    pub(super) fn measure(&mut self) {
        for (i, a) in self.offsets.iter().enumerate() {
            for (j, b) in self.offsets[..=i].iter().enumerate() {
                let square =
                    |axis: usize, l: usize| (a[axis][l] - b[axis][l]) * (a[axis][l] - b[axis][l]);
                self.distances[i][j] =
                    lanes(|l| (square(0, l) + square(1, l) + square(2, l)).sqrt());
                self.products[i][j] =
                    lanes(|l| a[0][l] * b[0][l] + a[1][l] * b[1][l] + a[2][l] * b[2][l]);
            }
            self.radii[i] = lanes(|l| self.products[i][i][l].sqrt());
        }
    }

    /// For each lane, the weights of the first `M` points and the variance of the error.
    #[inline(always)]
    pub(super) fn solve<const M: usize>(&mut self, kernel: Kernel) -> [([f32; M], f64); LANES] {
        self.fill_covariance::<M>(kernel);
        let mut weights = [[0.0; LANES]; M];
        // Cholesky's factor takes the covariance's place, with its diagonal inverted.
        for j in 0..M {
            let (above, below) = self.factor[..M].split_at_mut(j + 1);
            let row = &mut above[j];
            let pivot = minus_products(row[j], &row[..j], &row[..j]);
            row[j] = lanes(|l| if pivot[l] > 1e-14 { 1.0 / pivot[l].sqrt() } else { 0.0 });
            for other in below {
                let rest = minus_products(other[j], &other[..j], &row[..j]);
                other[j] = lanes(|l| rest[l] * row[j][l]);
            }
            let rest = minus_products([1.0; LANES], &weights[..j], &row[..j]);
            weights[j] = lanes(|l| rest[l] * row[j][l]);
        }
        let mut sum = [0.0; LANES];
        for j in (0..M).rev() {
            let weight = lanes(|l| weights[j][l] * self.factor[j][j][l]);
            weights[j] = weight;
            sum = lanes(|l| sum[l] + weight[l]);
            for (earlier, entry) in weights[..j].iter_mut().zip(&self.factor[j]) {
                *earlier = lanes(|l| earlier[l] - entry[l] * weight[l]);
            }
        }
        from_fn(|lane| {
            let variance = 1.0 / sum[lane];
            let gain: f64 = weights.iter().map(|weight| (weight[lane] * variance).abs()).sum();
            if gain < MOST_GAIN {
                (from_fn(|place| (weights[place][lane] * variance) as f32), variance)
            } else {
                (from_fn(|place| f32::from(place == 0)), 1.0)
            }
        })
    }

    #[inline(always)]
    fn fill_covariance<const M: usize>(&mut self, kernel: Kernel) {
        let variogram = |r: f64| match kernel {
            Kernel::Linear => r,
            Kernel::Cubic => -(r * r * r),
            Kernel::Quintic => r * r * r * (r * r),
        };
        let (linear, quadratic) = match kernel {
            Kernel::Linear => (0.0, 0.0),
            Kernel::Cubic => (100.0, 0.0),
            Kernel::Quintic => (1e5, 1e3),
        };
        let to_target: [Lanes; M] = from_fn(|i| lanes(|l| variogram(self.radii[i][l])));
        for i in 0..M {
            for j in 0..=i {
                let product = self.products[i][j];
                let distance = self.distances[i][j];
                self.factor[i][j] = lanes(|l| {
                    let polynomial = (linear + quadratic * product[l]) * product[l];
                    to_target[i][l] + to_target[j][l] - variogram(distance[l]) + polynomial
                });
            }
            self.factor[i][i] = lanes(|l| self.factor[i][i][l] + self.nuggets[i][l]);
        }
    }
}

#[inline(always)]
fn minus_products(mut sum: Lanes, a: &[Lanes], b: &[Lanes]) -> Lanes {
    for (a, b) in a.iter().zip(b) {
        sum = lanes(|l| sum[l] - a[l] * b[l]);
    }
    sum
}
