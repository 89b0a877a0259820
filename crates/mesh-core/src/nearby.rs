//! Finding the points near a place.
//!
//! Sorting along one direction is cheap, and leaves few candidates while the radius is small. A
//! search that meets too many goes to a k-d tree, which is built when it is first needed.

mod tree;

use crate::vector::{distance, dot};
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
    sorted: Vec<(f64, u32)>,
    tree: OnceLock<Tree>,
}

impl<'a> Nearby<'a> {
    /// Indexes those of `points` that have these `numbers`.
    ///
    /// # Panics
    /// If a number is out of range.
    pub fn new(points: &'a [[f64; 3]], numbers: impl IntoIterator<Item = u32>) -> Self {
        let project = |number: u32| (dot(points[number as usize], SWEEP), number);
        let mut sorted: Vec<_> = numbers.into_iter().map(project).collect();
        sorted.retain(|(projection, _)| projection.is_finite());
        // Integers sort faster than reals, so the bits are put in the order of their values and back.
        let swap_order = |sorted: &mut [(f64, u32)]| {
            for (projection, _) in sorted.iter_mut().filter(|item| item.0.is_sign_negative()) {
                *projection = f64::from_bits(projection.to_bits() ^ u64::MAX >> 1);
            }
        };
        swap_order(&mut sorted);
        sorted.sort_unstable_by_key(|(projection, _)| projection.to_bits().cast_signed());
        swap_order(&mut sorted);
        Self { points, sorted, tree: OnceLock::new() }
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
        let reach = reach(self.points.as_flattened(), radius);
        let chains = self.sorted.chunk_by(|a, b| b.0 - a.0 <= reach);
        let mut suspects: Vec<_> =
            chains.filter(|chain| chain.len() > 1).flatten().map(|item| item.1).collect();
        suspects.sort_unstable();
        let among_suspects = Self::new(self.points, suspects.iter().copied());
        let mut is_settled = vec![false; self.points.len()];
        let mut pairs = Vec::new();
        for first in suspects {
            if std::mem::replace(&mut is_settled[first as usize], true) {
                continue;
            }
            among_suspects.for_each_within(self.points[first as usize], radius, |other| {
                if !std::mem::replace(&mut is_settled[other as usize], true) {
                    pairs.push([other, first]);
                }
            });
        }
        pairs.sort_unstable();
        pairs
    }

    /// Gives `visit` the number and distance of points in range. It answers with the radius to go
    /// on with.
    fn search(&self, centre: [f64; 3], mut radius: f64, mut visit: impl FnMut(u32, f64) -> f64) {
        let middle = dot(centre, SWEEP);
        if !middle.is_finite() {
            return;
        }
        let reach = reach(&centre, radius);
        let from = &self.sorted[self.sorted.partition_point(|item| item.0 < middle - reach)..];
        let is_candidate = |item: &&(f64, u32)| item.0 <= middle + reach;
        let place = |&(_, number): &(f64, u32)| (self.points[number as usize], number);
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

/// How far apart the projections of points within `radius` can be, rounding included.
fn reach(coordinates: &[f64], radius: f64) -> f64 {
    let sizes = coordinates.iter().map(|x| x.abs());
    let largest = sizes.fold(0.0, |most, x| if x > most && x.is_finite() { x } else { most });
    0.5 * radius + 4.0 * f64::EPSILON * largest
}
