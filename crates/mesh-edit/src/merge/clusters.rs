//! The sets of points that are linked by steps no longer than a distance.
//!
//! The points are halved by position again and again, and each two halves are compared along their
//! seam. A box that is shorter than the distance is one set at once, so a crowd costs no more than
//! scattered points do.

use crate::NONE;
use foldhash::fast::FixedState;
use mesh_core::vector::distance;
use std::array::from_fn;
use std::hash::BuildHasher;

/// With so few points, comparing all pairs is faster than halving.
const FEW: usize = 12;

/// The places in the cache of points.
const RECENT: usize = 1 << 14;

type Point = [f64; 3];

/// A point and its number.
type Item = (Point, u32);

/// For each point, the lowest number in its set. A point that is not finite is alone.
pub(super) fn lowest_members(points: &[Point], reach: f64) -> Vec<u32> {
    let mut sets = Sets { lower: (0..points.len() as u32).collect(), reach };
    let mut items: Vec<Item> = Vec::with_capacity(points.len());
    // Most duplicates are exact and not far apart in the file, so a small cache spares them the search.
    let mut recent = vec![NONE; RECENT];
    let hasher = FixedState::default();
    for (&point, number) in points.iter().zip(0..) {
        let slot = &mut recent[hasher.hash_one(point.map(f64::to_bits)) as usize % RECENT];
        match items.get(*slot as usize) {
            Some(&(known, first)) if known == point => sets.lower[number as usize] = first,
            _ if point.iter().all(|x| x.is_finite()) => {
                *slot = items.len() as u32;
                items.push((point, number));
            }
            _ => {}
        }
    }
    sets.join_within(&mut items);
    (0..points.len() as u32).map(|number| sets.lowest(number)).collect()
}

#[derive(Clone, Copy)]
struct Bounds {
    low: Point,
    high: Point,
}

impl Bounds {
    fn of(items: &[Item]) -> Self {
        let mut low = [f64::INFINITY; 3];
        let mut high = [f64::NEG_INFINITY; 3];
        for (point, _) in items {
            low = from_fn(|axis| if point[axis] < low[axis] { point[axis] } else { low[axis] });
            high = from_fn(|axis| if point[axis] > high[axis] { point[axis] } else { high[axis] });
        }
        Self { low, high }
    }

    fn longest_axis(&self) -> usize {
        let length = |axis: usize| self.high[axis] - self.low[axis];
        (1..3).fold(0, |best, axis| if length(axis) > length(best) { axis } else { best })
    }

    fn nearest_to(&self, point: Point) -> Point {
        from_fn(|axis| point[axis].max(self.low[axis]).min(self.high[axis]))
    }

    /// Cuts the items in this box, which are not all at one place, into two parts that are not empty.
    fn halve<'a>(&self, items: &'a mut [Item]) -> (&'a mut [Item], &'a mut [Item]) {
        let axis = self.longest_axis();
        let middle = self.low[axis].midpoint(self.high[axis]).min(self.high[axis].next_down());
        partition(items, |point| point[axis] <= middle)
    }
}

/// The items that pass the test, and the others. There is no branch to mispredict.
fn partition(items: &mut [Item], test: impl Fn(Point) -> bool) -> (&mut [Item], &mut [Item]) {
    let mut count = 0;
    for at in 0..items.len() {
        let passes = test(items[at].0);
        items.swap(count, at);
        count += usize::from(passes);
    }
    items.split_at_mut(count)
}

/// Disjoint sets, each known by its lowest number.
struct Sets {
    lower: Vec<u32>,
    reach: f64,
}

impl Sets {
    fn lowest(&mut self, mut number: u32) -> u32 {
        while self.lower[number as usize] != number {
            let next = self.lower[self.lower[number as usize] as usize];
            self.lower[number as usize] = next;
            number = next;
        }
        number
    }

    fn unite(&mut self, a: u32, b: u32) {
        let a = self.lowest(a);
        let b = self.lowest(b);
        self.lower[a.max(b) as usize] = a.min(b);
    }

    #[inline]
    fn is_near(&self, a: Point, b: Point) -> bool {
        let is_in_cube =
            (0..3).fold(true, |all, axis| all & ((a[axis] - b[axis]).abs() <= self.reach));
        is_in_cube && distance(a, b) <= self.reach
    }

    fn join_pairs(&mut self, &(point, number): &Item, others: &[Item]) {
        for &(other, other_number) in others {
            if self.is_near(point, other) {
                self.unite(number, other_number);
            }
        }
    }

    fn join_within(&mut self, items: &mut [Item]) -> Bounds {
        let bounds = Bounds::of(items);
        if items.len() > 1 && self.is_near(bounds.low, bounds.high) {
            for item in &items[1..] {
                self.unite(items[0].1, item.1);
            }
        } else if items.len() <= FEW {
            for (at, item) in items.iter().enumerate() {
                self.join_pairs(item, &items[..at]);
            }
        } else {
            let axis = bounds.longest_axis();
            let (below, above) = bounds.halve(items);
            let top = self.join_within(below).high[axis];
            let bottom = self.join_within(above).low[axis];
            if bottom - top <= self.reach {
                let (below, _) = partition(below, |point| bottom - point[axis] <= self.reach);
                let (above, _) = partition(above, |point| point[axis] - top <= self.reach);
                self.join_across(below, above);
            }
        }
        bounds
    }

    /// Joins two lists, each of which is joined within itself already.
    fn join_across(&mut self, ours: &mut [Item], theirs: &mut [Item]) {
        if ours.len().min(theirs.len()) <= 2 {
            for item in &*ours {
                self.join_pairs(item, theirs);
            }
            return;
        }
        let first = self.lowest(ours[0].1);
        if ours.iter().chain(&*theirs).all(|item| self.lowest(item.1) == first) {
            return;
        }
        let mut sides = [ours, theirs].map(|items| (Bounds::of(items), items));
        sides.sort_by(|(a, _), (b, _)| size(b).total_cmp(&size(a)));
        let [(bounds, wider), (_, other)] = sides;
        if bounds.low == bounds.high {
            return self.join_pairs(&wider[0], &other[..1]);
        }
        for half in <[_; 2]>::from(bounds.halve(wider)) {
            let bounds = Bounds::of(half);
            let (near, _) = partition(other, |point| self.is_near(point, bounds.nearest_to(point)));
            self.join_across(near, half);
        }
    }
}

fn size(bounds: &Bounds) -> f64 {
    let axis = bounds.longest_axis();
    bounds.high[axis] - bounds.low[axis]
}
