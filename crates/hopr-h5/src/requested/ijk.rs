//! The place (i, j, k) of each element in a mesh that is one structured block.
//!
//! The places follow from the neighbours, so the block may be bent, graded, or closed into a ring.
//! Coordinates only name the directions: i, j and k are those that run most nearly along x, y and z.

use crate::Error;
use crate::build::{Connected, Joint, Volume, side_number};
use crate::h5::Array;
use crate::reference::facing_corner;
use mesh_core::Shape;
use mesh_core::vector::{add, sub, unit};
use std::array::from_fn;

/// The local side at the low and the high end of each of a hexahedron's own axes.
const SIDES: [[usize; 2]; 3] = [[4, 2], [1, 3], [0, 5]];

/// `nElems_IJK` and `Elem_IJK`.
pub(super) fn datasets(connected: &Connected) -> Result<[Array; 2], Error> {
    let refuse = |cause: String| {
        Error::unsupported(format!(
            "IJK indices need one structured block of hexahedra, but {cause}"
        ))
    };
    let block = Block::find(connected).map_err(refuse)?;
    let sizes = block.sizes(&connected.volume).map_err(refuse)?;
    let directions = block.directions(&connected.volume);
    let indices = block.poses.iter().flat_map(|pose| {
        directions.map(|(axis, is_reversed)| match is_reversed {
            true => sizes[axis] - pose.place[axis],
            false => pose.place[axis] + 1,
        })
    });
    Ok([
        Array::dataset("nElems_IJK", 1, directions.map(|(axis, _)| sizes[axis]).to_vec()),
        Array::dataset("Elem_IJK", 3, indices.collect::<Vec<_>>()),
    ])
}

/// Where an element is in the block, and how it is turned.
#[derive(Clone, Copy)]
struct Pose {
    place: [i32; 3],
    /// Its own corner at each corner of its box, of which bit n is the end along axis n.
    corners: [u8; 8],
}

fn corner_at(place: [u8; 3]) -> u8 {
    Shape::Hex.corners().iter().position(|&corner| corner == place).unwrap_or(0) as u8
}

impl Pose {
    /// The local side at one end of one of the block's axes.
    fn side(&self, axis: usize, end: usize) -> usize {
        let own = |end: usize| Shape::Hex.corners()[usize::from(self.corners[end << axis])];
        let [near, far] = [own(end), own(1 - end)];
        let own_axis = (0..3).find(|&own_axis| near[own_axis] != far[own_axis]).unwrap_or(0);
        SIDES[own_axis][usize::from(near[own_axis])]
    }

    /// The pose of the neighbour whose local side `facing` meets that side with this `flip`.
    fn beyond(&self, axis: usize, end: usize, facing: usize, flip: usize) -> Self {
        let own_ring = Shape::Hex.sides()[self.side(axis, end)];
        let across = SIDES.iter().position(|ends| ends.contains(&facing)).unwrap_or(0);
        let corners = from_fn(|bits| {
            let shared = usize::from(self.corners[bits & !(1 << axis) | end << axis]);
            let in_ring = own_ring.iter().position(|&corner| corner == shared).unwrap_or(0);
            let theirs = Shape::Hex.sides()[facing][facing_corner(in_ring, flip, 4)];
            let mut place = Shape::Hex.corners()[theirs];
            place[across] ^= u8::from(bits >> axis & 1 == end);
            corner_at(place)
        });
        let mut place = self.place;
        place[axis] += 2 * end as i32 - 1;
        Self { place, corners }
    }
}

struct Block {
    /// By element. Places start at 0.
    poses: Vec<Pose>,
}

impl Block {
    /// Walks from the first element through all sides that are joined without a period.
    fn find(Connected { volume, network, .. }: &Connected) -> Result<Self, String> {
        if let Some(element) = volume.shapes.iter().position(|&shape| shape != Shape::Hex) {
            return Err(format!(
                "cell {} is a {}",
                volume.cells[element] + 1,
                volume.shapes[element]
            ));
        }
        if let Some(mortar) = network.mortars.first() {
            return Err(format!("{} is a mortar", volume.describe(mortar.big)));
        }
        let corners = from_fn(|bits| corner_at(from_fn(|axis| (bits >> axis & 1) as u8)));
        let mut poses = vec![None; volume.len()];
        let mut pending = vec![(0, Pose { place: [0; 3], corners })];
        poses[0] = Some(pending[0].1);
        // The length of the ring along each axis, if it closes.
        let mut rings = [0; 3];
        while let Some((element, pose)) = pending.pop() {
            for (axis, end) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
                let side = side_number(element, pose.side(axis, end));
                let state = network.side(side);
                let (Joint::Pair { other, flip }, 0) = (state.joint, state.period) else {
                    continue;
                };
                let neighbour = other as usize / 6;
                let next = pose.beyond(axis, end, other as usize % 6, flip.into());
                let Some(known) = poses[neighbour] else {
                    poses[neighbour] = Some(next);
                    pending.push((neighbour, next));
                    continue;
                };
                if known.corners != next.corners {
                    return Err(format!(
                        "the rows of cells branch, as seen at {}",
                        volume.describe(side)
                    ));
                }
                rings =
                    from_fn(|axis| gcd(rings[axis], (known.place[axis] - next.place[axis]).abs()));
            }
        }
        if let Some(element) = poses.iter().position(Option::is_none) {
            let [one, other] = [0, element].map(|element| volume.cells[element] + 1);
            return Err(format!("no shared sides lead from cell {one} to cell {other}"));
        }
        let mut poses: Vec<_> = poses.into_iter().flatten().collect();
        for (axis, ring) in rings.into_iter().enumerate() {
            let lowest = poses.iter().map(|pose| pose.place[axis]).min().unwrap_or(0);
            for index in poses.iter_mut().map(|pose| &mut pose.place[axis]) {
                *index = if ring > 0 { index.rem_euclid(ring) } else { *index - lowest };
            }
        }
        Ok(Self { poses })
    }

    /// The elements along each axis, if they fill their box once.
    fn sizes(&self, volume: &Volume) -> Result<[i32; 3], String> {
        let highest = |axis| self.poses.iter().map(|pose: &Pose| pose.place[axis]).max();
        let sizes: [i32; 3] = from_fn(|axis| highest(axis).unwrap_or(0) + 1);
        let [ni, nj, nk] = sizes.map(|size| size as usize);
        let misfit =
            || format!("its {} cells do not fill their box of {ni} x {nj} x {nk}", volume.len());
        if ni.saturating_mul(nj).saturating_mul(nk) != volume.len() {
            return Err(misfit());
        }
        let mut is_filled = vec![false; volume.len()];
        for [i, j, k] in self.poses.iter().map(|pose| pose.place.map(|index| index as usize)) {
            is_filled[i + ni * (j + nj * k)] = true;
        }
        if is_filled.contains(&false) { Err(misfit()) } else { Ok(sizes) }
    }

    /// For x, y and z, the axis that runs most nearly along it, and whether it runs backwards.
    fn directions(&self, volume: &Volume) -> [(usize, bool); 3] {
        const ORDERS: [[usize; 3]; 6] =
            [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let mut sums = [[0.0; 3]; 3];
        let mut squares = [[0.0; 3]; 3];
        for (element, pose) in self.poses.iter().enumerate() {
            let nodes = volume.element_nodes(element);
            let corner = |bits: usize| volume.point(nodes[usize::from(pose.corners[bits])]);
            for axis in 0..3 {
                let step = 1 << axis;
                let along =
                    unit(add(sub(corner(step), corner(0)), sub(corner(7), corner(7 - step))));
                sums[axis] = add(sums[axis], along);
                squares[axis] = add(squares[axis], along.map(|x| x * x));
            }
        }
        let fit = |order: &[usize; 3]| (0..3).map(|x| squares[order[x]][x]).sum::<f64>();
        let best = ORDERS.iter().max_by(|a, b| fit(a).total_cmp(&fit(b))).unwrap_or(&ORDERS[0]);
        from_fn(|x| (best[x], sums[best[x]][x] < 0.0))
    }
}

const fn gcd(a: i32, b: i32) -> i32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
