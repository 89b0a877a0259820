//! The type under which each cell is stored: the usual one for its kind, or the one it came with.

use crate::cell_type::{CellType, Family, PIXEL, VOXEL};
use crate::layout::Layout;
use mesh_core::{
    Basis, Cell, CellKind, Column, Dependence, Entity, Error, Mesh, Shape, Table, Values,
};
use std::collections::{BTreeMap, HashMap};

/// For each type that is not the usual one, the cells that have it.
const TABLE: &str = "vtk/CellTypes";
/// After a type's number: these pixels or voxels were boxes, and need another type once they are not.
const BOXES: &str = " boxes";

pub(crate) struct CellTypes {
    /// For each cell.
    pub numbers: Vec<u8>,
    /// For each block of the mesh its types, the usual one first, each with its number of cells.
    by_block: Vec<Vec<(CellType, usize)>>,
}

impl CellTypes {
    pub(crate) fn new(mesh: &Mesh, layout: &Layout) -> Self {
        let blocks = mesh.blocks().iter();
        let by_block: Vec<_> =
            blocks.map(|block| vec![(usual(block.kind(), mesh, layout), block.len())]).collect();
        let mut numbers = Vec::with_capacity(mesh.cell_count());
        for run in mesh.runs() {
            numbers.resize(run.cells().end, by_block[run.block()][0].0.number as u8);
        }
        let mut types = Self { numbers, by_block };
        for column in mesh.table(TABLE).into_iter().flat_map(|table| &table.columns) {
            types.restore(column, mesh, layout);
        }
        for (cell_type, _) in types.by_block.iter_mut().flatten() {
            if layout.mirrors(cell_type.number as u8) {
                cell_type.mirror();
            }
        }
        types
    }

    /// Gives a column's cells its type, if they still can have it.
    fn restore(&mut self, column: &Column, mesh: &Mesh, layout: &Layout) {
        let boxes = column.name.strip_suffix(BOXES);
        let (Ok(number), Values::U32(cells)) =
            (boxes.unwrap_or(&column.name).parse::<u8>(), &column.values)
        else {
            return;
        };
        let is_bezier = mesh.basis() == Basis::Bezier;
        let mut places = HashMap::new();
        for at in cells.iter().map(|&at| at as usize).filter(|&at| at < mesh.cell_count()) {
            let cell = mesh.cell(at);
            let types = &mut self.by_block[cell.block];
            let place = *places.entry(cell.block).or_insert_with(|| {
                let own =
                    CellType::of_number(number.into(), cell.nodes.len(), layout.old_hexahedra);
                let has_basis = |own: &CellType| (own.family == Family::Bezier) == is_bezier;
                let own = own.ok().filter(|own| own.kind == cell.kind);
                types.push((own.filter(|own| cell.kind.order() == 1 || has_basis(own))?, 0));
                Some(types.len() - 1)
            });
            let is_free = u32::from(self.numbers[at]) == types[0].0.number && types[0].1 > 0;
            if let Some(place) =
                place.filter(|_| is_free && (boxes.is_none() || is_box(cell, mesh)))
            {
                self.numbers[at] = number;
                types[0].1 -= 1;
                types[place].1 += 1;
            }
        }
    }

    /// The type of the cell that has this number and lies in this block.
    #[inline]
    pub(crate) fn of(&self, cell: usize, block: usize) -> &CellType {
        let types = &self.by_block[block];
        let own = types[1..].iter().find(|(own, _)| own.number == u32::from(self.numbers[cell]));
        &own.unwrap_or(&types[0]).0
    }

    /// Each type that occurs, after its block and before its number of cells.
    pub(crate) fn in_use(&self) -> impl Iterator<Item = (usize, &CellType, usize)> {
        let blocks = self.by_block.iter().enumerate();
        let all =
            blocks.flat_map(|(block, types)| types.iter().map(move |(own, n)| (block, own, *n)));
        all.filter(|&(.., count)| count > 0)
    }
}

fn usual(kind: CellKind, mesh: &Mesh, layout: &Layout) -> CellType {
    let family = match mesh.basis() {
        Basis::Bezier => Family::Bezier,
        _ if layout.lagrange => Family::Lagrange,
        _ => Family::Fixed,
    };
    CellType::of_kind(kind, family, layout.old_hexahedra)
}

/// Notes the cells whose type is not the usual one. `found` are the types that occur in `numbers`.
pub(crate) fn remember(
    mesh: &mut Mesh,
    layout: &Layout,
    found: &[CellType],
    numbers: &[u32],
) -> Result<(), Error> {
    let unusual = found.iter().filter(|own| usual(own.kind, mesh, layout).number != own.number);
    let unusual: Vec<_> = unusual.map(|own| (own.kind, own.number)).collect();
    if unusual.is_empty() {
        return Ok(());
    }
    let mut lists = BTreeMap::<_, Vec<u32>>::new();
    for ((cell, &number), at) in mesh.cells().zip(numbers).zip(0..) {
        if unusual.contains(&(cell.kind, number)) {
            let is_box = [PIXEL, VOXEL].contains(&number) && is_box(cell, mesh);
            lists.entry((number, if is_box { BOXES } else { "" })).or_default().push(at);
        }
    }
    let column = |((number, mark), cells): ((u32, &str), Vec<u32>)| {
        Column::new(format!("{number}{mark}"), 1, cells).indexing(Entity::Cells, 0)
    };
    let mut table = Table::new(TABLE, lists.into_iter().map(column).collect());
    table.layout_only = true;
    // A voxel's first edge must go on running along x.
    if unusual.iter().any(|&(_, number)| number == VOXEL) {
        table.dependence = Dependence::CornerOrder;
    }
    mesh.add_table(table)
}

/// Whether the edges run along the axes, and for a hexahedron along x, y and z in that order.
fn is_box(cell: Cell, mesh: &Mesh) -> bool {
    let shape = cell.kind.shape();
    shape.edges().iter().all(|&edge| {
        let [from, to] = edge.map(|corner| mesh.points()[cell.nodes[corner] as usize]);
        let mut moves = (0..3).filter(|&axis| from[axis] != to[axis]);
        let [start, end] = edge.map(|corner| shape.corners()[corner]);
        if shape == Shape::Hex {
            moves.all(|axis| start[axis] != end[axis])
        } else {
            moves.count() < 2
        }
    })
}
