//! The joined mesh, and the gaps where its sides are joined without sharing their nodes.

use super::{Joint, Network, Volume};
use crate::BoundaryCondition;
use crate::error::counted;
use crate::surface::Fit;
use crate::vector::{Point, show};

/// Elements with their joins and conditions: all that the tables are computed from.
pub(crate) struct Connected {
    pub volume: Volume,
    pub network: Network,
    pub conditions: Vec<BoundaryCondition>,
}

/// How a periodic or mortar side meets its partner.
pub(crate) struct Gap {
    pub is_mortar: bool,
    pub place: Point,
    pub fit: Fit,
}

/// One sentence for the periodic sides among `gaps`, and one for the mortars.
pub(crate) fn report_gaps(gaps: impl Iterator<Item = Gap>, verb: &str) -> Vec<String> {
    let (mortars, periodic): (Vec<_>, _) = gaps.partition(|gap| gap.is_mortar);
    let sentence = |(gaps, what): (Vec<Gap>, &str)| {
        let widest = gaps.iter().max_by(|a, b| a.fit.gap.total_cmp(&b.fit.gap))?;
        let (count, gap, place) = (gaps.len(), widest.fit.gap, show(widest.place));
        Some(format!(
            "{what} sides {verb} in {}; the widest gap is {gap:.2e}, near {place}",
            counted(count, "place")
        ))
    };
    [(periodic, "periodic"), (mortars, "mortar")].into_iter().filter_map(sentence).collect()
}

impl Connected {
    /// Each periodic pair and each part of a mortar, with the nodes at `points`.
    pub(crate) fn gaps<'a>(&'a self, points: &'a [Point]) -> impl Iterator<Item = Gap> + 'a {
        let (Self { volume, network, .. }, degree) = (self, self.volume.references.degree());
        let nodes = move |side, flip| -> Vec<_> {
            volume.side_nodes(side, flip).map(|node| points[node as usize]).collect()
        };
        let gap = move |is_mortar, own: Vec<Point>, other: u32, anchor| {
            let flip = network.side(other).joint.flip();
            let anchor = (network.side(other).period != 0).then_some(anchor);
            Gap {
                is_mortar,
                place: own[0],
                fit: Fit::of(&own, &nodes(other, flip), degree, anchor),
            }
        };
        let pairs =
            network.sides.iter().zip(0..).filter_map(move |(state, side)| match state.joint {
                Joint::Pair { other, .. } if state.period > 0 => {
                    Some(gap(false, nodes(side, 0), other, 0))
                }
                _ => None,
            });
        let parts = network.mortars.iter().flat_map(move |mortar| {
            let (big, kind) = (nodes(mortar.big, 0), mortar.kind);
            let parts = mortar.small_sides().iter().enumerate();
            parts.map(move |(part, &small)| {
                gap(true, kind.cut(part, &big, degree), small, kind.anchor(part))
            })
        });
        pairs.chain(parts)
    }
}
