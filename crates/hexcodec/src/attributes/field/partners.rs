//! The encoder's choice of the earlier components that help to predict one.

use super::column::{Column, Residuals, Scale, residuals_of};
use super::patch::Walk;
use super::plan::{Back, MOST_PARTNERS};
use super::step::Context;
use std::sync::Arc;

/// How many components back a partner is looked for.
const REACH: usize = 48;
const SAMPLES: usize = 1024;

/// Picks, one after another, the component whose residuals explain most of what is left of these.
pub(super) fn choose_partners(
    context: Context,
    values: &[f64],
    walk: Walk,
    scale: Scale,
) -> Vec<Back> {
    let mut candidates: Vec<(Back, &Arc<Column>)> = Vec::new();
    for (back, column) in (0..REACH).map_while(|back| Some((back, context.earlier(back)?))) {
        let is_constant = column.values.iter().all(|&value| value == column.values[0]);
        if !is_constant && candidates.iter().all(|(_, other)| !Arc::ptr_eq(other, column)) {
            candidates.push((back, column));
        }
    }
    if candidates.len() <= 1 {
        return candidates.into_iter().map(|(back, _)| back).collect();
    }
    let own = residuals_of(values, context.patch, walk, scale);
    let stencils = context.patch.stencils(walk);
    // Each sample counts by the inverse of the residuals around it, so that no few decide.
    let weighted: Vec<(usize, f64)> = (stencils.iter().step_by(stencils.len().div_ceil(SAMPLES)))
        .map(|stencil| {
            let near = stencil.points[..4].iter().chain([&stencil.item]);
            let size: f64 = near.map(|&item| own[usize::from(item)].usual.abs()).sum();
            let size = size + context.tolerance.distance;
            (usize::from(stencil.item), if size > 1e-150 { 1.0 / size } else { 0.0 })
        })
        .collect();
    let sample = |residuals: &[Residuals]| -> Vec<f64> {
        weighted.iter().map(|&(item, weight)| residuals[item].usual * weight).collect()
    };
    let mut left = sample(&own);
    let mut rivals: Vec<_> = candidates
        .iter()
        .map(|&(back, column)| (back, sample(&column.residuals(context.patch, walk, scale))))
        .collect();
    let mut partners = Vec::new();
    while partners.len() < MOST_PARTNERS {
        let explained = |rival: &[f64]| {
            let share =
                dot(rival, &left) / dot(rival, rival) * dot(rival, &left) / dot(&left, &left);
            if share.is_finite() { share } else { 0.0 }
        };
        let shares = rivals.iter().map(|(_, rival)| explained(rival)).enumerate();
        let Some((place, share)) = shares.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        // Even one that explains nothing tells where the errors are large.
        if share < 0.004 && partners.len() >= 2 {
            break;
        }
        let (back, chosen) = rivals.remove(place);
        partners.push(back);
        for other in rivals.iter_mut().map(|(_, rival)| rival).chain([&mut left]) {
            let part = dot(other, &chosen) / dot(&chosen, &chosen);
            for (x, chosen) in other.iter_mut().zip(&chosen).filter(|_| part.is_finite()) {
                *x -= part * chosen;
            }
        }
    }
    partners
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
