//! Joins the sides that share no corners: periodic pairs, and mortars with or without a period.

mod translations;

use super::mortar::Search;
use super::volume::SideIndex;
use super::{Boundary, Joint, Network, Volume};
use crate::Error;
use crate::condition::Joining;
use crate::vector::{Point, add, dot, show, sub};
use mesh_core::{Losses, Mesh, Nearby, PeriodicLink};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use translations::translations;

/// Nodes and their images under one translation.
#[derive(Default)]
struct Images(BTreeMap<u32, u32>);

impl Images {
    fn of_link(link: &PeriodicLink, volume: &Volume) -> Self {
        let pair =
            |&[image, source]: &[u32; 2]| Some((volume.number(source)?, volume.number(image)?));
        Self(link.pairs.iter().filter_map(pair).collect())
    }

    fn inverse(&self) -> Self {
        Self(self.0.iter().map(|(&source, &image)| (image, source)).collect())
    }

    /// Spreads over open sides to the corners for which `find` has an image within a tolerance. Gmsh
    /// gives a node one source, so where two periodic directions meet, one link lacks the edge.
    fn complete(&mut self, search: &Search, find: impl Fn(u32, f64) -> Option<u32>) {
        let mut pending: Vec<_> = self.0.keys().copied().collect();
        while let Some(node) = pending.pop() {
            for side in search.open.at(node) {
                for &corner in search.volume.ring(side).iter() {
                    if !self.0.contains_key(&corner)
                        && let Some(image) = find(corner, search.volume.tolerance(side))
                    {
                        self.0.insert(corner, image);
                        pending.push(corner);
                    }
                }
            }
        }
    }

    /// The open sides whose corners all have images, with those images.
    fn sides<'a>(&'a self, search: &'a Search) -> impl Iterator<Item = (u32, super::volume::Ring)> {
        let uses =
            self.0.keys().flat_map(|&node| search.open.at(node).map(move |side| (node, side)));
        uses.filter_map(|(node, side)| {
            let ring = Some(search.volume.ring(side)).filter(|ring| ring[0] == node)?;
            Some((side, ring.map(|corner| self.0.get(&corner).copied())?))
        })
    }

    /// Joins sides to their images. Those with no stated index get `period`.
    fn join_pairs(&self, search: &Search, network: &mut Network, period: i32) {
        for (side, images) in self.sides(search) {
            if let Some((other, flip)) = search.open.facing(search.volume, &images)
                && let Some(period) = network.may_join([side, other], period, search.boundary)
            {
                network.join([side, other], flip, period);
            }
        }
    }

    /// Also makes mortars, with the big side at either end. Returns whether `period` was given out.
    fn join_all(&self, search: &Search, network: &mut Network, period: i32) -> bool {
        self.join_pairs(search, network, period);
        let mut used = false;
        for (images, period) in [(self, period), (&self.inverse(), -period)] {
            for (big, corners) in images.sides(search) {
                search.try_big(network, big, corners, period);
                used |= network.side(big).period == period;
            }
        }
        used
    }
}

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
    let mut period = boundary.highest_period().saturating_add(1);
    let links = if trusted { Vec::new() } else { translations(mesh, volume, losses) };
    let ends = links.iter().flat_map(|(_, images)| images.0.iter().flat_map(|(&a, &b)| [a, b]));
    let linked = BTreeSet::from_iter(ends);
    let nearby = Nearby::new(&volume.points, linked.iter().copied());
    for (shift, mut images) in links {
        images.complete(&search, |node, tolerance| {
            nearby.nearest(add(volume.point(*linked.get(&node)?), shift), tolerance)
        });
        period = period.saturating_add(images.join_all(&search, network, period).into());
    }
    let mut stated = BTreeMap::<u32, [Vec<u32>; 2]>::new();
    for side in sides {
        if let Some(Joining::Periodic(index)) = network.stated(side, boundary) {
            stated.entry(index.unsigned_abs()).or_default()[usize::from(index < 0)].push(side);
        }
    }
    stated.values().try_for_each(|ends| join_by_position(&search, network, ends))
}

/// The corners of some sides, each with its tolerance.
fn corners(volume: &Volume, sides: &[u32]) -> Vec<(u32, f64)> {
    let mut corners = HashMap::new();
    for &side in sides {
        let tolerance = volume.tolerance(side);
        for &node in volume.ring(side).iter() {
            corners.entry(node).and_modify(|own| *own = tolerance.min(*own)).or_insert(tolerance);
        }
    }
    let mut corners = Vec::from_iter(corners);
    corners.sort_unstable_by_key(|corner| corner.0);
    corners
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
    let images = |shift: Point| {
        let image = |&(node, tolerance): &(u32, f64)| {
            Some((node, nearby.nearest(add(volume.point(node), shift), tolerance)?))
        };
        (shift, Images(sources.iter().filter_map(image).collect()))
    };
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
