//! `ElemInfo`.

use super::models::Repeated;
use super::table::Table;
use crate::build::Volume;
use arith_coder::Channel;
use mesh_core::Mesh;

/// What an element's row says of its sides.
pub(super) struct Outline {
    pub(super) side_rows: u8,
    pub(super) is_bilinear: bool,
}

pub(super) fn code<C: Channel>(
    channel: &mut C,
    volume: &Volume,
    mesh: &Mesh,
    table: &mut Table,
) -> Option<Vec<Outline>> {
    // The decoder is told the length without the last row.
    table.resize(6 * volume.len());
    let [_, _, side_row, _, node_row, _] = (volume.len() > 0).then(|| table.row(0))?;
    let mut side_row = channel.raw(48, side_row as u64) as i64;
    let first_node = channel.raw(48, node_row as u64) as i64;
    let mut classes = Repeated::default();
    let mut extra_rows = Repeated::default();
    let mut outlines = Vec::with_capacity(volume.len());
    for (element, cell) in mesh.cells().enumerate() {
        let [code, _, start, end, ..] = table.row::<6>(element);
        let shape = cell.kind.shape();
        let locals = shape.sides().len() as i64;
        let class = classes.code(channel, code / 10);
        let extra = extra_rows.code(channel, end.wrapping_sub(start).wrapping_sub(locals));
        let side_rows = u8::try_from(extra.wrapping_add(locals)).ok()?;
        let code = class.wrapping_mul(10).wrapping_add(shape.corner_count() as i64);
        let [first, last] =
            [0, 1].map(|step| first_node + i64::from(volume.starts[element + step]));
        let side_end = side_row + i64::from(side_rows);
        table.settle::<C, 6>(element, [code, cell.label, side_row, side_end, first, last])?;
        side_row = side_end;
        outlines.push(Outline { side_rows, is_bilinear: class == 11 });
    }
    Some(outlines)
}
