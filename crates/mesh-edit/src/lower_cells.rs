//! Finding the cells of lower dimension that lie on the faces, edges and corners of others.

use crate::NONE;
use crate::buckets::Buckets;
use foldhash::HashMap;
use mesh_core::{Mesh, Shape};

/// Up to four corners in ascending order, each once, and then [`NONE`].
#[inline]
pub(crate) fn corner_key(corners: impl IntoIterator<Item = u32>) -> [u32; 4] {
    let mut key = [NONE; 4];
    for (at, node) in corners.into_iter().enumerate() {
        key[at] = if key.contains(&node) { NONE } else { node };
    }
    for (a, b) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
        (key[a], key[b]) = (key[a].min(key[b]), key[a].max(key[b]));
    }
    key
}

/// Visits each cell of one dimension with each of higher dimension that it lies on.
pub(crate) fn for_each_with_host(mesh: &Mesh, dimension: usize, mut visit: impl FnMut(u32, u32)) {
    let cells = mesh.numbers_of_dimension(dimension);
    if cells.clone().next().is_none() {
        return;
    }
    if !mesh.has_polytopes() {
        let lower = LowerCells::new(mesh, dimension);
        let hosts = (dimension + 1..=3).flat_map(|higher| mesh.cells_of_dimension(higher));
        return hosts.for_each(|(host, shape, nodes)| {
            lower.for_each_on(shape, nodes, |cell, _| visit(cell, host));
        });
    }
    // Among polygons and polyhedra, a cell lies on one that has all its corners.
    let corners = |cell: u32| mesh.corners_of(mesh.cell(cell as usize));
    let by_first = Buckets::new(mesh.node_count(), cells.map(|cell| [corners(cell)[0], cell]));
    for host in (dimension + 1..=3).flat_map(|higher| mesh.numbers_of_dimension(higher)) {
        let own = corners(host);
        for &cell in own.iter().flat_map(|&node| by_first.get(node)) {
            if corners(cell).iter().all(|node| own.contains(node)) {
                visit(cell, host);
            }
        }
    }
}

/// Some cells of one dimension below 3, by their corners.
pub(crate) struct LowerCells {
    dimension: usize,
    is_corner: Vec<bool>,
    /// The place in `chains` of the first cell on these corners.
    firsts: HashMap<[u32; 4], u32>,
    /// A cell, and the place of the next on the same corners.
    chains: Vec<[u32; 2]>,
}

impl LowerCells {
    pub(crate) fn new(mesh: &Mesh, dimension: usize) -> Self {
        let cells: Vec<_> = mesh.cells_of_dimension(dimension).collect();
        let mut is_corner = vec![false; mesh.node_count()];
        let mut firsts = HashMap::default();
        let mut chains = Vec::with_capacity(cells.len());
        for &(cell, shape, nodes) in cells.iter().rev() {
            let corners = &nodes[..shape.corner_count()];
            for &node in corners {
                is_corner[node as usize] = true;
            }
            let next = firsts.insert(corner_key(corners.iter().copied()), chains.len() as u32);
            chains.push([cell, next.unwrap_or(NONE)]);
        }
        Self { dimension, is_corner, firsts, chains }
    }

    /// The cells on these `corners` of a cell with these `nodes`, in ascending order.
    pub(crate) fn on(&self, nodes: &[u32], corners: &[usize]) -> impl Iterator<Item = u32> {
        let corners = corners.iter().map(|&corner| nodes[corner]);
        let is_candidate = corners.clone().all(|node| self.is_corner[node as usize]);
        let first = is_candidate.then(|| self.firsts.get(&corner_key(corners))).flatten();
        let link = |place: u32| self.chains.get(place as usize);
        let links = std::iter::successors(first.and_then(|&at| link(at)), move |own| link(own[1]));
        links.map(|own| own[0])
    }

    /// Visits each that lies on a cell of higher dimension, with the corners of that cell it is on.
    #[inline]
    pub(crate) fn for_each_on(
        &self,
        shape: Shape,
        nodes: &[u32],
        mut visit: impl FnMut(u32, &[usize]),
    ) {
        let corners = &nodes[..shape.corner_count()];
        if corners.iter().filter(|&&node| self.is_corner[node as usize]).count() <= self.dimension {
            return;
        }
        let mut look = |corners: &[usize]| {
            for cell in self.on(nodes, corners) {
                visit(cell, corners);
            }
        };
        match self.dimension {
            0 => (0..corners.len()).for_each(|corner| look(&[corner])),
            1 => shape.edges().iter().for_each(|edge| look(edge)),
            _ => shape.sides().iter().for_each(|face| look(face)),
        }
    }
}
