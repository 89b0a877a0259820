//! For each vertex, the cells at it or its neighbours.

use super::cells::NONE;

/// A list of numbers for each vertex.
pub(crate) struct Incidence {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Incidence {
    /// The cells at each vertex, in ascending order. A cell is `width` corners, of which some may
    /// be [`NONE`].
    #[inline(always)]
    pub(crate) fn of_cells(corners: &[u32], width: usize, vertex_count: usize) -> Self {
        let mut starts = vec![0u32; vertex_count + 2];
        for &vertex in corners.iter().filter(|&&vertex| vertex != NONE) {
            starts[vertex as usize + 2] += 1;
        }
        for vertex in 2..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        let mut items = vec![0; starts[vertex_count + 1] as usize];
        for (corners, cell) in corners.chunks_exact(width).zip(0..) {
            for &vertex in corners.iter().filter(|&&vertex| vertex != NONE) {
                let end = &mut starts[vertex as usize + 1];
                items[*end as usize] = cell;
                *end += 1;
            }
        }
        Self { starts, items }
    }

    /// The other ends of the edges at each vertex.
    pub(crate) fn of_neighbours(edges: &[[u32; 2]], vertex_count: usize) -> Self {
        let ends = edges.as_flattened();
        let mut all = Self::of_cells(ends, 1, vertex_count);
        for end in &mut all.items {
            *end = ends[*end as usize ^ 1];
        }
        all
    }

    #[inline(always)]
    pub(crate) fn at(&self, vertex: u32) -> &[u32] {
        let vertex = vertex as usize;
        &self.items[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }
}
