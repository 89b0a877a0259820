//! Merges the nodes that blocks meshed apart have at the same place. In HOPR a node is its position.

use super::{Volume, side_number};
use crate::error::counted;
use crate::vector::show;
use mesh_core::{Feature, LossKind, Losses, Nearby, SideMatches};

/// Merges coincident nodes of the sides that have no twin, and says whether there were any.
pub(super) fn weld(volume: &mut Volume, matches: &SideMatches, losses: &mut Losses) -> bool {
    let mut tolerances = vec![f64::INFINITY; volume.points.len()];
    for side in matches.boundary().map(|side| side_number(side.cell as usize, side.side.into())) {
        let tolerance = volume.tolerance(side);
        for node in volume.side_nodes(side, 0) {
            tolerances[node as usize] = tolerances[node as usize].min(tolerance);
        }
    }
    let all = 0..volume.points.len() as u32;
    let outer = all.clone().filter(|&node| tolerances[node as usize].is_finite());
    let nearby = Nearby::new(&volume.points, outer.clone());
    let (mut kept, mut merged, mut place) = (Vec::from_iter(all), 0, None);
    for node in outer {
        if kept[node as usize] != node {
            continue;
        }
        let point = volume.point(node);
        nearby.for_each_within(point, tolerances[node as usize], |other| {
            let is_near =
                crate::vector::distance(point, volume.point(other)) <= tolerances[other as usize];
            if other > node && kept[other as usize] == other && is_near {
                kept[other as usize] = node;
                merged += 1;
                place.get_or_insert(point);
            }
        });
    }
    let Some(place) = place else { return false };
    let place = show(place);
    losses.record(
        LossKind::Changed(Feature::Nodes),
        format!(
            "nodes at the same place are merged, which removes {}; the first is at {place}",
            counted(merged, "node")
        ),
    );
    volume.merge(&kept);
    true
}
