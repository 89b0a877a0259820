//! What a stream says about how an array of reals is coded. The encoder finds it in `select`.

use super::mixture::Mixture;
use super::number_format::NumberFormat;
use crate::attributes::predict::FAMILIES;
/// Up to three components that are predicted alike. The fourth number is 0; it fills a vector
/// register.
pub(crate) type Lanes = [f64; 4];

/// The longest table of values. Searching a longer one would take more time than it is worth.
pub(super) const MAX_TABLE: usize = 1 << 16;

/// For each family, the coefficient of each feature in units of 1 / [`WEIGHT_UNIT`]; empty for all
/// 0.
pub(super) type Weights = [Vec<i64>; FAMILIES];

pub(super) const WEIGHT_UNIT: f64 = 256.0;

pub(super) const MAX_WEIGHT: i64 = 4096;

/// How one component is coded.
#[derive(Clone)]
pub(super) struct ComponentParams {
    pub(super) format: NumberFormat,
    /// Whether to ask first if the value repeats a neighbour's.
    pub(super) repeats: bool,
}

/// What an array may use besides one plain format for each component.
#[derive(Clone, Copy)]
pub(super) enum AllowedModes<'a> {
    None,
    Tables,
    Mixed(&'a Mixture),
}

impl<'a> AllowedModes<'a> {
    /// The format that takes the place of the components' own at this step.
    #[inline(always)]
    pub(super) fn coarse_format(self, step: usize) -> Option<&'a NumberFormat> {
        match self {
            Self::Mixed(mixture) if mixture.is_coarse[step] => Some(&mixture.format),
            _ => None,
        }
    }
}

/// The sizes of a table's entries, if so many come with both signs that it pays to list each once.
pub(super) fn magnitudes_if_symmetric(table: &[f64]) -> Option<Vec<f64>> {
    let mut sizes: Vec<f64> = table.iter().map(|entry| entry.abs()).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    sizes.dedup();
    (4 * sizes.len() < 3 * table.len()).then_some(sizes)
}
