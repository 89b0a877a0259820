//! A k-d tree with the bounds of every subtree, so that a cluster is passed over as a whole.

use crate::vector::{distance, sub};
use std::array::from_fn;

const LEAF: usize = 8;

/// A point and its number.
type Item = ([f64; 3], u32);

#[derive(Debug)]
pub(super) struct Tree {
    /// Each subtree has a range, whose halves are those of its children.
    items: Vec<Item>,
    /// The lowest and highest corner of each subtree. The root is 1; n has the children 2n and 2n + 1.
    bounds: Vec<[[f64; 3]; 2]>,
}

impl Tree {
    pub(super) fn new(mut items: Vec<Item>) -> Self {
        let mut bounds = vec![[[0.0; 3]; 2]; 2 * items.len().div_ceil(LEAF).next_power_of_two()];
        arrange(&mut items, 1, &mut bounds);
        Self { items, bounds }
    }

    /// Visits the points in range, nearer subtrees first. `visit` answers with the new radius.
    pub(super) fn search(
        &self,
        centre: [f64; 3],
        radius: &mut f64,
        visit: &mut impl FnMut(u32, f64) -> f64,
    ) {
        self.search_below(1, &self.items, centre, radius, visit);
    }

    fn search_below(
        &self,
        subtree: usize,
        items: &[Item],
        centre: [f64; 3],
        radius: &mut f64,
        visit: &mut impl FnMut(u32, f64) -> f64,
    ) {
        if items.len() <= LEAF {
            for &(point, number) in items {
                let distance = distance(point, centre);
                if distance <= *radius {
                    *radius = visit(number, distance);
                }
            }
            return;
        }
        let (low, high) = items.split_at(items.len() / 2);
        let mut children = [(2 * subtree, low), (2 * subtree + 1, high)]
            .map(|(child, items)| (self.gap(child, centre), child, items));
        if children[1].0 < children[0].0 {
            children.reverse();
        }
        for (gap, child, items) in children {
            if gap <= *radius {
                self.search_below(child, items, centre, radius, visit);
            }
        }
    }

    /// The distance from a point to the bounds of a subtree.
    fn gap(&self, subtree: usize, point: [f64; 3]) -> f64 {
        let [low, high] = self.bounds[subtree];
        distance(from_fn(|axis| point[axis].max(low[axis]).min(high[axis])), point)
    }
}

fn arrange(items: &mut [Item], subtree: usize, bounds: &mut [[[f64; 3]; 2]]) {
    let mut low = [f64::MAX; 3];
    let mut high = [f64::MIN; 3];
    for (point, _) in &*items {
        low = from_fn(|axis| low[axis].min(point[axis]));
        high = from_fn(|axis| high[axis].max(point[axis]));
    }
    bounds[subtree] = [low, high];
    if items.len() <= LEAF {
        return;
    }
    let extent = sub(high, low);
    let axis = (0..3).max_by(|&a, &b| extent[a].total_cmp(&extent[b])).unwrap_or(0);
    let middle = items.len() / 2;
    items.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (first, second) = items.split_at_mut(middle);
    arrange(first, 2 * subtree, bounds);
    arrange(second, 2 * subtree + 1, bounds);
}
