//! The front: at each vertex that is still to be the focus, the sides with a cell on one hand only.

use crate::topology::NONE;
use mesh_core::Shape;

/// A vertex keeps no more sides than this, which bounds the time for a cell.
pub(super) const MAX_SIDES: usize = 96;

/// A side as one of its vertices sees it. An edge has that vertex itself at its other end.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) next: u32,
    pub(super) previous: u32,
    /// 8 times the cell, plus the number of the side.
    pub(super) side: u32,
    pub(super) is_border: bool,
}

pub(super) struct Vertex {
    pub(super) point: [f64; 3],
    pub(super) links: Vec<Link>,
    /// A running mean of the sizes of its cells, times 16.
    pub(super) size: i32,
    pub(super) cells: u8,
    pub(super) is_on_border: bool,
}

#[derive(Default)]
pub(super) struct OpenSides {
    pub(super) vertices: Vec<Vertex>,
    /// The vertices before this one are done.
    pub(super) focus: u32,
    /// The lists of those vertices, to be used again.
    spare: Vec<Vec<Link>>,
}

impl OpenSides {
    pub(super) const fn is_empty(&self) -> bool {
        self.focus as usize == self.vertices.len()
    }

    #[inline(always)]
    pub(super) fn vertex(&self, vertex: u32) -> &Vertex {
        &self.vertices[vertex as usize]
    }

    #[inline(always)]
    pub(super) fn point(&self, vertex: u32) -> [f64; 3] {
        self.vertex(vertex).point
    }

    #[inline(always)]
    pub(super) fn add_vertex(&mut self, point: [f64; 3]) -> u32 {
        let links = self.spare.pop().unwrap_or_else(|| Vec::with_capacity(12));
        let vertex = Vertex { point, links, size: 0, cells: 0, is_on_border: false };
        self.vertices.push(vertex);
        self.vertices.len() as u32 - 1
    }

    /// The open side at the focus whose newer neighbour of it is the oldest, and of those the first.
    #[inline(always)]
    pub(super) fn next_gate(&self) -> Option<u32> {
        let mut best = u64::MAX;
        for link in &self.vertex(self.focus).links {
            let age = if link.is_border { NONE } else { link.next.max(link.previous) };
            best = best.min(u64::from(age) << 32 | u64::from(link.side));
        }
        ((best >> 32) as u32 != NONE).then_some(best as u32)
    }

    pub(super) fn advance(&mut self) {
        let mut links = std::mem::take(&mut self.vertices[self.focus as usize].links);
        links.clear();
        self.spare.push(links);
        self.focus += 1;
    }

    /// After the last cell, all that is open is border.
    pub(super) fn close(&mut self) {
        for vertex in &mut self.vertices {
            vertex.is_on_border |= !vertex.links.is_empty();
        }
    }

    pub(super) fn mark_border(&mut self, corners: &[u32], side: u32) {
        for &corner in corners {
            let vertex = &mut self.vertices[corner as usize];
            vertex.is_on_border = true;
            for link in &mut vertex.links {
                link.is_border |= link.side == side;
            }
        }
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, corners: &[u32], side: u32) {
        for &corner in corners {
            let links = &mut self.vertices[corner as usize].links;
            if let Some(at) = links.iter().rposition(|link| link.side == side) {
                links.swap_remove(at);
            }
        }
    }

    /// Each side but the one `entered` closes the side that it meets, or else is open.
    #[inline(always)]
    pub(super) fn add_cell(
        &mut self,
        cell: u32,
        shape: Shape,
        corners: &[u32],
        entered: Option<(usize, i32)>,
    ) {
        if let Some((_, size)) = entered {
            for &corner in corners {
                let vertex = &mut self.vertices[corner as usize];
                vertex.size += (16 * size - vertex.size) >> (vertex.cells + 1).ilog2().min(2);
                vertex.cells += u8::from(vertex.cells < 63);
            }
        }
        // With a constant shape the loop over its sides is unrolled.
        match shape {
            Shape::Tet => self.add_sides(cell, Shape::Tet, corners, entered),
            Shape::Tri => self.add_sides(cell, Shape::Tri, corners, entered),
            _ => self.add_sides(cell, shape, corners, entered),
        }
    }

    #[inline(always)]
    fn add_sides(
        &mut self,
        cell: u32,
        shape: Shape,
        corners: &[u32],
        entered: Option<(usize, i32)>,
    ) {
        for (number, side) in shape.sides().iter().enumerate() {
            if entered.is_none_or(|(entered, _)| entered != number) {
                let id = cell << 3 | number as u32;
                match **side {
                    [a, b] => self.add_side([corners[a], corners[b]], id),
                    [a, b, c] => self.add_side([corners[a], corners[b], corners[c]], id),
                    _ => self.add_side(std::array::from_fn::<_, 4, _>(|at| corners[side[at]]), id),
                }
            }
        }
    }

    #[inline(always)]
    fn add_side<const N: usize>(&mut self, corners: [u32; N], side: u32) {
        let link = |at: usize| {
            let (next, previous) = match N {
                2 => (corners[1], corners[0]),
                _ => (corners[(at + 1) % N], corners[(at + N - 1) % N]),
            };
            Link { next, previous, side, is_border: false }
        };
        let Link { next, previous, .. } = link(N - 1);
        let links = &self.vertex(corners[N - 1]).links;
        let meets = |other: &Link| (other.next == previous) & (other.previous == next);
        if let Some(at) = links.iter().rposition(meets) {
            return self.remove(&corners, links[at].side);
        }
        for (at, corner) in corners.into_iter().enumerate() {
            let links = &mut self.vertices[corner as usize].links;
            if corner >= self.focus && links.len() < MAX_SIDES {
                links.push(link(at));
            }
        }
    }
}
