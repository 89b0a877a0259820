//! Some of the cells of a mesh, as a mesh by themselves.

use super::cut::{Members, complete, main_cells, nodes_of};
use super::merge::{Ids, Merger};
use super::numbers::{Counts, GlobalNumbers};
use super::rest::says_more_than_chunks;
use super::sets::Ranks;
use super::split::Splitter;
use crate::error::Error;
use mesh_core::{Limits, Mesh};
use std::ops::Range;

/// Some cells of a mesh with their nodes, labels, groups and fields, in the order of the whole.
#[derive(Clone, Debug)]
pub struct Excerpt {
    /// The cells.
    pub mesh: Mesh,
    /// The number of each node in the whole mesh.
    pub nodes: Vec<u32>,
    /// The number of each cell in the whole mesh.
    pub cells: Vec<u32>,
    /// Whether the whole has periodic links, or tables that belong to no chunk.
    pub lacks_links_or_tables: bool,
}

impl Excerpt {
    /// All of a mesh.
    pub fn whole(mesh: Mesh) -> Self {
        let [nodes, cells] =
            [mesh.node_count(), mesh.cell_count()].map(|len| (0..len as u32).collect());
        Self { mesh, nodes, cells, lacks_links_or_tables: false }
    }

    /// Cuts the cells into slabs across their longest extent, and keeps one. The slabs have these `ends` among
    /// the cells of the highest dimension, in units of which the last end is the whole.
    pub fn slab(self, ends: &[u64], kept: usize) -> Result<Self, Error> {
        let Some(&total) = ends.last().filter(|_| ends.len() > 1) else { return Ok(self) };
        let mesh = &self.mesh;
        let [low, high] = mesh.bounds().unwrap_or_default();
        let longer = |best: usize, axis: usize| {
            if high[axis] - low[axis] > high[best] - low[best] { axis } else { best }
        };
        let axis = (1..3).fold(0, longer);
        let height = |cell: u32| {
            let corners = mesh.corners_of(mesh.cell(cell as usize));
            corners.iter().map(|&node| mesh.points()[node as usize][axis]).sum::<f64>()
                / corners.len() as f64
        };
        let mut cells: Vec<(f64, u32)> =
            main_cells(mesh).into_iter().map(|cell| (height(cell), cell)).collect();
        cells.sort_by(|a, b| a.0.total_cmp(&b.0));
        let place = |end: u64| (cells.len() as u128 * u128::from(end) / u128::from(total)) as usize;
        let mut slab_of = vec![usize::MAX; mesh.cell_count()];
        for (slab, (&start, &end)) in [0].iter().chain(ends).zip(ends).enumerate() {
            cells[place(start)..place(end)]
                .iter()
                .for_each(|&(_, cell)| slab_of[cell as usize] = slab);
        }
        let mut slabs = vec![Vec::new(); ends.len()];
        for (&slab, cell) in slab_of.iter().zip(0..) {
            slabs.get_mut(slab).into_iter().for_each(|slab| slab.push(cell));
        }
        let members = complete(mesh, slabs).swap_remove(kept);
        self.select(&members)
    }

    /// Keeps the cells whose numbers in the whole mesh are in this range.
    pub fn within(self, numbers: Range<usize>) -> Result<Self, Error> {
        let is_within = |&cell: &u32| numbers.contains(&(self.cells[cell as usize] as usize));
        let cells: Vec<u32> = (0..self.cells.len() as u32).filter(is_within).collect();
        let nodes = cells.iter().flat_map(|&cell| nodes_of(&self.mesh, cell)).copied();
        let nodes = Ranks::new(nodes, self.nodes.len()).to_vec();
        self.select(&Members { cells, nodes })
    }

    fn select(self, members: &Members) -> Result<Self, Error> {
        let global =
            |all: &[u32], items: &[u32]| items.iter().map(|&item| all[item as usize]).collect();
        Ok(Self {
            mesh: Splitter::new(&self.mesh).chunk(members)?.0,
            nodes: global(&self.nodes, &members.nodes),
            cells: global(&self.cells, &members.cells),
            lacks_links_or_tables: self.lacks_links_or_tables || says_more_than_chunks(&self.mesh),
        })
    }

    /// Joins excerpts of one mesh that have no cell in common. There is at least one.
    pub fn join(mut excerpts: Vec<Self>, limits: Limits) -> Result<Self, Error> {
        if excerpts.len() == 1 {
            return Ok(excerpts.remove(0));
        }
        let bound = |numbers: fn(&Self) -> &Vec<u32>| {
            excerpts.iter().flat_map(numbers).max().map_or(0, |&highest| highest as usize + 1)
        };
        let counts = Counts { nodes: bound(|own| &own.nodes), cells: bound(|own| &own.cells) };
        let ids = Ids {
            on_nodes: excerpts.iter().any(|own| own.mesh.node_ids().is_some()),
            on_cells: excerpts.iter().any(|own| own.mesh.cell_ids().is_some()),
        };
        let numbers = excerpts.iter().map(Self::numbers).collect();
        let (merger, [nodes, cells]) = Merger::of_some(numbers, counts, ids, limits)?;
        let lacks_links_or_tables = excerpts.iter().any(|own| own.lacks_links_or_tables);
        for (place, excerpt) in excerpts.into_iter().enumerate() {
            merger.add(place, &excerpt.mesh)?;
        }
        Ok(Self { mesh: merger.finish(None)?, nodes, cells, lacks_links_or_tables })
    }

    fn numbers(&self) -> GlobalNumbers {
        let mut cells = vec![Vec::new(); self.mesh.blocks().len()];
        for run in self.mesh.runs() {
            cells[run.block()].extend(&self.cells[run.cells()]);
        }
        GlobalNumbers { nodes: self.nodes.clone(), cells }
    }
}
