//! The tables that remember how a file was laid out.

use crate::EdgeOrder;
use mesh_core::{Column, Entity, Mesh, Table, Values};

pub(crate) const PREFIX: &str = "homf/";
/// The lists of edges and of faces, where they are not in the order that the writer would choose.
const LISTS: [&str; 2] = ["homf/Edges", "homf/Triangles"];
const EDGE_ORDER: &str = "homf/EdgeOrder";
/// Present if the file did not number its vertices first, so that the writer need not either.
const MIXED_NUMBERS: &str = "homf/MixedNumbers";

fn table(name: &str, columns: Vec<Column>) -> Table {
    let mut table = Table::new(name, columns);
    table.layout_only = true;
    table
}

pub(crate) fn list_table(width: usize, vertices: Vec<u32>) -> Table {
    table(LISTS[width - 2], vec![Column::new("", width, vertices).indexing(Entity::Nodes, 0)])
}

pub(crate) fn list(mesh: &Mesh, width: usize) -> Option<&[u32]> {
    match &mesh.table(LISTS[width - 2])?.columns.first()?.values {
        Values::U32(vertices) => Some(vertices),
        _ => None,
    }
}

pub(crate) fn edge_order_table(order: EdgeOrder) -> Table {
    table(EDGE_ORDER, vec![Column::new("", 1, vec![u8::from(order == EdgeOrder::Barycentric)])])
}

/// How the edge index vectors were taken, if the mesh came from a HOM file of degree 3 or more.
pub fn edge_order(mesh: &Mesh) -> Option<EdgeOrder> {
    let Values::U8(flag) = &mesh.table(EDGE_ORDER)?.columns.first()?.values else { return None };
    Some(if flag == &[1] { EdgeOrder::Barycentric } else { EdgeOrder::Sofa })
}

pub(crate) fn mixed_numbers_table() -> Table {
    table(MIXED_NUMBERS, Vec::new())
}

pub(crate) fn had_mixed_numbers(mesh: &Mesh) -> bool {
    mesh.table(MIXED_NUMBERS).is_some()
}
