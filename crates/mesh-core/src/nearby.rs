//! Finding the points near a place.
//!
//! Sorting along one direction is cheap, and leaves few candidates while the radius is small. A
//! search that meets too many goes to a k-d tree, which is built when it is first needed.

mod tree;

use crate::vector::{distance, dot};
use std::mem::replace;
use std::sync::OnceLock;
use tree::Tree;

/// No mesh is aligned with it. Its components add up to less than 1, so no projection overflows,
/// and its length is just under a half.
const SWEEP: [f64; 3] = [0.206_227_016_820_053, 0.283_571_645_204_892, 0.346_573_902_799_726];

/// With more candidates than this, the tree is faster.
const CROWDED: usize = 32;

/// An index of points by their place. Points that are not finite are never found.
///
/// ```
/// use mesh_core::Nearby;
///
/// let points = [[0., 0., 0.], [1., 0., 0.], [1., 1e-9, 0.]];
/// let nearby = Nearby::new(&points, 0..3);
/// assert_eq!(nearby.nearest([0.9, 0.1, 0.], 0.5), Some(2));
/// assert_eq!(nearby.duplicates(1e-6), [[2, 1]]);
/// ```
#[derive(Debug)]
pub struct Nearby<'a> {
    points: &'a [[f64; 3]],
    /// Each point's projection on [`SWEEP`] and its number, in ascending order.
    sorted: Vec<(Key, u32)>,
    /// The greatest [`size`] of a point.
    extent: f64,
    /// Where each of some equal intervals of the projections starts in `sorted`, and where the last ends.
    starts: OnceLock<Vec<u32>>,
    tree: OnceLock<Tree>,
}

impl<'a> Nearby<'a> {
    /// Indexes those of `points` that have these `numbers`.
    ///
    /// # Panics
    /// If a number is out of range.
    pub fn new(points: &'a [[f64; 3]], numbers: impl IntoIterator<Item = u32>) -> Self {
        let mut extent = 0.0;
        let numbers = numbers.into_iter();
        let mut sorted = Vec::with_capacity(numbers.size_hint().0);
        for number in numbers {
            let point = points[number as usize];
            let projection = dot(point, SWEEP);
            if projection.is_finite() {
                sorted.push((Key::new(projection), number));
                extent = size(point).max(extent);
            }
        }
        sorted.sort_unstable_by_key(|item| item.0);
        Self { points, sorted, extent, starts: OnceLock::new(), tree: OnceLock::new() }
    }

    /// Visits the number of each point within `radius` of `centre`.
    pub fn for_each_within(&self, centre: [f64; 3], radius: f64, mut visit: impl FnMut(u32)) {
        self.search(centre, radius, |number, _| {
            visit(number);
            radius
        });
    }

    /// The number of the point nearest to `centre`, if any is within `radius`.
    pub fn nearest(&self, centre: [f64; 3], radius: f64) -> Option<u32> {
        let mut nearest = None;
        self.search(centre, radius, |number, distance| {
            nearest = Some(number);
            distance.next_down()
        });
        nearest
    }

    /// Each point that repeats another, with that other, in ascending order.
    ///
    /// A point repeats the lowest-numbered one within `radius` that is not itself a repeat.
    pub fn duplicates(&self, radius: f64) -> Vec<[u32; 2]> {
        let reach = reach(self.extent, radius);
        let point = |number: u32| self.points[number as usize];
        let mut is_settled = vec![false; self.points.len()];
        let mut pairs = Vec::new();
        let mut members = Vec::new();
        let chains = self.sorted.chunk_by(|a, b| b.0.value() - a.0.value() <= reach);
        for chain in chains.filter(|chain| chain.len() > 1) {
            members.clear();
            members.extend(chain.iter().map(|item| item.1));
            members.sort_unstable();
            let crowd =
                (chain.len() > CROWDED).then(|| Self::new(self.points, members.iter().copied()));
            for &first in &members {
                if replace(&mut is_settled[first as usize], true) {
                    continue;
                }
                let mut settle = |other: u32| {
                    if !replace(&mut is_settled[other as usize], true) {
                        pairs.push([other, first]);
                    }
                };
                if let Some(crowd) = &crowd {
                    crowd.for_each_within(point(first), radius, settle);
                    continue;
                }
                for &other in
                    members.iter().filter(|&&n| distance(point(n), point(first)) <= radius)
                {
                    settle(other);
                }
            }
        }
        pairs.sort_unstable();
        pairs
    }

    /// The position of the first projection that is not below `least`. Bisecting all of `sorted`
    /// would miss the cache at most steps.
    fn first_from(&self, least: f64) -> usize {
        let (Some(low), Some(high)) = (self.sorted.first(), self.sorted.last()) else { return 0 };
        let last = self.sorted.len() / 4;
        let scale = last as f64 / (high.0.value() - low.0.value());
        let interval =
            |projection: f64| (((projection - low.0.value()) * scale) as usize).min(last);
        let starts = self.starts.get_or_init(|| {
            let mut starts = Vec::with_capacity(last + 2);
            for (position, item) in (0..).zip(&self.sorted) {
                starts.resize(interval(item.0.value()) + 1, position);
            }
            starts.resize(last + 2, self.sorted.len() as u32);
            starts
        });
        let [start, end] = [0, 1].map(|step| starts[interval(least) + step] as usize);
        start + self.sorted[start..end].partition_point(|item| item.0.value() < least)
    }

    /// Gives `visit` the number and distance of points in range. It answers with the radius to go
    /// on with.
    fn search(&self, centre: [f64; 3], mut radius: f64, mut visit: impl FnMut(u32, f64) -> f64) {
        let middle = dot(centre, SWEEP);
        if !middle.is_finite() {
            return;
        }
        let reach = reach(size(centre), radius);
        let from = &self.sorted[self.first_from(middle - reach)..];
        let is_candidate = |item: &&(Key, u32)| item.0.value() <= middle + reach;
        let place = |&(_, number): &(Key, u32)| (self.points[number as usize], number);
        if from.get(CROWDED).filter(is_candidate).is_some() {
            let tree = self.tree.get_or_init(|| Tree::new(self.sorted.iter().map(place).collect()));
            return tree.search(centre, &mut radius, &mut visit);
        }
        for (point, number) in from.iter().take_while(is_candidate).map(place) {
            let distance = distance(point, centre);
            if distance <= radius {
                radius = visit(number, distance);
            }
        }
    }
}

/// A real as an integer of the same rank, which sorts faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Key(i64);

impl Key {
    fn new(value: f64) -> Self {
        Self(Self::mirror(value.to_bits().cast_signed()))
    }

    fn value(self) -> f64 {
        f64::from_bits(Self::mirror(self.0).cast_unsigned())
    }

    /// Reverses the order of the negative numbers.
    const fn mirror(bits: i64) -> i64 {
        if bits < 0 { bits ^ i64::MAX } else { bits }
    }
}

/// The sum of the magnitudes in a point's projection, which bounds its rounding.
fn size(point: [f64; 3]) -> f64 {
    dot(point.map(f64::abs), SWEEP)
}

/// How far apart the projections of points within `radius` can be, rounding included.
fn reach(size: f64, radius: f64) -> f64 {
    0.5 * radius + 8.0 * f64::EPSILON * size
}
