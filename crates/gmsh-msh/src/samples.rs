//! The samples of `$ElementNodeData`, which lie on the nodes of a cell of some order.

use crate::element::ElementType;
use mesh_core::{CellKind, Field, Mesh, Shape};
use std::collections::HashMap;

/// The shape and the order of nodes on which a cell's samples lie, if Gmsh has such an element.
pub(crate) fn sampled_element(shape: Shape, samples: usize) -> Option<ElementType> {
    ElementType::of_kind(CellKind::with_node_count(shape, samples)?)
}

/// The order in which samples are to be.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    Model,
    Gmsh,
}

/// Puts the samples from the other order into this one. `cells` has the cell of each row, and
/// `is_turned` tells the cells that the file lists the other way round.
pub(crate) fn permute(
    field: &mut Field,
    order: Order,
    mesh: &Mesh,
    cells: &[u32],
    is_turned: impl Fn(u32) -> bool,
) {
    let samples = field.samples;
    let mut known = HashMap::new();
    let mut sources: Vec<u32> = (0..(cells.len() * samples) as u32).collect();
    for (row, &cell) in sources.chunks_exact_mut(samples).zip(cells) {
        let shape = mesh.cell(cell as usize).kind.shape();
        let is_turned = is_turned(cell);
        let positions = known.entry((shape, is_turned)).or_insert_with(|| {
            let element = sampled_element(shape, samples)?;
            Some(if is_turned { element.turned() } else { element }.positions)
        });
        let first = row[0];
        for (in_file, &in_model) in positions.iter().flatten().enumerate() {
            let (to, from) =
                if order == Order::Gmsh { (in_file, in_model) } else { (in_model, in_file) };
            row[to] = first + from as u32;
        }
    }
    field.values = field.values.select(&sources, field.components);
}
