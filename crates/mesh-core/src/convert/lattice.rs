//! Giving cells the nodes of another order, so that neighbours share them.

use crate::geometry::Element;
use crate::vector::{norm, sub};
use crate::{Basis, Cell, CellKind, CellMap, Error, Mesh, Shape};
use std::collections::HashMap;

const NONE: u32 = u32::MAX;

/// How many different curved edges or faces on the same corners can still be shared.
const TWINS: u8 = 4;

/// Names a place on an edge or a face by the share that each corner node has in it, which is the
/// same from every cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key([u64; 4]);

impl Key {
    fn new(shares: impl Iterator<Item = (u32, u32)>) -> Self {
        let mut parts = [u64::MAX; 4];
        for (part, (node, share)) in parts.iter_mut().zip(shares) {
            *part = u64::from(node) << 32 | u64::from(share);
        }
        parts.sort_unstable();
        Self(parts)
    }
}

/// A node of the new kind, seen from the old one.
pub(super) struct Place {
    pub at: [f64; 3],
    /// The corners of the edge, face or cell inside which it lies, with their shares in order².
    shares: Vec<(usize, u32)>,
    is_inside_solid: bool,
    /// The old node at the same reference point.
    pub old: Option<usize>,
}

impl Place {
    /// The old node here, or else the nearest corner.
    pub(super) fn nearest(&self) -> usize {
        self.old.unwrap_or(self.shares[0].0)
    }
}

pub(super) struct Block {
    pub element: Element,
    pub places: Vec<Place>,
}

/// The new cells of a Lagrange mesh. Old nodes keep their numbers for now, and added ones follow.
pub(super) struct Lattice<'a> {
    pub mesh: &'a Mesh,
    pub blocks: Vec<Block>,
    /// The new nodes of the cells of each old block.
    pub nodes: Vec<Vec<u32>>,
    /// For each added node, the cell that made it and its position there.
    pub added: Vec<(u32, u32)>,
    pub points: Vec<[f64; 3]>,
    pub weights: Option<Vec<f64>>,
    shared: HashMap<(Key, u8), u32>,
}

impl<'a> Lattice<'a> {
    pub(super) fn new(mesh: &'a Mesh, kinds: &[CellKind]) -> Result<Self, Error> {
        let pairs = mesh.blocks.iter().zip(kinds);
        let block = |(old, &new): (&crate::CellBlock, _)| {
            let old = if old.is_empty() { CellKind::linear(old.kind.shape()) } else { old.kind };
            Block { element: Element::new(old, Basis::Lagrange), places: places(old, new) }
        };
        let mut lattice = Self {
            mesh,
            blocks: pairs.clone().map(block).collect(),
            nodes: pairs
                .map(|(old, new)| Vec::with_capacity(old.len() * new.node_count()))
                .collect(),
            added: Vec::new(),
            points: mesh.points.clone(),
            weights: mesh.weights.clone(),
            shared: HashMap::new(),
        };
        // Where orders are mixed, the cells that know the shape best place the shared nodes.
        let mut filled: Vec<_> =
            mesh.blocks.iter().filter(|block| !block.is_empty()).map(|block| block.kind).collect();
        filled.sort_by_key(|kind| (std::cmp::Reverse(kind.order()), kind.is_incomplete()));
        let tolerance = 100.0 * super::rounding(mesh);
        for &kind in &filled {
            let is_leading = kind.order() > 1 && kind.order() == filled[0].order();
            for number in mesh.cell_numbers(kind) {
                lattice.fill(number, is_leading.then_some(tolerance))?;
            }
        }
        Ok(lattice)
    }

    /// Finds or makes the nodes of one cell. With a `tolerance`, it takes over only those that lie
    /// where it has them itself: two different curved edges may join the same corners.
    fn fill(&mut self, number: u32, tolerance: Option<f64>) -> Result<(), Error> {
        let cell = self.mesh.cell(number as usize);
        let Block { element, places } = &self.blocks[cell.block];
        let map = std::cell::LazyCell::new(|| {
            CellMap::new(element, cell, &self.mesh.points, self.mesh.weights())
        });
        self.nodes[cell.block].extend_from_slice(cell.corners());
        for (place, position) in places.iter().zip(0..).skip(cell.corners().len()) {
            let old = place.old.map(|old| cell.nodes[old]);
            let fits = |node: u32| match (tolerance, old) {
                (None, _) => true,
                (Some(_), Some(old)) => node == old,
                (Some(most), None) => {
                    norm(sub(map.position(place.at), self.points[node as usize])) <= most
                }
            };
            let key = key(cell, place, Some);
            let mut twins = key.into_iter().flat_map(|key| (0..TWINS).map(move |twin| (key, twin)));
            let (mut node, mut vacant) = (NONE, None);
            while let (NONE, None, Some(key)) = (node, vacant, twins.next()) {
                match self.shared.get(&key) {
                    Some(&other) if fits(other) => node = other,
                    Some(_) => {}
                    None => vacant = Some(key),
                }
            }
            if node == NONE {
                node = old.unwrap_or(self.points.len() as u32);
                self.shared.extend(vacant.map(|key| (key, node)));
            }
            if node as usize == self.points.len() {
                if self.points.len() == Mesh::MAX_COUNT {
                    return Err(Error::Unsupported(
                        "the new nodes do not fit 32-bit indices".into(),
                    ));
                }
                let (point, weight) = map.weighted_position(place.at);
                self.points.push(point.map(|x| x + 0.0));
                self.weights.iter_mut().for_each(|weights| weights.push(weight));
                self.added.push((number, position));
            }
            self.nodes[cell.block].push(node);
        }
        Ok(())
    }

    fn origin(&self, added: usize) -> (Cell<'a>, &Place) {
        let (number, position) = self.added[added];
        let cell = self.mesh.cell(number as usize);
        (cell, &self.blocks[cell.block].places[position as usize])
    }

    /// The corners of the edge, face or cell inside which an added node lies, nearest first.
    pub(super) fn parents(&self, added: usize) -> impl Iterator<Item = u32> + Clone {
        let (cell, place) = self.origin(added);
        place.shares.iter().map(move |&(corner, _)| cell.nodes[corner])
    }

    /// The node that lies among the images of an added node's parents as it does among them.
    pub(super) fn counterpart(
        &self,
        added: usize,
        image: impl Fn(u32) -> Option<u32>,
    ) -> Option<u32> {
        let (cell, place) = self.origin(added);
        self.shared.get(&(key(cell, place, image)?, 0)).copied()
    }

    /// Values on the old nodes, followed by their interpolation at the added ones.
    pub(super) fn interpolate(&self, values: &[[f64; 3]]) -> Vec<[f64; 3]> {
        let mut all = values.to_vec();
        for nodes in self.added.chunk_by(|a, b| a.0 == b.0) {
            let cell = self.mesh.cell(nodes[0].0 as usize);
            let Block { element, places } = &self.blocks[cell.block];
            let map = CellMap::new(element, cell, values, self.mesh.weights());
            all.extend(
                nodes.iter().map(|&(_, position)| map.position(places[position as usize].at)),
            );
        }
        all
    }
}

fn key(cell: Cell<'_>, place: &Place, image: impl Fn(u32) -> Option<u32>) -> Option<Key> {
    let node = |&(corner, _): &(usize, u32)| image(cell.nodes[corner]);
    let is_named = !place.is_inside_solid && place.shares.iter().all(|share| node(share).is_some());
    is_named
        .then(|| Key::new(place.shares.iter().filter_map(|share| Some((node(share)?, share.1)))))
}

fn places(old: CellKind, new: CellKind) -> Vec<Place> {
    let (shape, order) = (new.shape(), new.order());
    let scaled = |place: [u8; 3], factor: usize| place.map(|x| usize::from(x) * factor);
    let old_nodes: HashMap<_, _> =
        old.lattice().into_iter().map(|place| scaled(place, order)).zip(0..).collect();
    let place = |(place, at): ([u8; 3], [f64; 3])| {
        let shares = crate::geometry::corner_shares(shape, at).into_iter().enumerate();
        let mut shares: Vec<_> = shares.filter(|&(_, share)| share > 1e-9).collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        Place {
            at,
            is_inside_solid: shape >= Shape::Tet && shares.len() == shape.corner_count(),
            shares: shares
                .iter()
                .map(|&(corner, share)| (corner, (share * (order * order) as f64).round() as u32))
                .collect(),
            old: old_nodes.get(&scaled(place, old.order())).copied(),
        }
    };
    new.lattice().into_iter().zip(new.reference_nodes()).map(place).collect()
}
