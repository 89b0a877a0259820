//! Cutting the cells into compact chunks that can be coded apart.

use crate::support::threads;
use crate::topology::{Cells, NONE};

/// No chunk has more cells. It bounds a decoder's memory for one chunk.
pub(crate) const MAX_CHUNK_CELLS: usize = 1 << 19;

/// Chunks aim at no more than this: large enough that few vertices lie on a cut, small enough that
/// a chunk's working set stays in cache.
pub(crate) const USUAL_CHUNK_HEXES: usize = 1 << 17;

/// The same for the advancing front, whose chunks each hold the vertices on their cuts.
pub(crate) const USUAL_FRONT_CELLS: usize = 1 << 18;

/// Cells that are sampled for each chunk to place the cuts.
const SAMPLES_PER_CHUNK: usize = 512;

/// The rows of each chunk, and the nodes that each is the first to use.
#[derive(Default)]
pub(crate) struct Partition {
    pub(crate) rows: Vec<Vec<u32>>,
    pub(crate) nodes: Vec<Vec<u32>>,
    /// For each node, its chunk and its rank among that chunk's nodes; [`NONE`] for other nodes.
    pub(crate) node_owner: Vec<[u32; 2]>,
}

impl Partition {
    /// The rows of each chunk. They depend on the mesh alone, never on the number of threads.
    pub(crate) fn cut(hexes: Cells, points: &[[f64; 3]], chunk_hexes: usize) -> Vec<Vec<u32>> {
        // Twice the middle of a diagonal: it hardly depends on how the file turns the hexahedron.
        let middle = |row: usize| {
            let nodes = hexes.row(row);
            mesh_core::vector::add(points[nodes[0] as usize], points[nodes[6] as usize])
        };
        cut(hexes.len(), middle, chunk_hexes)
    }

    pub(crate) fn new(hexes: Cells, node_count: usize, rows: Vec<Vec<u32>>) -> Self {
        let mut node_owner = vec![[NONE; 2]; node_count];
        for (chunk, rows) in rows.iter().enumerate().rev() {
            for &row in rows {
                for &node in hexes.row(row as usize)[..8].iter() {
                    node_owner[node as usize][0] = chunk as u32;
                }
            }
        }
        let mut nodes: Vec<Vec<u32>> =
            rows.iter().map(|rows| Vec::with_capacity(rows.len() * 5 / 4)).collect();
        for ([chunk, rank], node) in node_owner.iter_mut().zip(0..) {
            if let Some(nodes) = nodes.get_mut(*chunk as usize) {
                *rank = nodes.len() as u32;
                nodes.push(node);
            }
        }
        Self { rows, nodes, node_owner }
    }
}

/// A binary tree of planes across the axes.
enum Cut {
    Chunk(usize),
    Plane { axis: usize, at: f64, sides: Box<[Cut; 2]> },
}

impl Cut {
    /// Halves the longest side until each of the `chunks` has an equal share of the samples.
    fn new(samples: &mut [[f64; 3]], chunks: std::ops::Range<usize>) -> Self {
        if chunks.len() == 1 || samples.is_empty() {
            return Self::Chunk(chunks.start);
        }
        let extent = |axis: usize| {
            let values = samples.iter().map(|sample| sample[axis]);
            values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
        };
        let extents = [0, 1, 2].map(extent);
        let axis =
            (1..3).fold(0, |best, axis| if extents[axis] > extents[best] { axis } else { best });
        samples.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
        let middle = chunks.start + chunks.len() / 2;
        let (low, high) = samples.split_at_mut(samples.len() * (chunks.len() / 2) / chunks.len());
        let at = high[0][axis];
        Self::Plane {
            axis,
            at,
            sides: Box::new([
                Self::new(low, chunks.start..middle),
                Self::new(high, middle..chunks.end),
            ]),
        }
    }

    #[inline(always)]
    fn chunk_of(&self, point: [f64; 3]) -> usize {
        let mut cut = self;
        loop {
            match cut {
                Self::Chunk(chunk) => return *chunk,
                Self::Plane { axis, at, sides } => cut = &sides[usize::from(point[*axis] >= *at)],
            }
        }
    }
}

/// Cuts `count` cells into chunks of about `chunk_cells`, by where each one's `middle` is.
pub(crate) fn cut(
    count: usize,
    middle: impl Fn(usize) -> [f64; 3] + Sync,
    chunk_cells: usize,
) -> Vec<Vec<u32>> {
    if count <= chunk_cells {
        return vec![(0..count as u32).collect()];
    }
    // An even number of chunks keeps two threads busy to the end.
    let chunks = count.div_ceil(chunk_cells).next_multiple_of(2);
    let place = |row: usize| middle(row).map(|x| if x.is_finite() { x } else { 0.0 });
    let sampled = |index: u64| {
        (((index.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) * count as u64) >> 32) as usize
    };
    let mut samples: Vec<_> =
        (0..(chunks * SAMPLES_PER_CHUNK) as u64).map(|index| place(sampled(index))).collect();
    let cut = Cut::new(&mut samples, 0..chunks);

    let stretches: Vec<usize> = (0..count).step_by(chunk_cells).collect();
    let sorted = threads::map(stretches, |start| {
        let mut rows = vec![Vec::new(); chunks];
        for row in start..count.min(start + chunk_cells) {
            rows[cut.chunk_of(place(row))].push(row as u32);
        }
        rows
    });
    let whole =
        |chunk: usize| sorted.iter().map(|rows| &rows[chunk][..]).collect::<Vec<_>>().concat();
    // Cells at one place cannot be parted by planes, so a crowded chunk is cut in the file's
    // order.
    let limit = (2 * chunk_cells).min(MAX_CHUNK_CELLS);
    let pieces = |rows: Vec<u32>| match rows.len() {
        len if len > limit => rows.chunks(chunk_cells).map(<[u32]>::to_vec).collect(),
        _ => vec![rows],
    };
    threads::map((0..chunks).collect(), whole)
        .into_iter()
        .flat_map(pieces)
        .filter(|rows| !rows.is_empty())
        .collect()
}
