//! The nodes of a mesh that could stand for a node of another.

use super::index::Lists;
use super::signature::mix;
use mesh_core::Nearby;
use std::collections::HashMap;

/// Among this few nodes, an index does not pay.
const FEW: usize = 8;

/// Nodes, hashed by their signature and their exact place.
pub(super) struct Places<'a> {
    pub buckets: Lists,
    points: &'a [[f64; 3]],
    signatures: &'a [u64],
    /// The nodes hashed by signature alone. Only a search within a tolerance needs them.
    classes: Option<Lists>,
    /// Of each large class that was searched: its distinct places, and those that are not finite.
    indexes: HashMap<usize, (Nearby<'a>, Vec<u32>)>,
}

impl<'a> Places<'a> {
    pub(super) fn new(points: &'a [[f64; 3]], signatures: &'a [u64]) -> Self {
        let count = points.len();
        let nodes = points.iter().zip(signatures).zip(0..);
        let pairs = nodes.map(|((&point, &signature), node)| (hash(point, signature, count), node));
        let buckets = Lists::new(count, pairs);
        Self { buckets, points, signatures, classes: None, indexes: HashMap::new() }
    }

    pub(super) fn bucket(&self, point: [f64; 3], signature: u64) -> usize {
        hash(point, signature, self.points.len())
    }

    /// The buckets that may hold nodes whose coordinates are each within `tolerance` of a point's.
    pub(super) fn near(&mut self, point: [f64; 3], signature: u64, tolerance: f64) -> Vec<usize> {
        let count = self.points.len();
        let place = |node: u32| (self.points[node as usize], self.signatures[node as usize]);
        let bucket = |node: u32| hash(place(node).0, place(node).1, count);
        let class = |signature: u64| (signature % count as u64) as usize;
        let classes = self.classes.get_or_insert_with(|| {
            Lists::new(count, self.signatures.iter().map(|&own| class(own)).zip(0..))
        });
        let members = classes.get(class(signature)).iter().copied();
        if members.len() <= FEW {
            return members.map(bucket).collect();
        }
        let is_finite = |point: [f64; 3]| point.iter().all(|x| x.is_finite());
        let (nearby, not_finite) = self.indexes.entry(class(signature)).or_insert_with(|| {
            let bits = |node: u32| (place(node).0.map(f64::to_bits), place(node).1);
            let is_first = |&node: &u32| {
                let mut bucket = self.buckets.get(bucket(node)).iter();
                bucket.find(|&&other| other == node || bits(other) == bits(node)) == Some(&node)
            };
            let (finite, others): (Vec<_>, _) =
                members.filter(is_first).partition(|&node| is_finite(place(node).0));
            (Nearby::new(self.points, finite), others)
        });
        if !is_finite(point) {
            return not_finite.iter().copied().map(bucket).collect();
        }
        let mut buckets = Vec::new();
        // The ball holds the cube that the tolerance allows.
        nearby.for_each_within(point, 1.75 * tolerance.max(0.0), |node| buckets.push(bucket(node)));
        buckets
    }
}

fn hash(point: [f64; 3], signature: u64, count: usize) -> usize {
    (point.map(f64::to_bits).into_iter().fold(signature, mix) % count as u64) as usize
}
