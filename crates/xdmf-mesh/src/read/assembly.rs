//! Puts the grids of a step together. Those that have the same nodes share them, and so do those with the same cells.

use super::Reader;
use super::geometry::{Nodes, check_backing};
use super::grids::Grid;
use super::topology::{Cells, Run, extents};
use crate::Error;
use crate::data::{Data, Identity};
use crate::document::{Document, Id};
use mesh_core::{CellKind, Labels, Mesh, Polytopes};
use std::collections::HashMap;

/// Where a grid's nodes and cells are: their places in the [`Assembly`].
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub(super) nodes: usize,
    pub(super) cells: usize,
}

pub(super) struct NodeBlock {
    pub(super) first: u32,
    pub(super) nodes: Nodes,
    /// The places of the blocks of cells on these nodes.
    users: Vec<usize>,
}

pub(super) struct CellBlock {
    node_block: usize,
    pub(super) cells: Cells,
    /// The number of the first cell that it adds to the mesh.
    pub(super) first: u32,
    /// The number of each cell, if some are those of earlier blocks.
    pub(super) numbers: Option<Vec<u32>>,
}

impl CellBlock {
    pub(super) fn number(&self, cell: usize) -> u32 {
        self.numbers.as_ref().map_or(self.first + cell as u32, |numbers| numbers[cell])
    }

    /// Each cell that has a fixed shape, with its place in the block.
    fn shaped(&self) -> impl Iterator<Item = (usize, CellKind, &[u32])> {
        let mut start = 0;
        self.cells.runs.iter().flat_map(move |run| {
            let first = start;
            start += run.len;
            let rows = run.nodes.chunks(run.kind.node_count()).filter(|_| !run.kind.is_polytope());
            rows.zip(first..).map(|(nodes, place)| (place, run.kind, nodes))
        })
    }
}

/// An element's attributes that matter, and its items.
type Key = (String, Vec<Identity>);

fn key(document: &Document, id: Id) -> Result<Key, Error> {
    const ATTRIBUTES: [&str; 8] = [
        "Type",
        "TopologyType",
        "GeometryType",
        "Dimensions",
        "NumberOfElements",
        "NodesPerElement",
        "BaseOffset",
        "Origin",
    ];
    let items = document.named(id, "DataItem")?.into_iter();
    let words = ATTRIBUTES.map(|name| document[id].get(name).unwrap_or_default());
    Ok((words.join("|"), items.map(|item| Data::identity(document, item)).collect()))
}

#[derive(Default)]
pub(super) struct Assembly {
    pub(super) node_blocks: Vec<NodeBlock>,
    pub(super) cell_blocks: Vec<CellBlock>,
    pub(super) node_count: usize,
    pub(super) cell_count: usize,
    known_nodes: HashMap<(Key, Vec<usize>), usize>,
    known_cells: HashMap<(usize, Key), usize>,
    /// The blocks of nodes by their length and their last node, which few share.
    by_likeness: HashMap<(usize, Option<[u64; 3]>), Vec<usize>>,
}

impl Assembly {
    pub(super) fn add(&mut self, reader: &mut Reader, grid: &Grid) -> Result<Placement, Error> {
        Ok(self.place(reader, grid, true)?.expect("what is new has been added"))
    }

    /// `None` unless the nodes and cells of all grids are there.
    pub(super) fn find_all<'g>(
        &mut self,
        reader: &mut Reader,
        grids: &'g [Grid],
    ) -> Result<Option<Vec<(&'g Grid, Placement)>>, Error> {
        let find = |grid| Ok(self.place(reader, grid, false)?.map(|placement| (grid, placement)));
        grids.iter().map(find).collect()
    }

    fn place(
        &mut self,
        reader: &mut Reader,
        grid: &Grid,
        may_add: bool,
    ) -> Result<Option<Placement>, Error> {
        let Some(nodes) = self.place_nodes(reader, grid, may_add)? else { return Ok(None) };
        Ok(self.place_cells(reader, grid, nodes, may_add)?.map(|cells| Placement { nodes, cells }))
    }

    fn place_nodes(
        &mut self,
        reader: &mut Reader,
        grid: &Grid,
        may_add: bool,
    ) -> Result<Option<usize>, Error> {
        let key = (key(reader.document, grid.geometry)?, extents(reader.document, grid.topology)?);
        if let Some(&place) = self.known_nodes.get(&key) {
            return Ok(Some(place));
        }
        check_backing(reader, grid, &key.1)?;
        let nodes = Nodes::read(reader, grid.geometry, &key.1)?;
        let likeness =
            (nodes.points.len(), nodes.points.last().map(|point| point.map(f64::to_bits)));
        let alike = self.by_likeness.entry(likeness).or_default();
        reader.document.visit(grid.id, alike.len())?;
        let place =
            match alike.iter().find(|&&place| self.node_blocks[place].nodes.are_same(&nodes)) {
                Some(&place) => place,
                None if may_add => {
                    alike.push(self.node_blocks.len());
                    let first = self.node_count as u32;
                    self.node_count = fitting(self.node_count + nodes.points.len())?;
                    self.node_blocks.push(NodeBlock { first, nodes, users: Vec::new() });
                    self.node_blocks.len() - 1
                }
                None => return Ok(None),
            };
        self.known_nodes.insert(key, place);
        Ok(Some(place))
    }

    fn place_cells(
        &mut self,
        reader: &mut Reader,
        grid: &Grid,
        node_block: usize,
        may_add: bool,
    ) -> Result<Option<usize>, Error> {
        let key = (node_block, key(reader.document, grid.topology)?);
        if let Some(&place) = self.known_cells.get(&key) {
            return Ok(Some(place));
        }
        let NodeBlock { nodes, users, .. } = &self.node_blocks[node_block];
        let cells = Cells::read(reader, grid.topology, nodes.points.len())?;
        reader.document.visit(grid.id, users.len())?;
        let place = match users.iter().find(|&&place| self.cell_blocks[place].cells == cells) {
            Some(&place) => place,
            None if may_add => {
                let mut block =
                    CellBlock { node_block, cells, first: self.cell_count as u32, numbers: None };
                // The pieces of a collection have cells of their own, but tags are on those of their mesh.
                let added = match grid.is_piece {
                    true => block.cells.len(),
                    false => {
                        let earlier =
                            users.iter().map(|&place| self.cell_blocks[place].cells.len());
                        reader.data.deliver(
                            reader.document,
                            grid.id,
                            4 * earlier.sum::<usize>(),
                        )?;
                        self.match_cells(&mut block)
                    }
                };
                self.cell_count = fitting(self.cell_count + added)?;
                self.node_blocks[node_block].users.push(self.cell_blocks.len());
                self.cell_blocks.push(block);
                self.cell_blocks.len() - 1
            }
            None => return Ok(None),
        };
        self.known_cells.insert(key, place);
        Ok(Some(place))
    }

    /// Gives cells the numbers of earlier ones with the same corners, and counts those that are new.
    fn match_cells(&self, block: &mut CellBlock) -> usize {
        let key = |kind: CellKind, nodes: &[u32]| {
            let mut corners = [u32::MAX; 8];
            let count = kind.shape().corner_count();
            corners[..count].copy_from_slice(&nodes[..count]);
            corners.sort_unstable();
            (kind.shape(), corners)
        };
        let has_shape =
            |run: &Run| block.cells.runs.iter().any(|own| own.kind.shape() == run.kind.shape());
        let earlier =
            self.node_blocks[block.node_block].users.iter().map(|&place| &self.cell_blocks[place]);
        let earlier =
            Vec::from_iter(earlier.filter(|own| own.cells.runs.iter().take(8).any(has_shape)));
        if earlier.is_empty() {
            return block.cells.len();
        }
        let mut known: HashMap<_, _> =
            block.shaped().map(|(_, kind, nodes)| (key(kind, nodes), None)).collect();
        for other in earlier {
            for (place, kind, nodes) in other.shaped() {
                if let Some(number) = known.get_mut(&key(kind, nodes)) {
                    number.get_or_insert(other.number(place));
                }
            }
        }
        let mut numbers = vec![None; block.cells.len()];
        for (place, kind, nodes) in block.shaped() {
            numbers[place] = known[&key(kind, nodes)];
        }
        let added = numbers.iter().filter(|own| own.is_none()).count();
        if added < numbers.len() {
            let mut fresh = block.first..;
            block.numbers = numbers.into_iter().map(|own| own.or_else(|| fresh.next())).collect();
        }
        added
    }

    pub(super) fn into_mesh(self) -> Result<Mesh, Error> {
        let dimension =
            self.node_blocks.iter().map(|block| block.nodes.dimension).max().unwrap_or(3);
        let firsts = Vec::from_iter(self.node_blocks.iter().map(|block| block.first));
        let mut blocks = self.node_blocks.into_iter().map(|block| block.nodes.points);
        let mut points = blocks.next().unwrap_or_default();
        points.extend(blocks.flatten());
        let mut mesh = Mesh::new(dimension, points)?;
        for CellBlock { node_block, cells, first, numbers } in self.cell_blocks {
            let mut start = 0;
            for mut run in cells.runs {
                if let offset @ 1.. = firsts[node_block] {
                    run.nodes.iter_mut().for_each(|node| *node += offset);
                }
                let own = numbers.as_ref().map(|numbers| &numbers[start..][..run.len]);
                start += run.len;
                if let Some(own) = own.filter(|_| !run.kind.is_polytope()) {
                    let rows = run.nodes.chunks(run.kind.node_count()).zip(own);
                    run.nodes = rows
                        .filter(|(_, number)| **number >= first)
                        .flat_map(|(row, _)| row)
                        .copied()
                        .collect();
                    run.len = run.nodes.len() / run.kind.node_count();
                }
                add_run(run, &mut mesh)?;
            }
        }
        Ok(mesh)
    }
}

fn add_run(
    Run { kind, len, nodes, face_ends, cell_ends }: Run,
    mesh: &mut Mesh,
) -> Result<(), mesh_core::Error> {
    let labels = Labels::uniform(0, len);
    let offsets = |ends: Vec<u32>| [vec![0], ends].concat();
    match kind {
        _ if len == 0 => Ok(()),
        CellKind::POLYGON => {
            mesh.add_polytopes(Polytopes::polygons(offsets(face_ends), nodes)?, labels)
        }
        CellKind::POLYHEDRON => mesh.add_polytopes(
            Polytopes::polyhedra(offsets(cell_ends), offsets(face_ends), nodes)?,
            labels,
        ),
        _ => mesh.add_cells(kind, nodes, labels),
    }
}

fn fitting(count: usize) -> Result<usize, mesh_core::Error> {
    let refusal = || mesh_core::Error::Invalid("the grids do not fit 32-bit indices".into());
    Some(count).filter(|&count| count <= Mesh::MAX_COUNT).ok_or_else(refusal)
}
