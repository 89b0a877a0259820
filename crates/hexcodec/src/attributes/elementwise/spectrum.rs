//! The variances of a variable's modes, and of its jumps between elements.

use super::links::Links;
use super::predictor::Observer;
use super::value::Variable;
use arith_coder::{Channel, IntegerModel};

/// A variance is stored as the top bits of its f64, which count half octaves.
const SHIFT: u32 = 51;
const LEVELS: std::ops::RangeInclusive<i64> = 2 * (1023 - 120)..=2 * (1023 + 20);
/// The fit looks at about this many elements.
const SAMPLE: usize = 1024;

/// Rounds the variances, and codes each against the one before.
pub(super) fn code_spectrum(channel: &mut impl Channel, variances: &mut [f64]) {
    let mut model = IntegerModel::new();
    let mut level = *LEVELS.end();
    for variance in variances {
        let own = ((variance.to_bits() >> SHIFT) as i64).clamp(*LEVELS.start(), *LEVELS.end());
        level = level.wrapping_add(model.code_signed(channel, own - level));
        if !LEVELS.contains(&level) {
            return channel.reject();
        }
        *variance = f64::from_bits((2 * level as u64 + 1) << (SHIFT - 1));
    }
}

/// The variances that the decoder will see, with the noise of rounding in them.
///
/// The coder follows each element's own scale, so they are fitted to the elements' shapes: a few
/// rough elements must not decide for all.
pub(super) fn fit_spectrum(observer: &Observer, variable: &Variable, links: &[Links]) -> Vec<f64> {
    /// Elements far quieter than the mean cost few bits, and count for less.
    const LEAST_SCALE: f64 = 0.02;
    let basis = observer.basis;
    let len = basis.len();
    let values = variable.scaled_with_noise();
    let mut samples = Vec::new();
    for (element, links) in links.iter().enumerate().step_by(links.len().div_ceil(SAMPLE)) {
        let (earlier, own) = values.split_at(element * len);
        let mut modes: Vec<_> = observer.order(links).iter().map(|&node| own[node]).collect();
        basis.nodes_to_modes(&mut modes);
        let seen = observer.observe(&modes);
        modes[0] -= last_mean(earlier, len);
        let mut squares: Vec<_> = modes.iter().map(|mode| Some(mode * mode)).collect();
        for axis in 0..basis.axes {
            let face = observer.face(earlier, links, axis);
            let own = &seen[axis * basis.face_len()..][..basis.face_len()];
            let jumps = own.iter().enumerate().map(|(at, own)| Some(face.as_ref()?[at] - own));
            squares.extend(jumps.map(|jump| jump.map(|jump| jump * jump)));
        }
        samples.push((squares, 1.));
    }
    let mut variances = vec![0.; len + basis.axes * basis.face_len()];
    for _ in 0..4 {
        for (at, variance) in variances.iter_mut().enumerate() {
            let known = samples.iter().filter_map(|(squares, scale)| Some(squares[at]? / scale));
            let (sum, count) = known.fold((0., 0.), |(sum, count), own| (sum + own, count + 1.));
            *variance = if count > 0. { sum / count + 1e-36 } else { 1. };
        }
        for (squares, scale) in &mut samples {
            let ratios =
                squares[..len].iter().flatten().zip(&variances).map(|(own, all)| own / all);
            *scale = (ratios.sum::<f64>() / len as f64).max(LEAST_SCALE);
        }
    }
    variances
}

/// The mean of the last element, from which the next one's values are counted.
pub(super) fn last_mean(earlier: &[f64], len: usize) -> f64 {
    earlier[earlier.len().saturating_sub(len)..].iter().fold(0., |sum, own| sum + own) / len as f64
}
