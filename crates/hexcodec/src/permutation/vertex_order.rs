//! The file's order of the vertices of a mesh whose cells and points are known.
//!
//! The next vertex is a neighbour of one of a few *pivots*, or else is named by its rank along a
//! space-filling curve.

use super::unsent::Unsent;
use crate::support::cpu::with_best_instructions;
use crate::support::logistic::{Logistic, bucket, context, level};
use crate::topology::{Incidence, NONE};
use arith_coder::Channel;
use mesh_core::vector::{dot, sub};

/// A pivot lends no more of its neighbours than this.
const MAX_DEGREE: usize = 48;

// The questions.
const IS_NEAR: u32 = 0;
const VERTEX: u32 = 1;

#[derive(Clone, Copy)]
pub(crate) struct Vertices<'a> {
    pub(crate) neighbours: &'a Incidence,
    pub(crate) points: &'a [[f64; 3]],
    pub(crate) is_on_border: &'a [bool],
}

/// Codes the vertices in the file's `order`, which is empty for the decoder.
pub(crate) fn code_vertex_order(
    channel: &mut impl Channel,
    all: Vertices,
    order: &[u32],
) -> Vec<u32> {
    let count = all.points.len();
    let by_place = along_curve(all);
    let unknown = State { place: 0, first: NONE, latest: 0, sent: 0, pivots: 0 };
    let mut states = vec![unknown; count];
    for (&vertex, place) in by_place.iter().zip(0..) {
        states[vertex as usize].place = place;
    }
    let mut walk = Walk {
        all,
        states,
        by_place,
        unsent: Unsent::new(count),
        model: Logistic::new(2 * count),
        order: Vec::with_capacity(count),
        history: 0,
        last: [0; 3],
        near: Vec::new(),
        options: Vec::new(),
    };
    with_best_instructions(
        #[inline(always)]
        || {
            while walk.order.len() < count && !channel.is_damaged() {
                walk.code(channel, order.get(walk.order.len()).copied().unwrap_or(0));
            }
        },
    );
    walk.order
}

/// Codes ranks that mostly ascend in the `order` of the vertices. The decoder's are all 0.
pub(crate) fn code_ranks_along(channel: &mut impl Channel, order: &[u32], ranks: &mut [u32]) {
    let mut unsent = Unsent::new(order.len());
    for &vertex in order {
        let rank = &mut ranks[vertex as usize];
        *rank = unsent.code(channel, *rank);
        unsent.remove(*rank);
    }
}

/// The vertices on the border and then the others, each in Morton's order.
fn along_curve(all: Vertices) -> Vec<u32> {
    const BITS: u32 = 10;
    let mut low = [f64::MAX; 3];
    let mut high = [f64::MIN; 3];
    for point in all.points {
        for axis in (0..3).filter(|&axis| point[axis].is_finite()) {
            low[axis] = low[axis].min(point[axis]);
            high[axis] = high[axis].max(point[axis]);
        }
    }
    let scale = f64::from(1 << BITS) / (sub(high, low).into_iter().fold(0.0, f64::max) + 0.0);
    let spread = |x: f64| {
        let masks = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
        let cell = ((x * scale) as u64).min((1 << BITS) - 1);
        masks.into_iter().fold(cell, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    let key = |(vertex, point): (usize, &[f64; 3])| {
        let [x, y, z] = sub(*point, low).map(spread);
        (u64::from(!all.is_on_border[vertex]) << (3 * BITS) | z << 2 | y << 1 | x) << 32
            | vertex as u64
    };
    let mut keys: Vec<u64> = all.points.iter().enumerate().map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key as u32).collect()
}

#[derive(Clone, Copy)]
struct State {
    place: u32,
    /// The ranks of its first and its latest neighbour, and how many are sent.
    first: u32,
    latest: u32,
    sent: u8,
    /// While it is a candidate, a bit for each pivot that it is next to.
    pivots: u8,
}

struct Walk<'a> {
    all: Vertices<'a>,
    states: Vec<State>,
    by_place: Vec<u32>,
    unsent: Unsent,
    model: Logistic,
    order: Vec<u32>,
    /// A bit for each of the last vertices, set if it was near.
    history: u32,
    /// The pivots, the bend and the heading of the last vertex that was near.
    last: [u32; 3],
    /// Each candidate, and then also its pivots.
    near: Vec<(u32, u32)>,
    options: Vec<[u32; 6]>,
}

impl Walk<'_> {
    #[inline(always)]
    fn code<C: Channel>(&mut self, channel: &mut C, actual: u32) {
        let near = if self.order.len() < 2 { None } else { self.code_near(channel, actual) };
        self.history = self.history << 1 | u32::from(near.is_some());
        let vertex = near.unwrap_or_else(|| {
            self.by_place[self.unsent.code(channel, self.states[actual as usize].place) as usize]
        });
        self.unsent.remove(self.states[vertex as usize].place);
        let rank = self.order.len() as u32;
        for &other in self.all.neighbours.at(vertex) {
            let state = &mut self.states[other as usize];
            state.first = state.first.min(rank);
            state.latest = rank;
            state.sent = state.sent.saturating_add(1);
        }
        self.order.push(vertex);
    }

    /// The last three vertices; the first neighbour of the last, as where rows or rings follow each
    /// other; and the vertex after that.
    #[inline(always)]
    fn pivots(&self) -> [u32; 5] {
        let last = self.order.len() - 1;
        let first = self.states[self.order[last] as usize].first as usize;
        let ranks = [last, last - 1, last.saturating_sub(2), first, first.saturating_add(1)];
        ranks.map(|rank| self.order[rank.min(last)])
    }

    #[inline(always)]
    fn lent_by(&self, pivot: u32) -> &[u32] {
        let neighbours = self.all.neighbours.at(pivot);
        &neighbours[..neighbours.len().min(MAX_DEGREE)]
    }

    #[inline(always)]
    fn code_near<C: Channel>(&mut self, channel: &mut C, actual: u32) -> Option<u32> {
        let pivots = self.pivots();
        let is_near =
            !C::DECODES && pivots.iter().any(|&pivot| self.lent_by(pivot).contains(&actual));
        let last = self.states[pivots[0] as usize];
        let free = self.all.neighbours.at(pivots[0]).len().saturating_sub(last.sent.into());
        let was_on_border = u32::from(self.all.is_on_border[pivots[0] as usize]);
        let contexts = [
            self.history & 15,
            context([free.min(12) as u32, self.history & 1, was_on_border]),
            context([(self.history & 0xffff).count_ones(), self.history & 1]),
            context([self.history & 1, self.last[0], self.last[1] / 2]),
        ];
        if !self.model.flag(channel, IS_NEAR, contexts, is_near) {
            return None;
        }
        self.near.clear();
        for (bit, pivot) in pivots.into_iter().enumerate() {
            for &vertex in self.all.neighbours.at(pivot).iter().take(MAX_DEGREE) {
                let state = &mut self.states[vertex as usize];
                if self.unsent.contains(state.place) {
                    self.near.extend((state.pivots == 0).then_some((vertex, 0)));
                    state.pivots |= 1 << bit;
                }
            }
        }
        if self.near.is_empty() {
            channel.reject();
            return None;
        }
        let [from, before] = [pivots[0], pivots[1]].map(|pivot| self.all.points[pivot as usize]);
        let stride = sub(from, before);
        let length = level(dot(stride, stride));
        let rank = self.order.len() as u32;
        let [last_pivots, last_bend, last_heading] = self.last;
        let looks = |vertex: u32| {
            let step = sub(self.all.points[vertex as usize], from);
            let bend = sub(step, stride);
            let heading =
                step.iter().fold(0, |all, &x| 3 * all + u32::from(x > 0.0) + u32::from(x >= 0.0));
            (bucket((level(dot(bend, bend)) - length) >> 2, -8, 4), heading, level(dot(step, step)))
        };
        self.options.clear();
        for (vertex, pivots) in &mut self.near {
            let vertex = *vertex;
            let state = &mut self.states[vertex as usize];
            *pivots = u32::from(std::mem::take(&mut state.pivots));
            let pivots = *pivots;
            let (bend, heading, distance) = looks(vertex);
            let degree = self.all.neighbours.at(vertex).len() as u32;
            let free = degree.saturating_sub(state.sent.into());
            let first = bucket(state.first.wrapping_sub(last.first) as i32, -3, 4);
            let border = 2 * was_on_border + u32::from(self.all.is_on_border[vertex as usize]);
            self.options.push([
                context([pivots, last_pivots]),
                context([bend, last_bend / 2, pivots & 1, self.history & 1]),
                context([border, u32::from(state.sent).min(8), free.min(12) / 2]),
                context([first, pivots & 1, (rank - state.latest).ilog2().min(8)]),
                context([heading, last_heading]),
                context([bucket((distance - length) >> 1, -6, 6), pivots & 3, border]),
            ]);
        }
        let chosen = self.near.iter().position(|&(vertex, _)| vertex == actual).unwrap_or(0);
        let chosen = self.model.choose(channel, VERTEX, &mut self.options, chosen);
        let (vertex, pivots) = self.near[chosen];
        let (bend, heading, _) = looks(vertex);
        self.last = [pivots, bend, heading];
        Some(vertex)
    }
}
