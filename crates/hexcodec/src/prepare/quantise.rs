//! Rounding coordinates to a grid.

use crate::attributes::float::LiteralCoder;
use crate::options::Precision;
use arith_coder::Channel;
use mesh_core::{Error, Mesh};

/// More steps than this leave too few bits of an f64 to round with.
const MAX_BITS: u32 = 48;

/// A grid whose points are `origin + index * (span / steps)`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Quantiser {
    origin: [f64; 3],
    span: f64,
    /// `steps` is 2 to this power, less one.
    bits: u32,
}

impl Quantiser {
    /// `None` if the coordinates stay as they are.
    pub(crate) fn choose(mesh: &Mesh, precision: Precision) -> Result<Option<Self>, Error> {
        match precision {
            Precision::Exact => return Ok(None),
            Precision::Bits(bits) if !(1..=MAX_BITS).contains(&bits) => {
                return Err(Error::Unsupported(format!(
                    "the number of bits must be from 1 to {MAX_BITS}, not {bits}"
                )));
            }
            Precision::Tolerance(tolerance) if !(0.0..f64::INFINITY).contains(&tolerance) => {
                return Err(Error::Unsupported(format!(
                    "the tolerance must be a finite distance, not {tolerance}"
                )));
            }
            _ => check_finite(mesh)?,
        }
        let Some([low, high]) = mesh.bounds() else { return Ok(None) };
        // Adding 0 turns -0.0 into 0.0, whichever of the two the search for the least happened to
        // keep.
        let origin = low.map(|x| x + 0.0);
        let span = (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max) + 0.0;
        let quantiser = match precision {
            Precision::Bits(bits) => Self { origin, span, bits },
            Precision::Tolerance(tolerance) => {
                // Rounding errors take a few units of the last place out of the tolerance.
                let reach = low.iter().chain(&high).fold(span, |reach, x| reach.max(x.abs()));
                let step = 2.0 * (tolerance.min(reach) - 4.0 * f64::EPSILON * reach);
                if step * (1u64 << MAX_BITS) as f64 <= span {
                    return Ok(None);
                }
                Self { origin, span: step, bits: 1 }
            }
            Precision::Exact => return Ok(None),
        };
        let is_usable =
            quantiser.step().is_normal() && high.iter().all(|x| (x + quantiser.step()).is_finite());
        Ok(is_usable.then_some(quantiser))
    }

    pub(crate) fn step(&self) -> f64 {
        self.span / ((1u64 << self.bits) - 1) as f64
    }

    /// The nearest point of the grid, as whole numbers of steps.
    pub(crate) fn indices(&self, point: &[f64; 3]) -> [f64; 3] {
        let index =
            |axis: usize| ((point[axis] - self.origin[axis]) / self.step() + 0.5) as i64 as f64;
        [index(0), index(1), index(2)]
    }

    pub(crate) fn position(&self, indices: &[f64; 3]) -> [f64; 3] {
        let coordinate = |axis: usize| self.origin[axis] + indices[axis] * self.step();
        [coordinate(0), coordinate(1), coordinate(2)]
    }

    pub(crate) fn code(mut self, channel: &mut impl Channel, space_dimension: usize) -> Self {
        let mut literals = LiteralCoder::default();
        for x in self.origin.iter_mut().take(space_dimension) {
            *x = literals.code(channel, *x);
        }
        self.span = literals.code(channel, self.span);
        self.bits = 1 + channel.uniform(MAX_BITS.into(), self.bits.saturating_sub(1).into()) as u32;
        self
    }
}

fn check_finite(mesh: &Mesh) -> Result<(), Error> {
    let coordinates = mesh.points().as_flattened();
    match coordinates.iter().position(|x| !x.is_finite()) {
        Some(at) => Err(Error::Unsupported(format!(
            "the {} coordinate of node {} is {}, which cannot be quantised; lossless compression keeps it",
            ["x", "y", "z"][at % 3],
            at / 3 + 1,
            coordinates[at]
        ))),
        None => Ok(()),
    }
}
