//! Renumbering a mesh in the order in which its chunks were traversed, so that no numbering need be
//! stored.

use super::encode::ChunkEncoder;
use crate::attributes::predict::BoxScheme;
use crate::metadata::Order;
use crate::report::Renumbering;
use crate::topology::{Cells, NONE, QUAD};
use mesh_core::{CellKind, Error, Mesh};

/// Turning a cell would move the nodes inside a high-order one, and upset data on its corners.
/// `kinds` are those that chunks may hold.
pub(crate) fn order_for(keeps_corners: bool, mut kinds: impl Iterator<Item = CellKind>) -> Order {
    let can_turn = !keeps_corners && kinds.all(|kind| kind.order() == 1);
    if can_turn { Order::Traversal } else { Order::TraversalKeepingCorners }
}

/// Returns the renumbered mesh, and makes the encoders follow.
pub(crate) fn reorder(
    original: &Mesh,
    hexahedra: Option<CellKind>,
    encoders: &mut [ChunkEncoder],
    order: Order,
) -> Result<(Mesh, Renumbering), Error> {
    let (nodes, new_numbers) = node_order(original, hexahedra, encoders);
    let hex_rows: Vec<u32> = encoders
        .iter()
        .flat_map(|encoder| encoder.to_global.rows_as_traversed(&encoder.permutation))
        .collect();
    let mut first_row = 0;
    let mut first_node = 0;
    for encoder in encoders.iter_mut() {
        encoder.renumber(first_row, first_node, &new_numbers, order);
        first_row += encoder.to_global.rows.len() as u32;
        first_node += encoder.to_global.nodes.len() as u32;
    }

    let mut cells: Vec<u32> = (0..original.cell_count() as u32).collect();
    let mut reorder_rows = |kind: CellKind, rows: &[u32]| {
        let numbers = original.cell_numbers(kind);
        for (&new, &row) in numbers.iter().zip(rows) {
            cells[new as usize] = numbers[row as usize];
        }
    };
    if let Some(kind) = hexahedra {
        reorder_rows(kind, &hex_rows);
        if let Some(quads) = original.block(QUAD) {
            // Faces that are listed node by node are cheap to name.
            let mut rows: Vec<u32> = (0..quads.len() as u32).collect();
            rows.sort_by_cached_key(|&row| {
                quads.row(row as usize).iter().map(|&node| new_numbers[node as usize]).min()
            });
            reorder_rows(QUAD, &rows);
        }
    }

    let hex_count = hex_rows.len();
    drop((hex_rows, new_numbers));

    let renumbering = Renumbering { nodes, cells };
    let mut mesh = renumbering.apply(original)?;
    if let Some(kind) = hexahedra.filter(|_| order == Order::Traversal) {
        let mut corners = Vec::with_capacity(hex_count);
        for encoder in encoders.iter() {
            corners.extend(encoder.corners());
        }
        mesh.set_cell_nodes(kind, corners.into_flattened())?;
    }
    Ok((mesh, renumbering))
}

/// The chunks' nodes as they were traversed, then the others by first use, then the unused. Also
/// the reverse.
fn node_order(
    mesh: &Mesh,
    hexahedra: Option<CellKind>,
    encoders: &[ChunkEncoder],
) -> (Vec<u32>, Vec<u32>) {
    let mut order = Vec::with_capacity(mesh.node_count());
    let mut new_numbers = vec![NONE; mesh.node_count()];
    let mut number = |node: u32| {
        if new_numbers[node as usize] == NONE {
            new_numbers[node as usize] = order.len() as u32;
            order.push(node);
        }
    };
    // Nodes that fill a box are cheaper as they are than in any other order.
    let cells: Vec<_> = mesh.blocks().iter().map(Cells::of).collect();
    if hexahedra.is_none() && BoxScheme::find(&cells, mesh.points()).is_some() {
        for node in 0..mesh.node_count() as u32 {
            number(node);
        }
    }
    for encoder in encoders.iter() {
        for node in encoder.to_global.nodes_as_traversed(&encoder.permutation) {
            number(node);
        }
    }
    if let Some(block) = hexahedra.filter(|kind| kind.order() > 1).and_then(|kind| mesh.block(kind))
    {
        let rows = encoders
            .iter()
            .flat_map(|encoder| encoder.to_global.rows_as_traversed(&encoder.permutation));
        for &node in rows.flat_map(|row| block.row(row as usize)) {
            number(node);
        }
    }
    let mut others: Vec<_> =
        mesh.blocks().iter().filter(|block| Some(block.kind()) != hexahedra).collect();
    others.sort_by_key(|block| std::cmp::Reverse(block.kind().shape().dimension()));
    for &node in others.into_iter().flat_map(|block| block.nodes()) {
        number(node);
    }
    for node in 0..mesh.node_count() as u32 {
        number(node);
    }
    (order, new_numbers)
}
