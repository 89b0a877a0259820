//! Renumbering a mesh in the order in which its blocks grew, so that no numbering need be stored.

use crate::Renumbering;
use crate::block::Draft;
use crate::cells::Cells;
use crate::outline::{Order, QUAD};
use crate::plans::BoxPlan;
use crate::topology::NONE;
use mesh_core::{CellKind, Error, Mesh};

/// Turning a hexahedron would move the nodes inside a high-order one, and upset data on its corners.
pub(crate) fn order_for(mesh: &Mesh, hexahedra: Option<CellKind>) -> Result<Order, Error> {
    mesh.check_renumberable()?;
    let can_turn =
        !mesh.depends_on_corner_order() && hexahedra.is_none_or(|kind| kind.order() == 1);
    Ok(if can_turn { Order::Grown } else { Order::GrownUnturned })
}

/// Returns the renumbered mesh, and makes the drafts follow.
pub(crate) fn reorder(
    original: &Mesh,
    hexahedra: Option<CellKind>,
    drafts: &mut [Draft],
    order: Order,
) -> Result<(Mesh, Renumbering), Error> {
    let (nodes, new_numbers) = node_order(original, hexahedra, drafts);
    let hex_rows: Vec<u32> =
        drafts.iter().flat_map(|draft| draft.members.rows_as_grown(&draft.numbering)).collect();
    let (mut first_row, mut first_node) = (0, 0);
    for draft in drafts.iter_mut() {
        draft.renumber(first_row, first_node, &new_numbers, order);
        first_row += draft.members.rows.len() as u32;
        first_node += draft.members.nodes.len() as u32;
    }

    let mut cells: Vec<u32> = (0..original.cell_count() as u32).collect();
    let mut reorder_rows = |kind: CellKind, rows: &[u32]| {
        let numbers = original.cell_numbers(kind);
        numbers
            .iter()
            .zip(rows)
            .for_each(|(&new, &row)| cells[new as usize] = numbers[row as usize]);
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

    let mut mesh = original.clone();
    mesh.set_node_ids(None)?;
    mesh.set_cell_ids(None)?;
    mesh.reorder_nodes(&nodes)?;
    mesh.reorder_cells(&cells)?;
    if let Some(kind) = hexahedra.filter(|_| order == Order::Grown) {
        let mut corners = Vec::with_capacity(hex_count);
        drafts.iter().for_each(|draft| corners.extend(draft.corners()));
        mesh.set_cell_nodes(kind, corners.into_flattened())?;
    }
    Ok((mesh, Renumbering { nodes, cells }))
}

/// The blocks' nodes as they grew, then the others by first use, then the unused. Also the reverse.
fn node_order(mesh: &Mesh, hexahedra: Option<CellKind>, drafts: &[Draft]) -> (Vec<u32>, Vec<u32>) {
    let (mut order, mut new_numbers) =
        (Vec::with_capacity(mesh.node_count()), vec![NONE; mesh.node_count()]);
    let mut number = |&node: &u32| {
        if new_numbers[node as usize] == NONE {
            new_numbers[node as usize] = order.len() as u32;
            order.push(node);
        }
    };
    // Nodes that fill a box are cheaper as they are than in any other order.
    let cells: Vec<_> = mesh.blocks().iter().map(Cells::of).collect();
    if hexahedra.is_none() && BoxPlan::find(&cells, mesh.points()).is_some() {
        (0..mesh.node_count() as u32).for_each(|node| number(&node));
    }
    drafts.iter().for_each(|draft| {
        draft.members.nodes_as_grown(&draft.numbering).iter().for_each(&mut number)
    });
    if let Some(block) = hexahedra.filter(|kind| kind.order() > 1).and_then(|kind| mesh.block(kind))
    {
        let rows = drafts.iter().flat_map(|draft| draft.members.rows_as_grown(&draft.numbering));
        rows.flat_map(|row| block.row(row as usize)).for_each(&mut number);
    }
    let mut others: Vec<_> =
        mesh.blocks().iter().filter(|block| Some(block.kind()) != hexahedra).collect();
    others.sort_by_key(|block| std::cmp::Reverse(block.kind().shape().dimension()));
    others.into_iter().flat_map(|block| block.nodes()).for_each(&mut number);
    (0..mesh.node_count() as u32).for_each(|node| number(&node));
    (order, new_numbers)
}
