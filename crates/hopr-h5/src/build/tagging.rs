//! Finds the side that each face of a boundary stands for.

use super::volume::SideIndex;
use super::{Boundary, Network, Volume};
use crate::error::counted;
use mesh_core::{Feature, LossKind, Losses};

const LOST_FACES: LossKind = LossKind::Dropped(Feature::Groups);

/// Gives each face's condition to the side that it looks out of, or else to the one it looks into.
/// Of two drafts on one side, the one with a stated code wins, and then the smaller.
pub(super) fn tag_sides(
    boundary: &Boundary,
    volume: &Volume,
    network: &mut Network,
    losses: &mut Losses,
) {
    let mut on_face = vec![false; volume.points.len()];
    let corners =
        boundary.drafts.iter().flat_map(|draft| &draft.faces).flat_map(|face| face.iter());
    for node in corners.filter_map(|&node| volume.number(node)) {
        on_face[node as usize] = true;
    }
    let is_marked = |node: &u32| on_face[*node as usize];
    let near = (0..volume.len()).filter(|&at| volume.element_nodes(at).iter().any(is_marked));
    let sides = near.flat_map(|element| volume.sides_of(element));
    let index = SideIndex::new(volume, sides.filter(|&s| volume.ring(s).iter().all(is_marked)));

    let mut order: Vec<_> = boundary.drafts.iter().zip(1..).collect();
    order.sort_by_key(|(draft, _)| (draft.code.is_none(), draft.faces.len()));
    for (draft, condition) in order {
        let (mut stray, mut taken, mut rival) = (0, 0, 0);
        for face in &draft.faces {
            let side = face.map(|node| volume.number(node)).and_then(|face| {
                index.facing(volume, &face.reversed()).or_else(|| index.facing(volume, &face))
            });
            match side.map(|(side, _)| &mut network.side_mut(side).condition) {
                None => stray += 1,
                Some(own) if *own == 0 || *own == condition => *own = condition,
                Some(own) => (taken, rival) = (taken + 1, *own),
            }
        }
        let name = &draft.name;
        if stray > 0 {
            losses.record(
                LOST_FACES,
                format!("{name:?} loses {} found on no element", counted(stray, "face")),
            );
        }
        if taken > 0 {
            let rival = &boundary.drafts[rival as usize - 1].name;
            losses.record(LOST_FACES, format!(
                    "a side has one boundary condition, so {name:?} loses {} to groups such as {rival:?}", counted(taken, "face")
                ));
        }
    }
}
