//! Weighted least squares that learns as it goes. Both directions run it, so no weight is stored.

/// A linear model of up to `N` features, where `N` is a multiple of 4.
#[derive(Clone)]
pub(super) struct Regression<const N: usize> {
    coefficients: [f64; N],
    /// The lower triangle of the normal equations, and their right side.
    products: [[f64; N]; N],
    targets: [f64; N],
    /// The samples in those sums, as far as they are not forgotten.
    samples: f64,
    until_solved: u32,
    /// The features in use, rounded up to a multiple of 4.
    len: usize,
    temper: Temper,
}

#[derive(Clone, Copy)]
pub(super) struct Temper {
    /// How much the coefficients resist a change. It fades with the square of the samples.
    pub(super) inertia: f64,
    /// The samples that are remembered.
    pub(super) memory: f64,
}

impl<const N: usize> Regression<N> {
    pub(super) const fn new(coefficients: [f64; N], len: usize, temper: Temper) -> Self {
        Self {
            coefficients,
            products: [[0.0; N]; N],
            targets: [0.0; N],
            samples: 0.0,
            until_solved: 12,
            len: len.next_multiple_of(4),
            temper,
        }
    }

    #[inline(always)]
    pub(super) fn predict(&self, features: &[f64; N]) -> f64 {
        let mut sums = [0.0; 4];
        for (a, b) in self.coefficients.as_chunks::<4>().0.iter().zip(features.as_chunks::<4>().0) {
            for lane in 0..4 {
                sums[lane] += a[lane] * b[lane];
            }
        }
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }

    /// Adds a sample, whose features and target are multiplied by `scale`.
    #[inline(always)]
    pub(super) fn learn(&mut self, features: &[f64; N], target: f64, scale: f64) {
        let scaled: [f64; N] = std::array::from_fn(|place| features[place] * scale);
        let quads = scaled.as_chunks::<4>().0;
        for (block, rows) in self.products[..self.len].as_chunks_mut::<4>().0.iter_mut().enumerate()
        {
            let factors = quads[block];
            for (column, quad) in quads.iter().enumerate().take(block + 1) {
                for (row, factor) in rows.iter_mut().zip(factors) {
                    let sums = &mut row.as_chunks_mut::<4>().0[column];
                    *sums = std::array::from_fn(|lane| sums[lane] + factor * quad[lane]);
                }
            }
        }
        for (sum, feature) in self.targets.iter_mut().zip(scaled) {
            *sum += feature * (target * scale);
        }
        self.samples += 1.0;
        self.until_solved -= 1;
        if self.until_solved == 0 {
            self.solve();
            self.until_solved = (self.samples as u32 / 4).clamp(8, 64);
            self.forget_down_to(self.temper.memory);
        }
    }

    /// Lets all that was seen count as no more than this many samples.
    pub(super) fn forget_down_to(&mut self, samples: f64) {
        if self.samples > samples {
            let share = samples / self.samples;
            for sum in self.products.as_flattened_mut().iter_mut().chain(&mut self.targets) {
                *sum *= share;
            }
            self.samples = samples;
        }
    }

    /// Moves the coefficients towards the solution, by Cholesky's method with a damped diagonal.
    fn solve(&mut self) {
        let damping = self.temper.inertia / (self.samples * self.samples) + 1e-11;
        let mut factor = [[0.0; N]; N];
        let mut solution = [0.0; N];
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b);
        for i in 0..self.len {
            let extra = damping * self.products[i][i];
            // The diagonal is kept inverted. A feature that was always 0 gets a row of zeros.
            if extra < 1e-200 {
                continue;
            }
            for j in 0..i {
                let rest = self.products[i][j] - dot(&factor[i][..j], &factor[j][..j]);
                factor[i][j] = rest * factor[j][j];
            }
            let pivot = self.products[i][i] + extra - dot(&factor[i][..i], &factor[i][..i]);
            factor[i][i] = 1.0 / pivot.sqrt();
            let target = self.targets[i] + extra * self.coefficients[i];
            solution[i] = (target - dot(&factor[i][..i], &solution[..i])) * factor[i][i];
        }
        for i in (0..self.len).rev() {
            solution[i] *= factor[i][i];
            for j in 0..i {
                solution[j] -= factor[i][j] * solution[i];
            }
        }
        if solution.iter().all(|coefficient| coefficient.is_finite()) {
            for i in (0..self.len).filter(|&i| factor[i][i] != 0.0) {
                self.coefficients[i] = solution[i];
            }
        } else {
            *self = Self::new([0.0; N], self.len, self.temper);
        }
    }
}
