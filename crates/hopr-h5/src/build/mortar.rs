//! Finds hanging interfaces: a side of a hexahedron that two or four smaller ones cover.

use super::volume::{Ring, SideIndex};
use super::{Boundary, NONE, Network, Volume, side_number};
use crate::MortarType;
use crate::condition::Joining;
use crate::reference::facing_corner;
use crate::surface::{HANGING, evaluate};
use crate::vector::{Point, add, cross, distance, dot, norm, sub};
use mesh_core::Shape;

/// How far along its edge, as a part of it, a hanging node may be from the middle.
const OFF_CENTRE: f64 = 0.02;

/// The mortars of a file: each big side and then its small ones, as cells and codes. A code is the
/// local side plus 8 times the mortar's type, or the flip of a small side.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mortars {
    pub cells: Vec<u32>,
    pub codes: Vec<u8>,
}

/// Joins the mortars that a file had, as far as their sides exist, are open and are no walls.
pub(super) fn restore(
    mortars: &Mortars,
    volume: &Volume,
    network: &mut Network,
    boundary: &Boundary,
) {
    let cells = volume.cells.iter().max().filter(|_| !mortars.cells.is_empty());
    let mut elements = vec![NONE; cells.map_or(0, |&cell| cell as usize + 1)];
    if !elements.is_empty() {
        volume.cells.iter().zip(0..).for_each(|(&cell, element)| elements[cell as usize] = element);
    }
    let mut entries = mortars.cells.iter().zip(&mortars.codes).map(|(&cell, &code)| {
        let element = elements.get(cell as usize).filter(|&&element| element != NONE);
        let side = element.map(|&element| (element as usize, usize::from(code % 8)));
        let is_quad = |&(element, local): &(usize, usize)| {
            volume.shapes[element].sides().get(local).is_some_and(|corners| corners.len() == 4)
        };
        (side.filter(is_quad).map(|(element, local)| side_number(element, local)), code / 8)
    });
    while let Some((big, kind)) = entries.next() {
        let Some(kind) = MortarType::from_number(kind.into()) else { return };
        let parts = entries.by_ref().take(kind.parts()).filter(|part| (1..=4).contains(&part.1));
        let parts: Vec<_> = parts.filter_map(|(side, flip)| Some((side?, flip.into()))).collect();
        let mut sides: Vec<_> = parts.iter().map(|part| part.0).chain(big).collect();
        sides.retain(|&side| {
            network.is_open(side) && network.stated(side, boundary) != Some(Joining::Border)
        });
        sides.sort_unstable();
        sides.dedup();
        if let Some(big) = big.filter(|_| sides.len() == kind.parts() + 1) {
            network.join_mortar(big, kind, &parts, 0);
        }
    }
}

pub(super) struct Search<'a> {
    pub volume: &'a Volume,
    pub open: &'a SideIndex,
    pub boundary: &'a Boundary,
}

/// A big side where its small ones must be.
struct Target {
    corners: Ring,
    /// Its points at halves of each direction, by `[v][u]`.
    grid: [[Point; 3]; 3],
}

impl Search<'_> {
    /// Makes a mortar of `big` if small sides cover the place where its corners are `images`. The
    /// `period` is as for [`Network::may_join`].
    pub(super) fn try_big(&self, network: &mut Network, big: u32, images: Ring, period: i32) {
        let volume = self.volume;
        if volume.shape_at(big) != Shape::Hex || !network.is_open(big) {
            return;
        }
        let outward = self.normal(&images);
        let candidates = |corner: usize| {
            self.open.at(images[corner]).filter_map(|small| {
                let period = network.may_join([big, small], period, self.boundary)?;
                let faces_back = dot(self.normal(&volume.ring(small)), outward) < 0.0;
                (volume.shape_at(small) == Shape::Hex && faces_back).then_some((small, period))
            })
        };
        let Some((_, period)) = candidates(0).next() else { return };
        let target = self.target(big, images);
        let cover = |kind: MortarType| {
            let best = |part| {
                let fits = candidates(kind.anchor(part))
                    .filter_map(|(small, _)| Some((small, self.fit(&target, kind, part, small)?)));
                fits.min_by(|a, b| a.1.1.total_cmp(&b.1.1)).map(|(small, fit)| (small, fit.0))
            };
            Some((kind, (0..kind.parts()).map(best).collect::<Option<Vec<_>>>()?))
        };
        if let Some((kind, parts)) = MortarType::ALL.into_iter().find_map(cover) {
            network.join_mortar(big, kind, &parts, period);
            if period == 0 {
                // Twice, so that a condition on one small side reaches the others.
                let pairs = parts.iter().chain(&parts).map(|part| [big, part.0]);
                pairs.for_each(|pair| network.share_condition(pair));
            }
        }
    }

    fn normal(&self, ring: &Ring) -> Point {
        let at = |corner: usize| self.volume.point(ring[corner % ring.len()]);
        cross(sub(at(2), at(0)), sub(at(3), at(1)))
    }

    fn target(&self, big: u32, corners: Ring) -> Target {
        let (volume, degree) = (self.volume, self.volume.references.degree());
        let nodes: Vec<_> = volume.side_nodes(big, 0).map(|node| volume.point(node)).collect();
        let shift = sub(volume.point(corners[0]), nodes[0]);
        let halves = [0.0, degree as f64 / 2.0, degree as f64];
        let grid = halves.map(|v| halves.map(|u| add(evaluate(&nodes, degree, [u, v]), shift)));
        Target { corners, grid }
    }

    /// The flip with which a side is a part of the target, and how far its corners are off.
    fn fit(
        &self,
        target: &Target,
        kind: MortarType,
        part: usize,
        small: u32,
    ) -> Option<(usize, f64)> {
        let (ring, anchor, grid) = (self.volume.ring(small), kind.anchor(part), &target.grid);
        let flip = (ring.iter().position(|&node| node == target.corners[anchor])? + anchor) % 4 + 1;
        let mut error = 0.0;
        for (corner, [u, v]) in kind.part_corners(part).into_iter().enumerate() {
            let node = ring[facing_corner(corner, flip, 4)];
            let off = sub(self.volume.point(node), grid[v][u]);
            let edge = match [u, v] {
                [1, 1] => None,
                [1, _] => Some(sub(grid[v][2], grid[v][0])),
                [_, 1] => Some(sub(grid[2][u], grid[0][u])),
                _ if node == target.corners[corner] => continue,
                _ => return None,
            };
            let is_near = match edge {
                Some(edge) => {
                    norm(off) <= HANGING * norm(edge)
                        && dot(off, edge).abs() <= OFF_CENTRE * dot(edge, edge)
                }
                None => norm(off) <= HANGING * distance(grid[0][0], grid[2][2]),
            };
            error += is_near.then(|| norm(off))?;
        }
        Some((flip, error))
    }
}
