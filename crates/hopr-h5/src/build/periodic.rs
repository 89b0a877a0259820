//! Joins the sides that share no corners: periodic pairs, and mortars with or without a period.

mod images;
mod links;
mod translations;

use super::mortar::Search;
use super::volume::SideIndex;
use super::{Boundary, Joint, Network, Volume};
use crate::Error;
use crate::condition::Joining;
use crate::vector::{Point, dot, show, sub};
use images::{Images, corners};
use mesh_core::{Losses, Mesh, Nearby};
use std::collections::BTreeMap;

/// Gives mortars that were restored from a file the period that their conditions state.
fn mark_periodic_mortars(network: &mut Network, boundary: &Boundary) {
    for mortar in network.mortars.clone() {
        for &side in mortar.small_sides().iter().chain([&mortar.big]) {
            if let Some(Joining::Periodic(index)) = network.stated(side, boundary) {
                network.side_mut(side).period = index;
            }
        }
    }
}

/// Joins the pairs of sides that the mesh's links name.
pub(super) fn follow_links(
    mesh: &Mesh,
    volume: &Volume,
    network: &mut Network,
    boundary: &Boundary,
) {
    mark_periodic_mortars(network, boundary);
    if !mesh.periodic_links().is_empty() {
        let open = SideIndex::new(volume, network.open_sides(volume).into_iter());
        let search = Search { volume, open: &open, boundary };
        for link in mesh.periodic_links() {
            Images::of_link(link, volume).join_pairs(&search, network, 1);
        }
    }
}

/// Joins all that can be joined among the open sides. The links of a HOPR file are `trusted`: they
/// hold even where rounding has moved the nodes.
pub(super) fn join_rest(
    mesh: &Mesh,
    volume: &Volume,
    network: &mut Network,
    boundary: &Boundary,
    trusted: bool,
    losses: &mut Losses,
) -> Result<(), Error> {
    if trusted {
        follow_links(mesh, volume, network, boundary);
    }
    let sides = network.open_sides(volume);
    let open = SideIndex::new(volume, sides.iter().copied());
    let search = Search { volume, open: &open, boundary };
    for &big in &sides {
        search.try_big(network, big, volume.ring(big), 0);
    }
    let followed =
        if trusted { Vec::new() } else { links::join(mesh, &search, &sides, network, losses)? };
    let mut stated = BTreeMap::<u32, [Vec<u32>; 2]>::new();
    for &side in &sides {
        if let Some(Joining::Periodic(index)) = network.stated(side, boundary) {
            stated.entry(index.unsigned_abs()).or_default()[usize::from(index < 0)].push(side);
        }
    }
    for ends in stated.values() {
        join_by_position(&search, network, ends)?;
    }
    links::check_nothing_is_lost(&followed, &search, &sides, network, losses)
}

/// Works out the translation between the two ends of a periodic index, and joins what is still open.
fn join_by_position(
    search: &Search,
    network: &mut Network,
    ends: &[Vec<u32>; 2],
) -> Result<(), Error> {
    let (volume, sides) = (search.volume, ends.concat());
    let first_open = |network: &Network| sides.iter().copied().find(|&side| network.is_open(side));
    let Some(open) = first_open(network) else { return Ok(()) };
    let name = |network: &Network, side| {
        search.boundary.drafts[network.side(side).condition as usize - 1].name.clone()
    };
    if ends.iter().any(Vec::is_empty) {
        return Err(Error::invalid(format!(
            "{:?} is periodic, but no side has the opposite periodic index",
            name(network, open)
        )));
    }
    let [sources, targets] = [0, 1].map(|end| corners(volume, &ends[end]));
    let nearby = Nearby::new(&volume.points, targets.iter().map(|&(node, _)| node));
    let images = |shift| (shift, Images::by_position(volume, &sources, shift, &nearby));
    let mut shifts = likely_shifts(volume, &sources, &targets);
    shifts.dedup();
    let best = shifts.into_iter().map(images).max_by_key(|(_, images)| images.0.len());
    let (shift, images) = best.unwrap_or_default();
    images.join_all(search, network, 1);

    let Some(open) = first_open(network) else { return Ok(()) };
    let left = sides.iter().filter(|&&side| network.side(side).joint == Joint::Open).count();
    let [from, to] = [0, 1].map(|end| name(network, ends[end][0]));
    Err(Error::invalid(format!(
        "{left} of the {} periodic sides of {from:?} and {to:?} have no partner under the translation {}; \
         the first is {} in {:?}",
        sides.len(),
        show(shift),
        volume.describe(open),
        name(network, open),
    )))
}

/// The outermost corner in any direction goes to the outermost corner, unless it is a hanging one.
/// So several directions are tried, all askew to the axes.
fn likely_shifts(volume: &Volume, sources: &[(u32, f64)], targets: &[(u32, f64)]) -> Vec<Point> {
    let shift = |octant: usize| {
        let mut direction = [0.7317, 0.5431, 0.4119];
        (0..3).filter(|axis| octant >> axis & 1 == 1).for_each(|axis| direction[axis] *= -1.0);
        let outermost = |corners: &[(u32, f64)]| {
            let points = corners.iter().map(|corner| volume.point(corner.0));
            points.max_by(|&a, &b| dot(a, direction).total_cmp(&dot(b, direction)))
        };
        Some(sub(outermost(targets)?, outermost(sources)?))
    };
    (0..8).filter_map(shift).collect()
}
