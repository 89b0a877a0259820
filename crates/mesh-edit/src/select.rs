//! Keeping some of the cells, and the nodes that they use.

mod names;

use crate::carry::{Derived, Lineage, Runs, number_the_kept};
use crate::lower_cells::for_each_with_host;
use mesh_core::{Error, Losses, Mesh};

#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub keep: Vec<String>,
    pub drop: Vec<String>,
    pub top_cells: bool,
}

impl Selection {
    pub(crate) fn apply(&self, mesh: &mut Mesh, losses: &mut Losses) -> Result<(), Error> {
        if self.keep.is_empty() && self.drop.is_empty() && !self.top_cells {
            return Ok(());
        }
        let mut stays = self.by_name(mesh, losses)?;
        if self.top_cells {
            keep_highest(mesh, &mut stays);
        }
        if !stays.contains(&true) {
            return Err(Error::Unsupported("the selection would leave no cells".into()));
        }
        if !stays.contains(&false) {
            return prune(mesh, losses);
        }
        let mut runs = Runs::default();
        let mut is_used = vec![false; mesh.node_count()];
        let mut parents = Vec::with_capacity(mesh.cell_count());
        for run in mesh.runs() {
            let block = &mesh.blocks()[run.block()];
            let count = stays[run.cells()].iter().filter(|&&stays| stays).count();
            if count == 0 {
                continue;
            }
            let nodes = runs.of(block.kind());
            nodes.reserve(count * block.kind().node_count());
            for (cell, row) in run.cells().zip(run.rows()).filter(|&(cell, _)| stays[cell]) {
                nodes.extend_from_slice(block.row(row));
                parents.push(cell as u32);
                for &node in block.polytopes().map_or(&[][..], |all| all.get(row).nodes()) {
                    is_used[node as usize] = true;
                }
            }
        }
        let nodes = Lineage::new(mesh.node_count(), runs.compact(is_used));
        let cells = Lineage::new(mesh.cell_count(), parents);
        *mesh = Derived::new(nodes, cells, runs).build(mesh, losses)?;
        Ok(())
    }

    /// Whether each cell stays. One that is not named shares the fate of those that it lies on.
    fn by_name(&self, mesh: &Mesh, losses: &mut Losses) -> Result<Vec<bool>, Error> {
        let is_kept = names::cells(mesh, &self.keep, losses)?;
        let is_dropped = names::cells(mesh, &self.drop, losses)?;
        let keeps_all = self.keep.is_empty();
        let fate = |(&is_kept, &is_dropped): (&bool, &bool)| (is_kept || keeps_all) && !is_dropped;
        let mut stays: Vec<_> = is_kept.iter().zip(&is_dropped).map(fate).collect();
        if keeps_all && self.drop.is_empty() {
            return Ok(stays);
        }
        for dimension in (0..mesh.dimension()).rev() {
            let mut is_borne = vec![false; mesh.cell_count()];
            for_each_with_host(mesh, dimension, |cell, host| {
                let cell = cell as usize;
                is_borne[cell] |= stays[host as usize];
                stays[cell] = (is_borne[cell] || is_kept[cell]) && !is_dropped[cell];
            });
        }
        Ok(stays)
    }
}

/// Of the cells that stay, leaves only those of the highest dimension.
fn keep_highest(mesh: &Mesh, stays: &mut [bool]) {
    let dimension = |run: &mesh_core::Run| mesh.blocks()[run.block()].kind().dimension();
    let filled = mesh.runs().iter().filter(|run| stays[run.cells()].contains(&true));
    let highest = filled.map(dimension).max();
    for run in mesh.runs().iter().filter(|run| Some(dimension(run)) != highest) {
        stays[run.cells()].fill(false);
    }
}

/// Removes the nodes that no cell uses.
pub(crate) fn prune(mesh: &mut Mesh, losses: &mut Losses) -> Result<(), Error> {
    if mesh.cell_count() == 0 {
        return Err(Error::Unsupported("pruning would leave nothing: there are no cells".into()));
    }
    keep_nodes(mesh, &used_nodes(mesh), losses)
}

/// Whether a cell uses each node.
pub(crate) fn used_nodes(mesh: &Mesh) -> Vec<bool> {
    let mut is_used = vec![false; mesh.node_count()];
    for block in mesh.blocks() {
        for &node in block.used_nodes() {
            is_used[node as usize] = true;
        }
    }
    is_used
}

/// Removes the other nodes, which no cell may use.
pub(crate) fn keep_nodes(
    mesh: &mut Mesh,
    stays: &[bool],
    losses: &mut Losses,
) -> Result<(), Error> {
    if stays.contains(&false) {
        let (kept, numbers) = number_the_kept(stays);
        let nodes = Lineage::new(mesh.node_count(), kept);
        let cells = Lineage::unchanged(mesh.cell_count());
        *mesh = Derived::new(nodes, cells, Runs::renumbered(mesh, &numbers)).build(mesh, losses)?;
    }
    Ok(())
}
