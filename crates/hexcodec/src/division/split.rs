//! Making a chunk a mesh by itself. `merge` is the reverse.

use super::cut::Members;
use super::numbers::GlobalNumbers;
use super::rest::{has_rows_in_chunks, is_repeated_in_chunks, is_short};
use super::sets::{Ranks, SortedList, count_below};
use mesh_core::{Column, Entity, Error, Field, Group, Labels, Mesh, Table};

pub(crate) struct Splitter<'a> {
    mesh: &'a Mesh,
    groups: Vec<SortedList<'a>>,
    subsets: Vec<Option<SortedList<'a>>>,
}

fn select<T: Copy>(all: &[T], items: &[u32]) -> Vec<T> {
    items.iter().map(|&item| all[item as usize]).collect()
}

impl<'a> Splitter<'a> {
    pub(crate) fn new(mesh: &'a Mesh) -> Self {
        let subset = |field: &'a Field| field.subset.as_deref().map(SortedList::new);
        Self {
            mesh,
            groups: mesh.groups().iter().map(|group| SortedList::new(&group.members)).collect(),
            subsets: mesh.fields().iter().map(subset).collect(),
        }
    }

    /// The chunk has all blocks, groups and fields of the mesh, be they empty, and keeps their order.
    pub(crate) fn chunk(&self, members: &Members) -> Result<(Mesh, GlobalNumbers), Error> {
        let Members { cells, nodes } = members;
        let mesh = self.mesh;
        let mut chunk = Mesh::new(mesh.space_dimension(), select(mesh.points(), nodes))?;
        chunk.set_basis(mesh.basis());
        chunk.set_weights(mesh.weights().map(|weights| select(weights, nodes)))?;
        chunk.set_node_labels(mesh.node_labels().select(nodes))?;
        chunk.set_node_ids(mesh.node_ids().map(|ids| select(ids, nodes)))?;
        let (rows, numbers) = self.add_cells(&mut chunk, members)?;
        chunk.set_cell_ids(mesh.cell_ids().map(|ids| select(ids, cells)))?;

        let items = |entity: Entity| match entity {
            Entity::Nodes => &nodes[..],
            Entity::CellsOf(kind) => {
                let block = mesh.blocks().iter().position(|block| block.kind() == kind);
                block.map_or(&[][..], |block| &rows[block])
            }
            _ => &cells[..],
        };
        for (group, members) in mesh.groups().iter().zip(&self.groups) {
            let mut own =
                Group::new(&*group.name, group.entity, members.within(items(group.entity)).0);
            own.tag = group.tag;
            own.dimension = group.dimension;
            chunk.add_group(own)?;
        }
        for (field, subset) in mesh.fields().iter().zip(&self.subsets) {
            let within = subset.as_ref().map(|subset| subset.within(items(field.entity)));
            let rows = within.as_ref().map_or(items(field.entity), |(_, places)| places);
            let mut own = without_values(field);
            own.values = field.values.select(rows, field.width());
            own.subset = within.map(|(members, _)| members);
            chunk.add_field(own)?;
        }
        for table in mesh.tables().iter().filter(|table| has_rows_in_chunks(table)) {
            chunk.add_table(with_rows(table, table.rows.map_or(&[], items)))?;
        }
        for table in mesh.tables().iter().filter(|table| is_repeated_in_chunks(table)) {
            chunk.add_table(table.clone())?;
        }
        if is_short(mesh.comments()) {
            chunk.set_comments(mesh.comments().to_vec());
        }
        Ok((chunk, numbers))
    }

    /// Gives the rows that the chunk has of each block.
    fn add_cells(
        &self,
        chunk: &mut Mesh,
        members: &Members,
    ) -> Result<(Vec<Vec<u32>>, GlobalNumbers), Error> {
        let mesh = self.mesh;
        for block in mesh.blocks() {
            chunk.add_cells(block.kind(), Vec::new(), Labels::default())?;
        }
        let ranks = Ranks::new(members.nodes.iter().copied(), mesh.node_count());
        let mut rows = vec![Vec::new(); mesh.blocks().len()];
        let mut numbers = rows.clone();
        let mut left = &members.cells[..];
        while let Some(&first) = left.first() {
            let run =
                mesh.runs()[mesh.runs().partition_point(|run| run.cells().end <= first as usize)];
            let cells;
            (cells, left) = left.split_at(count_below(left, run.cells().end as u32));
            let block = &mesh.blocks()[run.block()];
            let rows = &mut rows[run.block()];
            let earlier = rows.len();
            rows.extend(
                cells.iter().map(|&cell| cell - (run.cells().start - run.rows().start) as u32),
            );
            numbers[run.block()].extend(cells);
            let labels = block.labels().select(&rows[earlier..]);
            if let Some(polytopes) = block.polytopes() {
                let rows = rows[earlier..].iter().map(|&row| row as usize);
                chunk.add_polytopes(polytopes.select(rows, |node| ranks.rank(node)), labels)?;
                continue;
            }
            let mut nodes = Vec::with_capacity(cells.len() * block.kind().node_count());
            for &row in &rows[earlier..] {
                nodes.extend(block.row(row as usize).iter().map(|&node| ranks.rank(node)));
            }
            chunk.add_cells(block.kind(), nodes, labels)?;
        }
        Ok((rows, GlobalNumbers { nodes: members.nodes.clone(), cells: numbers }))
    }
}

/// A field like this one, with no subset and no values.
pub(super) fn without_values(field: &Field) -> Field {
    let mut own =
        Field::new(&*field.name, field.entity, field.components, field.values.select(&[], 1));
    own.kind = field.kind;
    own.samples = field.samples;
    own.time = field.time;
    own.step = field.step;
    own
}

/// A table with only these of its rows.
pub(super) fn with_rows(table: &Table, rows: &[u32]) -> Table {
    let column = |column: &Column| {
        let mut own =
            Column::new(&*column.name, column.width, column.values.select(rows, column.width));
        own.indexes = column.indexes;
        own
    };
    let mut own = Table::new(&*table.name, table.columns.iter().map(column).collect());
    own.rows = table.rows;
    own.dependence = table.dependence;
    own.layout_only = table.layout_only;
    own
}
