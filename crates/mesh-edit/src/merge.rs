//! Joining nodes that are close to each other.

mod clusters;
mod ranking;

use crate::NONE;
use crate::carry::{Derived, Lineage, Runs};
use mesh_core::{Error, Feature, LossKind, Losses, Mesh};
use ranking::Ranking;

pub(crate) fn validate(distance: f64) -> Result<(), Error> {
    if distance.is_finite() && distance >= 0.0 {
        return Ok(());
    }
    Err(Error::Invalid(format!("nodes cannot be merged within {distance}: give 0 or more")))
}

/// Each cluster of nodes becomes its first in [`Ranking`], and takes the place of its lowest number.
pub(crate) fn merge_nodes(
    mesh: &mut Mesh,
    distance: f64,
    losses: &mut Losses,
) -> Result<(), Error> {
    let mut numbers = clusters::lowest_members(mesh.points(), distance);
    let ranking = Ranking::new(mesh);
    let mut parents = Vec::new();
    let mut aliases = Vec::new();
    for node in 0..numbers.len() as u32 {
        let lowest = numbers[node as usize];
        if lowest == node {
            numbers[node as usize] = parents.len() as u32;
            parents.push(node);
            continue;
        }
        let number = numbers[lowest as usize];
        numbers[node as usize] = number;
        let parent = &mut parents[number as usize];
        let is_better = ranking.compare(node, *parent).is_lt();
        aliases.push([if is_better { std::mem::replace(parent, node) } else { node }, number]);
    }
    if aliases.is_empty() {
        losses.note(format!("no two nodes are within {distance:?} of each other"));
        return Ok(());
    }
    // The first alias with a value gives it to a node that has none.
    if ranking.has_partial_fields() {
        aliases.sort_by(|a, b| a[1].cmp(&b[1]).then_with(|| ranking.compare(a[0], b[0])));
    }
    report_collapsed(mesh, &numbers, distance, losses)?;
    losses.note(format!("nodes joined to others: {}", aliases.len()));
    ranking.report_disagreements(&parents, &aliases, losses);
    let nodes = Lineage::new(mesh.node_count(), parents).with_aliases(aliases);
    let cells = Lineage::unchanged(mesh.cell_count());
    *mesh = Derived::new(nodes, cells, Runs::renumbered(mesh, &numbers)).build(mesh, losses)?;
    Ok(())
}

/// Reports the cells in which two nodes become one, and fails if every cell shrinks to a point.
fn report_collapsed(
    mesh: &Mesh,
    numbers: &[u32],
    distance: f64,
    losses: &mut Losses,
) -> Result<(), Error> {
    // For each new node, the last cell that used it, and as which old node.
    let mut last_uses = vec![[NONE; 2]; numbers.len()];
    let mut collapsed = Vec::new();
    let mut is_anything_left = mesh.dimension() == 0;
    for (cell, number) in mesh.cells().zip(0..) {
        let new = |node: &u32| numbers[*node as usize];
        let nodes = mesh.polytope(cell).map_or(cell.nodes, |polytope| polytope.nodes());
        let mut is_collapsed = false;
        for node in nodes {
            let [user, old] =
                std::mem::replace(&mut last_uses[new(node) as usize], [number, *node]);
            is_collapsed |= user == number && old != *node;
        }
        collapsed.extend(is_collapsed.then_some(number));
        is_anything_left = is_anything_left || nodes.iter().any(|node| new(node) != new(&nodes[0]));
    }
    let Some(&first) = collapsed.first() else { return Ok(()) };
    if !is_anything_left {
        return Err(Error::Unsupported(format!(
            "merging nodes within {distance:?} would collapse every cell to a point"
        )));
    }
    let cell = mesh.cell(first as usize);
    let message = format!(
        "cells that collapse, since nodes of theirs are joined: {}; the first is cell {}, a {} at {:?}",
        collapsed.len(),
        first + 1,
        cell.kind,
        mesh.points()[cell.nodes[0] as usize]
    );
    losses.record(LossKind::Changed(Feature::Cells), message);
    Ok(())
}
