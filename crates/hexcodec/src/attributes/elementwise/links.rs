//! Which earlier element lies behind a face.

use super::basis::{Basis, weighted_sum};
use super::value::Variable;
use crate::support::cpu::with_best_instructions;
use arith_coder::{BitModel, Channel, IntegerModel, SymbolModel};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    /// The element's own face is the high one of its axis.
    pub(super) is_high: bool,
    /// How many elements back the neighbour is.
    pub(super) distance: usize,
    /// The neighbour's face, and its place in [`Basis::orientations`].
    pub(super) face: usize,
    pub(super) orientation: usize,
}

/// An element has at most one link for each axis.
pub(crate) type Links = [Option<Link>; 3];

/// A bit for each axis whose link is at the high end. The element is mirrored along those.
pub(super) fn mirrors(links: &Links) -> usize {
    (0..3).map(|axis| usize::from(links[axis].is_some_and(|link| link.is_high)) << axis).sum()
}

pub(crate) fn code_links(channel: &mut impl Channel, basis: &Basis, all: &mut [Links]) {
    let orientations = basis.orientations().len();
    let mut is_linked = [[BitModel::new(); 2]; 3];
    let mut is_high = [BitModel::new(); 3];
    let mut distances: [IntegerModel; 3] = Default::default();
    let mut faces = [SymbolModel::<6>::new(); 6];
    let mut turns = [SymbolModel::<8>::new(); 36];
    let mut was_linked = [false; 3];
    for (element, links) in all.iter_mut().enumerate() {
        for (axis, slot) in links[..basis.axes].iter_mut().enumerate() {
            let model = &mut is_linked[axis][usize::from(was_linked[axis])];
            was_linked[axis] = model.code(channel, slot.is_some());
            if !was_linked[axis] {
                continue;
            }
            let known = slot.unwrap_or_default();
            let is_high = is_high[axis].code(channel, known.is_high);
            let own = 2 * axis + usize::from(is_high);
            let distance = distances[axis].code(channel, known.distance as u64);
            let face = faces[own].code(channel, known.face);
            let orientation = turns[6 * own + face].code(channel, known.orientation);
            let is_earlier = (1..=element as u64).contains(&distance);
            if !is_earlier || face >= 2 * basis.axes || orientation >= orientations {
                return channel.reject();
            }
            *slot = Some(Link { is_high, distance: distance as usize, face, orientation });
        }
    }
}

/// Solvers sort their elements along a curve, which keeps most neighbours this close.
const WINDOW: usize = 160;
/// The numbers in a face's signature, which is the same however the face is turned.
const LANES: usize = 8;
/// Neighbours differ on their face by about as much as their highest modes add to it. Faces that
/// differ by this many times more, in squares, only happen to be alike.
const MOST_MISMATCH: f64 = 30.;

/// Pairs the faces that are each other's best match, in the first `most` elements. Also gives the
/// mean logarithm of their mismatch, by which two bases compare.
pub(crate) fn find_links(basis: &Basis, variables: &[Variable], most: usize) -> (Vec<Links>, f64) {
    let elements = most.min(variables[0].bits.len() / basis.len());
    let mut links = vec![Links::default(); elements];
    let varying = variables.iter().filter(|variable| !variable.is_constant());
    let values: Vec<_> =
        varying.take(LANES).map(|variable| variable.scaled(elements * basis.len())).collect();
    if values.is_empty() || basis.axes == 0 {
        return (links, 0.);
    }
    let faces = 2 * basis.axes;
    let traces: Vec<_> = values.iter().map(|values| all_traces(basis, values)).collect();
    let signatures = signatures(&traces, basis.face_len());
    let nearest = with_best_instructions(
        #[inline(always)]
        || nearest(&signatures, faces),
    );
    let orientations = basis.orientations();
    let top_mode = top_mode(basis);
    let mut logarithms = Vec::new();
    for (own, &other) in nearest.iter().enumerate() {
        if other >= own || nearest[other] != own {
            continue;
        }
        let len = basis.face_len();
        let mismatch = |order: &Vec<usize>| -> f64 {
            let of_variable = |traces: &Vec<f64>| -> f64 {
                let jump = |(node, at)| traces[own * len + node] - traces[other * len + at];
                order.iter().enumerate().map(jump).map(|jump| jump * jump).sum()
            };
            traces.iter().map(of_variable).sum()
        };
        let all = orientations.iter().map(mismatch).enumerate();
        let (orientation, mismatch) = all.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        logarithms.push((mismatch.to_bits() >> 48) as f64);
        let roughness = |face: usize| -> f64 {
            let start = face / faces * basis.len();
            let element = |values: &Vec<f64>| {
                roughness(&values[start..][..basis.len()], &top_mode, face % faces / 2)
            };
            values.iter().map(element).sum()
        };
        if mismatch <= MOST_MISMATCH * (roughness(own) + roughness(other)) / 2. + 1e-20 {
            let distance = own / faces - other / faces;
            let link = Link { is_high: own % 2 == 1, distance, face: other % faces, orientation };
            links[own / faces][own % faces / 2].get_or_insert(link);
        }
    }
    (links, logarithms.iter().sum::<f64>() / logarithms.len().max(1) as f64)
}

/// The weights of a line's nodes in its highest mode.
fn top_mode(basis: &Basis) -> Vec<f64> {
    let weight = |node: usize| {
        let mut line = vec![0.; basis.extent];
        line[node] = 1.;
        basis.nodes_to_modes(&mut line);
        line[basis.extent - 1]
    };
    (0..basis.extent).map(weight).collect()
}

/// The squares of the highest mode, summed over the lines along an axis.
fn roughness(element: &[f64], top_mode: &[f64], axis: usize) -> f64 {
    let stride = top_mode.len().pow(axis as u32);
    let mut sum = 0.;
    for slab in element.chunks_exact(stride * top_mode.len()) {
        for start in 0..stride {
            let mode = weighted_sum(top_mode, &slab[start..], stride);
            sum += mode * mode;
        }
    }
    sum
}

fn all_traces(basis: &Basis, values: &[f64]) -> Vec<f64> {
    let faces = 2 * basis.axes;
    let mut traces = vec![0.; values.len() / basis.extent * faces];
    for (face, out) in traces.chunks_exact_mut(basis.face_len()).enumerate() {
        basis.trace(&values[face / faces * basis.len()..][..basis.len()], face % faces, out);
    }
    traces
}

/// Each face's mean of each variable, and in the lanes that are left its deviation from that.
fn signatures(traces: &[Vec<f64>], face_len: usize) -> [Vec<f32>; LANES] {
    std::array::from_fn(|lane| {
        let number = |face: &[f64]| {
            let mean = face.iter().sum::<f64>() / face_len as f64;
            let squares = || face.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>();
            (if lane < traces.len() { mean } else { (squares() / face_len as f64).sqrt() }) as f32
        };
        traces[lane % traces.len()].chunks_exact(face_len).map(number).collect()
    })
}

/// For each face, the face of another element nearby whose signature is nearest.
#[inline(always)]
fn nearest(signatures: &[Vec<f32>; LANES], faces: usize) -> Vec<usize> {
    /// The low bits of a distance give way to the face's place, so that one minimum finds both.
    const PLACE: u32 = (12 * WINDOW as u32).next_power_of_two() - 1;
    let count = signatures[0].len();
    let mut best = vec![u32::MAX; count];
    let reach = WINDOW * faces;
    for own in faces..count {
        let start = own.saturating_sub(reach);
        let len = own / faces * faces - start;
        let lanes: [_; LANES] = std::array::from_fn(|lane| &signatures[lane][start..][..len]);
        let here: [_; LANES] = std::array::from_fn(|lane| signatures[lane][own]);
        let mut least = u32::MAX;
        for (at, best) in best[start..][..len].iter_mut().enumerate() {
            let mut distance = 0.;
            for lane in 0..LANES {
                let difference = lanes[lane][at] - here[lane];
                distance += difference * difference;
            }
            let key = f32::to_bits(distance) & !PLACE;
            let back = ((own - start) as u32).wrapping_sub(at as u32);
            least = least.min(key | (reach as u32).wrapping_sub(back));
            *best = (*best).min(key | (reach as u32).wrapping_add(back));
        }
        best[own] = least;
    }
    let face = |(own, key): (usize, &u32)| (own + (key & PLACE) as usize).saturating_sub(reach);
    best.iter().enumerate().map(face).collect()
}
