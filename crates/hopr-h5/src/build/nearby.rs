//! A k-d tree, because cell sizes in one mesh differ too much for a uniform grid.

use crate::vector::{Point, distance};

const LEAF: usize = 8;

pub(super) struct Nearby {
    /// Each range has its splitting point in the middle.
    items: Vec<(Point, u32)>,
    /// The axis along which each splitting point splits.
    axes: Vec<u8>,
}

impl Nearby {
    pub(super) fn new(mut items: Vec<(Point, u32)>) -> Self {
        let mut axes = vec![0; items.len()];
        arrange(&mut items, &mut axes);
        Self { items, axes }
    }

    /// Visits the numbers of the points within `radius`.
    pub(super) fn visit(&self, centre: Point, radius: f64, mut visit: impl FnMut(u32)) {
        search(&self.items, &self.axes, centre, radius, &mut visit);
    }

    /// One of the points within `radius`.
    pub(super) fn find(&self, centre: Point, radius: f64) -> Option<u32> {
        let mut found = None;
        self.visit(centre, radius, |number| found = Some(number));
        found
    }
}

fn arrange(items: &mut [(Point, u32)], axes: &mut [u8]) {
    if items.len() <= LEAF {
        return;
    }
    let spread = [0, 1, 2].map(|axis| {
        let sample = items.iter().step_by(items.len() / 32 + 1).map(|item| item.0[axis]);
        sample.clone().fold(f64::MIN, f64::max) - sample.fold(f64::MAX, f64::min)
    });
    let axis = (0..3).max_by(|&a, &b| spread[a].total_cmp(&spread[b])).unwrap_or(0);
    let middle = items.len() / 2;
    let (low, _, high) =
        items.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    axes[middle] = axis as u8;
    arrange(low, &mut axes[..middle]);
    arrange(high, &mut axes[middle + 1..]);
}

fn search(
    items: &[(Point, u32)],
    axes: &[u8],
    centre: Point,
    radius: f64,
    visit: &mut impl FnMut(u32),
) {
    let middle = items.len() / 2;
    let own = if items.len() <= LEAF { items } else { &items[middle..=middle] };
    own.iter().filter(|item| distance(item.0, centre) <= radius).for_each(|item| visit(item.1));
    if items.len() > LEAF {
        let axis = usize::from(axes[middle]);
        let offset = centre[axis] - items[middle].0[axis];
        if offset <= radius {
            search(&items[..middle], &axes[..middle], centre, radius, visit);
        }
        if offset >= -radius {
            search(&items[middle + 1..], &axes[middle + 1..], centre, radius, visit);
        }
    }
}
