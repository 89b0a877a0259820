//! The walk through the elements of one variable, in both directions.

use super::basis::Basis;
use super::links::Links;
use super::predictor::{Observer, Predictors, add_multiple};
use super::spectrum::{code_spectrum, fit_spectrum, last_mean};
use super::value::{ValueCoder, Variable};
use crate::support::cpu::with_best_instructions;
use arith_coder::Channel;

/// An element's scale starts as that of its neighbours, with the weight of this many nodes, and
/// remembers about as many as `MEMORY`.
const FIRST_WEIGHT: f64 = 4.;
const MEMORY: f64 = 20.;

/// Codes the values, and leaves in the variable what the decoder gets.
pub(crate) fn code_variable<C: Channel>(
    channel: &mut C,
    basis: &Basis,
    links: &[Links],
    variable: &mut Variable,
) {
    if channel.raw(1, variable.is_constant().into()) == 1 {
        let bits = channel.raw(variable.width(), variable.bits[0]);
        return variable.bits.fill(bits);
    }
    variable.code_header(channel);
    let observer = Observer::new(basis);
    let mut variances = if C::DECODES {
        vec![1.; basis.len() + basis.axes * basis.face_len()]
    } else {
        fit_spectrum(&observer, variable, links)
    };
    code_spectrum(channel, &mut variances);
    if !channel.is_damaged() {
        with_best_instructions(
            #[inline(always)]
            || code_elements(channel, &observer, &variances, links, variable),
        );
    }
}

#[inline(always)]
fn code_elements(
    channel: &mut impl Channel,
    observer: &Observer,
    variances: &[f64],
    links: &[Links],
    variable: &mut Variable,
) {
    let basis = observer.basis;
    let len = basis.len();
    let mut predictors = Predictors::new(observer, variances);
    let mut coder = ValueCoder::new(variable);
    let mut values = vec![0.; variable.bits.len()];
    // How large each element's errors were, over those that the spectrum expects.
    let mut scales: Vec<f64> = Vec::with_capacity(links.len());
    let mut faces = Vec::new();
    let mut guesses = Vec::new();
    for (element, links) in links.iter().enumerate() {
        let (earlier, own) = values.split_at_mut(element * len);
        let mean = last_mean(earlier, len);
        faces.clear();
        for mut face in (0..basis.axes).filter_map(|axis| observer.face(earlier, links, axis)) {
            face[0] -= mean;
            faces.extend(face);
        }
        guesses.clear();
        guesses.resize(faces.len(), 0.);
        guesses.resize(faces.len() + len, mean);
        let mut factor = predictors.factor(links);
        for (at, mode) in faces.iter().enumerate() {
            let column;
            (column, factor) = factor.split_at(guesses.len() - at);
            let surprise = (mode - guesses[at]) / column[0];
            add_multiple(&mut guesses[at..], column, surprise);
        }

        let neighbours = links.iter().flatten().map(|link| scales[element - link.distance]);
        let (sum, count) = neighbours.fold((0., 0.), |(sum, count), own| (sum + own, count + 1.));
        let mut scale = if count > 0. { sum / count } else { *scales.last().unwrap_or(&1.) };
        let mut weight = FIRST_WEIGHT;
        let mut total = 0.;
        let guesses = &mut guesses[faces.len()..];
        for (at, &node) in observer.order(links).iter().enumerate() {
            let column;
            (column, factor) = factor.split_at(len - at);
            let error = column[0] * scale;
            own[node] = coder.code(channel, variable, element * len + node, guesses[at], error);
            let surprise = (own[node] - guesses[at]) / column[0];
            add_multiple(&mut guesses[at..], column, surprise);
            weight = (weight + 1.).min(MEMORY);
            // The floor keeps a long quiet stretch clear of denormal numbers, which are slow.
            scale += (surprise.abs().max(1e-30) - scale) * (1. / weight);
            total += scale;
        }
        scales.push(total / len as f64);
        if channel.is_damaged() {
            return;
        }
    }
}
