//! Cutting the hexahedra into compact blocks that can be coded apart.

use crate::cells::Cells;
use crate::parallel;
use crate::topology::NONE;

/// No block has more hexahedra. It bounds a decoder's memory for one block.
pub(crate) const MAX_BLOCK_HEXES: usize = 1 << 19;

/// Blocks aim at no more than this: large enough that few vertices lie on a cut, small enough that a
/// block's working set stays in cache.
pub(crate) const USUAL_BLOCK_HEXES: usize = 1 << 17;

/// Hexahedra that are sampled for each block to place the cuts.
const SAMPLES_PER_BLOCK: usize = 512;

/// The rows of each block, and the nodes that each is the first to use.
#[derive(Default)]
pub(crate) struct Partition {
    pub(crate) rows: Vec<Vec<u32>>,
    pub(crate) nodes: Vec<Vec<u32>>,
    /// For each node, its block and its rank among that block's nodes; [`NONE`] for other nodes.
    pub(crate) homes: Vec<[u32; 2]>,
}

impl Partition {
    /// Depends on the mesh alone, never on the number of threads.
    pub(crate) fn new(hexes: Cells, points: &[[f64; 3]], block_hexes: usize) -> Self {
        let rows = split(hexes, points, block_hexes);
        let mut homes = vec![[NONE; 2]; points.len()];
        for (block, rows) in rows.iter().enumerate().rev() {
            for &row in rows {
                hexes.row(row as usize)[..8]
                    .iter()
                    .for_each(|&node| homes[node as usize][0] = block as u32);
            }
        }
        let mut nodes: Vec<Vec<u32>> =
            rows.iter().map(|rows| Vec::with_capacity(rows.len() * 5 / 4)).collect();
        for ([block, rank], node) in homes.iter_mut().zip(0..) {
            if let Some(nodes) = nodes.get_mut(*block as usize) {
                *rank = nodes.len() as u32;
                nodes.push(node);
            }
        }
        Self { rows, nodes, homes }
    }
}

/// A binary tree of planes across the axes.
enum Cut {
    Block(usize),
    Plane { axis: usize, at: f64, sides: Box<[Cut; 2]> },
}

impl Cut {
    /// Halves the longest side until each of the `blocks` has an equal share of the samples.
    fn new(samples: &mut [[f64; 3]], blocks: std::ops::Range<usize>) -> Self {
        if blocks.len() == 1 || samples.is_empty() {
            return Self::Block(blocks.start);
        }
        let extent = |axis: usize| {
            let values = samples.iter().map(|sample| sample[axis]);
            values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
        };
        let extents = [0, 1, 2].map(extent);
        let axis =
            (1..3).fold(0, |best, axis| if extents[axis] > extents[best] { axis } else { best });
        samples.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
        let middle = blocks.start + blocks.len() / 2;
        let (low, high) = samples.split_at_mut(samples.len() * (blocks.len() / 2) / blocks.len());
        let at = high[0][axis];
        Self::Plane {
            axis,
            at,
            sides: Box::new([
                Self::new(low, blocks.start..middle),
                Self::new(high, middle..blocks.end),
            ]),
        }
    }

    #[inline(always)]
    fn block_of(&self, point: [f64; 3]) -> usize {
        let mut cut = self;
        loop {
            match cut {
                Self::Block(block) => return *block,
                Self::Plane { axis, at, sides } => cut = &sides[usize::from(point[*axis] >= *at)],
            }
        }
    }
}

fn split(hexes: Cells, points: &[[f64; 3]], block_hexes: usize) -> Vec<Vec<u32>> {
    let count = hexes.len();
    if count <= block_hexes {
        return vec![(0..count as u32).collect()];
    }
    // An even number of blocks keeps two threads busy to the end.
    let blocks = count.div_ceil(block_hexes).next_multiple_of(2);
    // Twice the middle of a diagonal: it hardly depends on how the file turns the hexahedron.
    let place = |row: usize| {
        let nodes = hexes.row(row);
        let (a, b) = (points[nodes[0] as usize], points[nodes[6] as usize]);
        let sum =
            |axis: usize| if (a[axis] + b[axis]).is_finite() { a[axis] + b[axis] } else { 0.0 };
        [sum(0), sum(1), sum(2)]
    };
    let sampled = |index: u64| {
        (((index.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) * count as u64) >> 32) as usize
    };
    let mut samples: Vec<_> =
        (0..(blocks * SAMPLES_PER_BLOCK) as u64).map(|index| place(sampled(index))).collect();
    let cut = Cut::new(&mut samples, 0..blocks);

    let stretches: Vec<usize> = (0..count).step_by(block_hexes).collect();
    let sorted = parallel::map(stretches, |start| {
        let mut rows = vec![Vec::new(); blocks];
        (start..count.min(start + block_hexes))
            .for_each(|row| rows[cut.block_of(place(row))].push(row as u32));
        rows
    });
    let whole =
        |block: usize| sorted.iter().map(|rows| &rows[block][..]).collect::<Vec<_>>().concat();
    // Hexahedra at one place cannot be parted by planes, so a crowded block is cut in the file's order.
    let limit = (2 * block_hexes).min(MAX_BLOCK_HEXES);
    let pieces = |rows: Vec<u32>| match rows.len() {
        len if len > limit => rows.chunks(block_hexes).map(<[u32]>::to_vec).collect(),
        _ => vec![rows],
    };
    parallel::map((0..blocks).collect(), whole)
        .into_iter()
        .flat_map(pieces)
        .filter(|rows| !rows.is_empty())
        .collect()
}
