//! Making the nodes of the pieces, so that neighbours share them.

use super::template::{Part, Template};
use crate::NONE;
use crate::lower_cells::corner_key;
use crate::reference::Stencil;
use foldhash::HashMap;
use mesh_core::vector::distance;
use mesh_core::{Cell, Error, Mesh};
use std::collections::hash_map::Entry;

/// How many different curved edges or faces on the same corners can still be shared.
const TWINS: u8 = 4;

const NODES_TO_A_MAP: usize = 32;

/// Up to this part of an edge's length, two cells mean the same place.
const SAME_PLACE: f64 = 1e-4;

/// A node that the old mesh did not have.
pub(super) struct Added<'a> {
    /// The nodes of the old cell that made it.
    pub cell: &'a [u32],
    pub stencil: &'a Stencil,
}

pub(super) struct Nodes<'a> {
    pub mesh: &'a Mesh,
    /// By block.
    pub templates: &'a [Template],
    /// The old nodes, and then the added ones.
    pub points: Vec<[f64; 3]>,
    /// The cell and the site of each added node.
    origins: Vec<[u32; 2]>,
    /// By the corners of an edge or a face, and which twin it is: where its nodes start in `shared`.
    /// There is a map for each [`NODES_TO_A_MAP`] lowest corners, so that neighbours find it in the cache.
    starts: Vec<HashMap<([u32; 4], u8), u32>>,
    /// The nodes inside each edge and face, in the order of [`sort_sites`].
    shared: Vec<u32>,
    sorted_sites: Vec<usize>,
}

/// Puts the sites of an edge or a face in an order that depends only on the `node` at each corner.
pub(super) fn sort_sites(
    template: &Template,
    part: &Part,
    node: impl Fn(usize) -> u32,
    sites: &mut Vec<usize>,
) {
    sites.clear();
    if let [only] = part.sites[..] {
        sites.push(only);
    } else {
        sites.extend(&part.sites);
        let mut corners = part.corners.clone();
        corners.sort_unstable_by_key(|&corner| node(corner));
        let shares = |site: usize| corners.iter().map(move |&at| template.sites[site].shares[at]);
        sites.sort_unstable_by(|&a, &b| shares(a).cmp(shares(b)));
    }
}

impl<'a> Nodes<'a> {
    pub(super) fn new(mesh: &'a Mesh, templates: &'a [Template]) -> Self {
        Self {
            mesh,
            templates,
            points: mesh.points().to_vec(),
            origins: Vec::new(),
            starts: vec![HashMap::default(); mesh.node_count().div_ceil(NODES_TO_A_MAP)],
            shared: Vec::new(),
            sorted_sites: Vec::new(),
        }
    }

    /// Sets `nodes` to the node at each site of a cell.
    pub(super) fn find_or_add(&mut self, number: u32, nodes: &mut Vec<u32>) -> Result<(), Error> {
        let cell = self.mesh.cell(number as usize);
        let template = &self.templates[cell.block];
        if self.points.len().max(self.shared.len()) + template.sites.len() > Mesh::MAX_COUNT {
            return Err(Error::Unsupported("the new nodes do not fit 32-bit indices".into()));
        }
        nodes.clear();
        nodes.extend_from_slice(cell.corners());
        nodes.resize(template.sites.len(), NONE);
        let mut sites = std::mem::take(&mut self.sorted_sites);
        for part in &template.parts {
            let is_shared = is_shared(cell, part);
            sort_sites(template, part, |corner| cell.nodes[corner], &mut sites);
            match is_shared.then(|| self.look_up(cell, part, sites[0])).flatten() {
                Some(start) => {
                    for (&site, &node) in sites.iter().zip(&self.shared[start..]) {
                        nodes[site] = node;
                    }
                }
                None => {
                    for &site in &sites {
                        nodes[site] = self.add(number, cell, site);
                        self.shared.extend(is_shared.then_some(nodes[site]));
                    }
                }
            }
        }
        self.sorted_sites = sites;
        Ok(())
    }

    /// Where the nodes of an edge or a face start in `shared`. If it is new, they must be added next.
    fn look_up(&mut self, cell: Cell<'_>, part: &Part, first_site: usize) -> Option<usize> {
        let key = corner_key(part.corners.iter().map(|&corner| cell.nodes[corner]));
        for twin in 0..TWINS {
            let start = match self.starts[key[0] as usize / NODES_TO_A_MAP].entry((key, twin)) {
                Entry::Occupied(known) => *known.get() as usize,
                Entry::Vacant(new) => {
                    new.insert(self.shared.len() as u32);
                    return None;
                }
            };
            // Two curved edges may join the same corners, as the halves of a circle do.
            let point = |node: u32| self.points[node as usize];
            let is_elsewhere = cell.kind.order() > 1
                && distance(self.position(cell, first_site), point(self.shared[start]))
                    > SAME_PLACE * distance(point(key[0]), point(key[1]));
            if !is_elsewhere {
                return Some(start);
            }
        }
        None
    }

    fn position(&self, cell: Cell<'_>, site: usize) -> [f64; 3] {
        let stencil = &self.templates[cell.block].sites[site].stencil;
        let point = |position: usize| self.points[cell.nodes[position] as usize];
        // Adding zero turns -0.0 into the 0.0 that a mesh of lower dimension requires.
        stencil.interpolate(cell.nodes, self.mesh.weights(), point).map(|x| x + 0.0)
    }

    /// The old node at a site, or else a new one.
    fn add(&mut self, number: u32, cell: Cell<'_>, site: usize) -> u32 {
        let stencil = &self.templates[cell.block].sites[site].stencil;
        if stencil.is_on_node() {
            return cell.nodes[stencil.nearest()];
        }
        self.points.push(self.position(cell, site));
        self.origins.push([number, site as u32]);
        self.points.len() as u32 - 1
    }

    /// The `count` nodes inside the edge or face on these corners, if there is one.
    pub(super) fn inside(&self, corners: &[u32], count: usize) -> Option<&[u32]> {
        let key = corner_key(corners.iter().copied());
        let start = *self.starts[key[0] as usize / NODES_TO_A_MAP].get(&(key, 0))? as usize;
        self.shared.get(start..start + count)
    }

    /// The added node with this number, counted from the first of them.
    pub(super) fn added_at(&self, index: usize) -> Added<'a> {
        let [cell, site] = self.origins[index];
        let cell = self.mesh.cell(cell as usize);
        Added {
            cell: cell.nodes,
            stencil: &self.templates[cell.block].sites[site as usize].stencil,
        }
    }

    pub(super) fn added(&self) -> impl Iterator<Item = Added<'a>> + Clone {
        (0..self.origins.len()).map(|index| self.added_at(index))
    }
}

/// Whether other cells can have this part too: all but the inside of a solid.
pub(super) const fn is_shared(cell: Cell<'_>, part: &Part) -> bool {
    let shape = cell.kind.shape();
    shape.dimension() < 3 || part.corners.len() < shape.corner_count()
}
