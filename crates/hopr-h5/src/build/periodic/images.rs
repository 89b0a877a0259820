//! The nodes that one translation maps onto each other, and the joins that follow.

use crate::build::mortar::Search;
use crate::build::volume::Ring;
use crate::build::{Network, Volume};
use crate::vector::{Point, add};
use mesh_core::{Nearby, PeriodicLink};
use std::collections::{BTreeMap, HashMap};

/// Nodes and their images under one translation.
#[derive(Default)]
pub(super) struct Images(pub BTreeMap<u32, u32>);

impl Images {
    pub(super) fn of_link(link: &PeriodicLink, volume: &Volume) -> Self {
        let pair =
            |&[image, source]: &[u32; 2]| Some((volume.number(source)?, volume.number(image)?));
        Self(link.pairs.iter().filter_map(pair).collect())
    }

    /// Those of the `corners`, each given with its tolerance, that `shift` carries onto a target.
    pub(super) fn by_position(
        volume: &Volume,
        corners: &[(u32, f64)],
        shift: Point,
        targets: &Nearby,
    ) -> Self {
        let image = |&(node, tolerance): &(u32, f64)| {
            Some((node, targets.nearest(add(volume.point(node), shift), tolerance)?))
        };
        Self(corners.iter().filter_map(image).collect())
    }

    pub(super) fn inverse(&self) -> Self {
        Self(self.0.iter().map(|(&source, &image)| (image, source)).collect())
    }

    /// Spreads over open sides to the corners for which `find` has an image within a tolerance. Gmsh
    /// gives a node one source, so where two periodic directions meet, one link lacks the edge.
    pub(super) fn complete(&mut self, search: &Search, find: impl Fn(u32, f64) -> Option<u32>) {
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
    pub(super) fn sides<'a>(&'a self, search: &'a Search) -> impl Iterator<Item = (u32, Ring)> {
        let uses =
            self.0.keys().flat_map(|&node| search.open.at(node).map(move |side| (node, side)));
        uses.filter_map(|(node, side)| {
            let ring = Some(search.volume.ring(side)).filter(|ring| ring[0] == node)?;
            Some((side, ring.map(|corner| self.0.get(&corner).copied())?))
        })
    }

    /// Joins sides to their images. Those with no stated index get `period`.
    pub(super) fn join_pairs(&self, search: &Search, network: &mut Network, period: i32) {
        for (side, images) in self.sides(search) {
            if let Some((other, flip)) = search.open.facing(search.volume, &images)
                && let Some(period) = network.may_join([side, other], period, search.boundary)
            {
                network.join([side, other], flip, period);
            }
        }
    }

    /// Also makes mortars, with the big side at either end. Returns whether `period` was given out.
    pub(super) fn join_all(&self, search: &Search, network: &mut Network, period: i32) -> bool {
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

/// The corners of some sides, each with its tolerance.
pub(super) fn corners(volume: &Volume, sides: &[u32]) -> Vec<(u32, f64)> {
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
