//! The vertices of the front that may be the next corner, in the order in which they are tried.

use super::entries::Step;
use super::gate::Gate;
use super::open_sides::{Link, MAX_SIDES, OpenSides};
use crate::topology::{Corners, NONE};
use mesh_core::vector::{dot, sub};
use std::hint::select_unpredictable;

/// A wider search stops at this many candidates.
const MAX_WIDENED: usize = 128;

/// Room for the neighbours of four corners.
const ROOM: usize = (4 * MAX_SIDES).next_power_of_two();

/// Where spheres tie, as in grids, the candidate that closes more sides goes first.
const BONUS_A_SIDE: f64 = 0.02;

#[derive(Clone, Copy)]
pub(super) enum Ranking {
    /// By the bulge of the sphere through the gate.
    Sphere,
    /// By the squared distance from a point, in edges of the gate.
    Near([f64; 3]),
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) vertex: u32,
    /// How many open sides join it to an edge of the cell.
    pub(super) sides: u32,
    /// The lowest is best. Never NaN.
    pub(super) key: f64,
    pub(super) height: f64,
}

const NO_CANDIDATE: Candidate = Candidate { vertex: NONE, sides: 0, key: f64::MAX, height: 0.0 };

pub(super) struct Candidates {
    /// Those that were tried, the best two of the others, and the rest.
    pub(super) list: Vec<Candidate>,
    pub(super) tried: usize,
    /// For each border side that shares an edge with the gate, the ends of an edge that leaves it.
    pub(super) borders: Vec<[u32; 2]>,
    /// The vertices that this search has met.
    met: Box<[u32; ROOM]>,
    met_count: usize,
    /// For each vertex: the last search that met it, then four bits for the anchors that an open
    /// side joins it to, and four for those that an edge does.
    marks: Vec<u32>,
    search: u32,
}

impl Candidates {
    pub(super) fn new() -> Self {
        Self {
            list: Vec::new(),
            tried: 0,
            borders: Vec::new(),
            met: Box::new([0; _]),
            met_count: 0,
            marks: Vec::new(),
            search: 0,
        }
    }

    pub(super) fn add_vertex(&mut self) {
        self.marks.push(0);
    }

    /// A bit for each anchor of this search that the vertex is known to have an edge to.
    #[inline(always)]
    pub(super) fn edges_of(&self, vertex: u32) -> u32 {
        let mark = self.marks[vertex as usize];
        if mark & !255 == self.search { mark & 15 } else { 0 }
    }

    #[inline(always)]
    pub(super) fn around_gate(&mut self, front: &OpenSides, gate: &Gate) {
        let corners = gate.corners();
        self.start(corners);
        self.borders.clear();
        for (at, &corner) in corners.iter().enumerate() {
            let follower = corners[if at + 1 == gate.len { 0 } else { at + 1 }];
            let is_across = |link: &Link| (gate.len == 2) | (link.previous == follower);
            self.gather(front, corner, 1 << at, is_across);
            if front.vertex(corner).is_on_border
                && front.vertex(follower).is_on_border | (gate.len == 2)
            {
                let links = front.vertex(corner).links.iter();
                let borders = links.filter(|link| link.is_border & is_across(link));
                self.borders.extend(borders.map(|link| [corner, far_end(link, corner)]));
            }
        }
        self.rank(front, gate, Ranking::Sphere);
    }

    pub(super) fn around_corner(
        &mut self,
        front: &OpenSides,
        gate: &Gate,
        ranking: Ranking,
        step: &Step,
        cell: &Corners,
    ) {
        self.start(cell);
        for (at, &anchor) in step.anchors.iter().enumerate() {
            self.gather(front, cell[anchor], 1 << at, |link| cell.contains(&link.previous));
        }
        self.rank(front, gate, ranking);
    }

    /// Adds the neighbours of the candidates, and sorts all that were not tried.
    #[cold]
    pub(super) fn widen(&mut self, front: &OpenSides, gate: &Gate, ranking: Ranking) {
        for place in 0..self.list.len() {
            if self.met_count < MAX_WIDENED {
                self.gather(front, self.list[place].vertex, 0, |_| false);
            }
        }
        self.measure(front, gate, ranking);
        self.list[self.tried..].sort_by(|a, b| a.key.total_cmp(&b.key));
    }

    #[inline(always)]
    pub(super) fn best(&self) -> Candidate {
        self.get(0)
    }

    #[inline(always)]
    pub(super) fn get(&self, place: usize) -> Candidate {
        *self.list.get(place).unwrap_or(&NO_CANDIDATE)
    }

    /// Gives up on the best of those not yet tried.
    #[inline(always)]
    pub(super) fn pass(&mut self) {
        self.tried += 1;
        self.bring_best_to(self.tried + 1);
    }

    #[inline(always)]
    fn start(&mut self, taken: &[u32]) {
        self.list.clear();
        self.tried = 0;
        self.met_count = 0;
        self.search = self.search.wrapping_add(256);
        for &vertex in taken {
            if let Some(mark) = self.marks.get_mut(vertex as usize) {
                *mark = self.search;
            }
        }
    }

    #[inline(always)]
    fn gather(
        &mut self,
        front: &OpenSides,
        anchor: u32,
        bit: u32,
        is_across: impl Fn(&Link) -> bool,
    ) {
        let Self { search, mut met_count, .. } = *self;
        let marks = &mut self.marks[..];
        for link in &front.vertex(anchor).links {
            let other = far_end(link, anchor);
            let mark = &mut marks[other as usize];
            let is_new = *mark & !255 != search;
            let bits = select_unpredictable(is_across(link), bit << 4 | bit, bit);
            *mark = select_unpredictable(is_new, search, *mark) | bits;
            self.met[met_count % ROOM] = other;
            met_count += usize::from(is_new & (other >= front.focus));
        }
        self.met_count = met_count;
    }

    /// Lists the vertices that were met since the last time.
    #[inline(always)]
    fn measure(&mut self, front: &OpenSides, gate: &Gate, ranking: Ranking) {
        for &vertex in &self.met[self.list.len()..self.met_count] {
            let point = front.point(vertex);
            let (mut key, height) = gate.bulge_and_height(point);
            if let Ranking::Near(guess) = ranking {
                let offset = sub(point, guess);
                let distance = dot(offset, offset) / gate.edge_square;
                key = if distance < f64::MAX { distance } else { f64::MAX };
            }
            let sides = (self.marks[vertex as usize] & 0xf0).count_ones();
            key -= f64::from(sides) * BONUS_A_SIDE;
            self.list.push(Candidate { vertex, sides, key, height });
        }
    }

    #[inline(always)]
    fn rank(&mut self, front: &OpenSides, gate: &Gate, ranking: Ranking) {
        self.measure(front, gate, ranking);
        self.bring_best_to(0);
        self.bring_best_to(1);
    }

    #[inline(always)]
    fn bring_best_to(&mut self, place: usize) {
        let Some(rest @ [_, _, ..]) = self.list.get_mut(place..) else { return };
        let mut best = 0;
        let mut least = f64::MAX;
        for (at, candidate) in rest.iter().enumerate() {
            let is_better = candidate.key < least;
            best = select_unpredictable(is_better, at, best);
            least = if is_better { candidate.key } else { least };
        }
        rest.swap(0, best);
    }
}

/// The vertex that a side leads to from `anchor`.
#[inline(always)]
const fn far_end(link: &Link, anchor: u32) -> u32 {
    if link.next == anchor { link.previous } else { link.next }
}
