//! Making the faces of a polyhedron agree on which side is out.

use super::{Polytope, edges_of};
use crate::CellKind;

impl Polytope<'_> {
    /// For each face, whether it runs the other way round than most faces of the cell do. `None` if
    /// the faces do not close: an edge has an odd number of them, or they have only one side.
    pub fn reversed_faces(self) -> Option<Vec<bool>> {
        let count = self.faces().len();
        let mut is_reversed = vec![false; count];
        if self.kind == CellKind::POLYGON {
            return Some(is_reversed);
        }
        let mut edges = Vec::with_capacity(self.nodes().len());
        for (face, ring) in self.faces().enumerate() {
            for [from, to] in edges_of(ring).filter(|[from, to]| from != to) {
                let key = u64::from(from.min(to)) << 32 | u64::from(from.max(to));
                edges.push((key, face as u32, from < to));
            }
        }
        edges.sort_unstable_by_key(|edge| edge.0);
        let meetings = || edges.chunk_by(|a, b| a.0 == b.0);
        if meetings().all(|uses| 2 * uses.iter().filter(|edge| edge.2).count() == uses.len()) {
            return Some(is_reversed);
        }
        let mut neighbours = vec![Vec::new(); count];
        for uses in meetings() {
            match *uses {
                [(_, a, a_rises), (_, b, b_rises)] => {
                    neighbours[a as usize].push((b as usize, a_rises == b_rises));
                    neighbours[b as usize].push((a as usize, a_rises == b_rises));
                }
                _ if uses.len() % 2 == 1 => return None,
                _ => {}
            }
        }
        let mut is_seen = vec![false; count];
        for seed in 0..count {
            if std::mem::replace(&mut is_seen[seed], true) {
                continue;
            }
            let mut shell = vec![seed];
            let mut next = 0;
            while let Some(&face) = shell.get(next) {
                next += 1;
                for &(other, disagrees) in &neighbours[face] {
                    let wanted = is_reversed[face] != disagrees;
                    if !std::mem::replace(&mut is_seen[other], true) {
                        is_reversed[other] = wanted;
                        shell.push(other);
                    } else if is_reversed[other] != wanted {
                        return None;
                    }
                }
            }
            if 2 * shell.iter().filter(|&&face| is_reversed[face]).count() > shell.len() {
                for face in shell {
                    is_reversed[face] ^= true;
                }
            }
        }
        Some(is_reversed)
    }

    /// Visits each face, turned to run as most do if the faces close. Returns whether any was turned.
    pub(crate) fn for_each_agreeing_face(self, visit: impl FnMut(&[u32])) -> bool {
        let is_reversed = self.reversed_faces().unwrap_or_default();
        self.for_each_face(&is_reversed, visit);
        is_reversed.contains(&true)
    }

    /// Visits each face, turned if it is so marked.
    pub(crate) fn for_each_face(self, is_reversed: &[bool], mut visit: impl FnMut(&[u32])) {
        for (face, ring) in self.faces().enumerate() {
            if is_reversed.get(face) == Some(&true) {
                let mut turned = ring.to_vec();
                turned[1..].reverse();
                visit(&turned);
            } else {
                visit(ring);
            }
        }
    }
}
