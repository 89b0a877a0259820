//! Edges, triangles and tetrahedra: finding them in the file's lists, and the places inside them.

use mesh_core::CellKind;

pub(crate) const NONE: u32 = u32::MAX;

pub(crate) struct Simplex {
    pub name: &'static str,
    pub plural: &'static str,
    /// The number of vertices.
    pub width: usize,
}

impl Simplex {
    pub(crate) const ALL: [Self; 3] = [
        Self { name: "edge", plural: "edges", width: 2 },
        Self { name: "triangle", plural: "triangles", width: 3 },
        Self { name: "tetrahedron", plural: "tetrahedra", width: 4 },
    ];

    /// The number of control points strictly inside.
    pub(crate) fn inner_count(&self, degree: usize) -> usize {
        (1..self.width).fold(1, |count, k| count * degree.saturating_sub(k) / k)
    }
}

/// Numbers the index vectors of one degree that hold no zero, from 0 and without gaps.
#[inline]
pub(crate) fn rank(exponents: &[u32]) -> usize {
    let step = |index: usize| exponents.get(index).map(|&exponent| exponent as usize - 1);
    let a = step(1).unwrap_or(0);
    let Some(b) = step(2).map(|step| a + step) else { return a };
    let c = step(3).map_or(0, |step| b + step);
    a + b * (b + 1) / 2 + c * (c + 1) * (c + 2) / 6
}

/// An edge or a face of a cell, or the cell itself.
pub(crate) struct Part {
    corners: Vec<usize>,
    /// The nodes inside it: their position in the cell, and the exponent of each of `corners`.
    pub nodes: Vec<(usize, [u32; 4])>,
}

impl Part {
    /// The parts of a cell: its edges, its triangles and, if it is one, the tetrahedron.
    pub(crate) fn all(kind: CellKind) -> Vec<Vec<Self>> {
        let count = kind.shape().corner_count();
        let exponents =
            |[i, j, k]: [u8; 3]| [kind.order() as u8 - i - j - k, i, j, k].map(u32::from);
        let lattice: Vec<_> = kind.lattice().into_iter().map(exponents).collect();
        let part = |mask: u32| {
            let has = |corner: usize| mask >> corner & 1 == 1;
            let corners: Vec<_> = (0..count).filter(|&corner| has(corner)).collect();
            let inside = lattice
                .iter()
                .enumerate()
                .filter(|(_, all)| (0..4).all(|c| has(c) == (all[c] > 0)));
            let own = |all: &[u32; 4]| {
                std::array::from_fn(|index| corners.get(index).map_or(0, |&c| all[c]))
            };
            let nodes = inside.map(|(position, all)| (position, own(all))).collect();
            Self { corners, nodes }
        };
        let of_width = |width| {
            (0..1u32 << count)
                .filter(|mask| mask.count_ones() as usize == width)
                .map(part)
                .collect()
        };
        (2..=count).map(of_width).collect()
    }

    /// Its vertices in a cell, followed by [`NONE`].
    #[inline]
    pub(crate) fn vertices(&self, cell: &[u32]) -> [u32; 4] {
        std::array::from_fn(|index| self.corners.get(index).map_or(NONE, |&corner| cell[corner]))
    }
}

/// Puts the exponents of some vertices into the order in which a list names those vertices.
#[inline]
pub(crate) fn as_listed(exponents: [u32; 4], vertices: [u32; 4], listed: &[u32]) -> [u32; 4] {
    std::array::from_fn(|index| {
        let own =
            listed.get(index).and_then(|vertex| vertices.iter().position(|own| own == vertex));
        own.map_or(0, |own| exponents[own])
    })
}

/// Finds edges or triangles by their vertices, in any order.
pub(crate) struct Index {
    /// Where the entries with each lowest vertex start.
    starts: Vec<usize>,
    /// The other vertices of each entry.
    keys: Vec<u64>,
    /// The row of each entry; empty if the list is in that order already.
    rows: Vec<u32>,
}

/// The lowest of two or three vertices, and the others in one number.
#[inline]
fn split(vertices: &[u32]) -> (usize, u64) {
    let (a, b, c) = (vertices[0], vertices[1], vertices.get(2).copied().unwrap_or(NONE));
    let (low, high) = (a.min(b).min(c), a.max(b).max(c));
    (low as usize, u64::from(a ^ b ^ c ^ low ^ high) << 32 | u64::from(high))
}

/// Whether a list is as the writer would make it: ascending within and between its rows.
pub(crate) fn is_canonical(list: &[u32], width: usize) -> bool {
    fn ascends<const WIDTH: usize>(list: &[u32]) -> bool {
        let rows = list.as_chunks::<WIDTH>().0;
        let within = |row: &[u32; WIDTH]| (row[0] <= row[1]) & (row[1] <= row[WIDTH - 1]);
        let key =
            |row: &[u32; WIDTH]| row.iter().fold(0, |key, &vertex| key << 32 | u128::from(vertex));
        let pairs = rows.iter().zip(rows.iter().skip(1));
        pairs.fold(rows.first().is_none_or(within), |all, (row, next)| {
            all & within(next) & (key(row) < key(next))
        })
    }
    if width == 2 { ascends::<2>(list) } else { ascends::<3>(list) }
}

impl Index {
    pub(crate) fn new(list: &[u32], width: usize) -> Self {
        let entries = || list.chunks_exact(width).map(split);
        let mut starts = vec![0; list.iter().max().map_or(0, |&highest| highest as usize) + 2];
        let mut keys = mesh_text::zeroed(list.len() / width);
        for ((lowest, key), slot) in entries().zip(&mut keys) {
            starts[lowest + 1] += 1;
            *slot = key;
        }
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        if is_canonical(list, width) {
            return Self { starts, keys, rows: Vec::new() };
        }
        let (mut next, mut rows) = (starts.clone(), mesh_text::zeroed(keys.len()));
        for ((lowest, key), row) in entries().zip(0..) {
            (keys[next[lowest]], rows[next[lowest]]) = (key, row);
            next[lowest] += 1;
        }
        let mut bucket = Vec::new();
        for range in starts.windows(2).map(|pair| pair[0]..pair[1]).filter(|range| range.len() > 1)
        {
            bucket.clear();
            bucket.extend(range.clone().map(|entry| (keys[entry], rows[entry])));
            bucket.sort_unstable_by_key(|entry| entry.0);
            range.zip(&bucket).for_each(|(entry, &sorted)| (keys[entry], rows[entry]) = sorted);
        }
        Self { starts, keys, rows }
    }

    /// The row with these two or three vertices.
    #[inline]
    pub(crate) fn find(&self, vertices: &[u32]) -> Option<usize> {
        let (lowest, key) = split(vertices);
        let &[start, end] = self.starts.get(lowest..lowest + 2)? else { return None };
        let entry = start + self.keys[start..end].binary_search(&key).ok()?;
        Some(self.rows.get(entry).map_or(entry, |&row| row as usize))
    }

    /// The canonical list: each entry once.
    pub(crate) fn distinct(&self, width: usize) -> Vec<u32> {
        let mut list = Vec::new();
        for (range, lowest) in self.starts.windows(2).zip(0..) {
            for same in self.keys[range[0]..range[1]].chunk_by(|a, b| a == b) {
                list.extend_from_slice(&[lowest, (same[0] >> 32) as u32, same[0] as u32][..width]);
            }
        }
        list
    }
}

/// Whether a cell names a vertex twice, which leaves its control points without an address.
pub(crate) fn repeats_a_vertex(corners: &[u32]) -> bool {
    (1..corners.len()).any(|index| corners[..index].contains(&corners[index]))
}
