//! The order of the elements along a Hilbert curve.
//!
//! The recurrence is that of Hamilton, "Compact Hilbert Indices" (2006), put into a table.

use crate::vector::{Point, compare, mean};
use mesh_core::Mesh;

const BITS: u32 = 21;

/// By the curve's pose in a cube (8 times its direction plus its entry corner) and an octant: 8
/// times the pose in that octant plus the octant's place along the curve.
const STEPS: [u8; 24 * 8] = {
    const fn rotate_left(bits: usize, by: usize) -> usize {
        (bits << (by % 3) | bits >> (3 - by % 3)) & 7
    }
    let (mut steps, mut at) = ([0; 24 * 8], 0);
    while at < steps.len() {
        let (direction, entry, octant) = (at / 64, at / 8 % 8, at % 8);
        let gray = rotate_left(octant ^ entry, 5 - direction);
        let place = gray ^ gray >> 1 ^ gray >> 2;
        let entry = entry ^ rotate_left([0, 0, 0, 3, 3, 6, 6, 5][place], direction + 1);
        let direction = (direction + [0, 1, 1, 2, 2, 1, 1, 0][place] + 1) % 3;
        steps[at] = (64 * direction + 8 * entry + place) as u8;
        at += 1;
    }
    steps
};

fn index([x, y, z]: [u32; 3]) -> u64 {
    let (mut pose, mut index) = (0, 0);
    for level in (0..BITS).rev() {
        let octant = (x >> level & 1) | (y >> level & 1) << 1 | (z >> level & 1) << 2;
        let step = STEPS[pose + octant as usize];
        (pose, index) = (usize::from(step & !7), index << 3 | u64::from(step & 7));
    }
    index
}

/// The cells sorted by the means of their corners, in a cube around all corners. Cells that fall
/// together are sorted by position, so the result does not depend on how the input was numbered.
pub(super) fn sorted(mesh: &Mesh, cells: &[u32]) -> Vec<u32> {
    let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
    let mut centre = |&cell: &u32| {
        mean(mesh.cell(cell as usize).corners().iter().map(|&node| {
            let point = mesh.points()[node as usize];
            for axis in 0..3 {
                low[axis] = if point[axis] < low[axis] { point[axis] } else { low[axis] };
                high[axis] = if point[axis] > high[axis] { point[axis] } else { high[axis] };
            }
            point
        }))
    };
    let centres: Vec<Point> = cells.iter().map(&mut centre).collect();
    let scale = f64::from(1 << BITS) / (0..3).map(|x| high[x] - low[x]).fold(0.0, f64::max);
    let place = |centre: &Point| {
        [0, 1, 2].map(|x| (((centre[x] - low[x]) * scale) as u32).min((1 << BITS) - 1))
    };
    let mut keys: Vec<(u64, u32)> = centres.iter().map(|c| index(place(c))).zip(0..).collect();
    keys.sort_unstable_by_key(|key| key.0);
    for ties in keys.chunk_by_mut(|a, b| a.0 == b.0).filter(|ties| ties.len() > 1) {
        ties.sort_by(|a, b| compare(&centres[a.1 as usize], &centres[b.1 as usize]).then(a.cmp(b)));
    }
    keys.iter().map(|key| cells[key.1 as usize]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_step_goes_to_a_neighbour() {
        let mut places: Vec<_> = (0..4096u32).map(|n| [n % 16, n / 16 % 16, n / 256]).collect();
        for shift in [0, BITS - 4] {
            places.sort_by_key(|place| index(place.map(|x| x << shift)));
            for pair in places.windows(2) {
                assert_eq!((0..3).map(|x| pair[0][x].abs_diff(pair[1][x])).sum::<u32>(), 1);
            }
        }
    }
}
