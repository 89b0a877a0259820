//! Carrying over the formats' own tables, by what their rows and columns declare.

use super::{Derived, Lineage, note_emptied};
use crate::{NONE, format_tables};
use foldhash::HashMap;
use mesh_core::{
    Column, Dependence, Entity, Error, Feature, LossKind, Losses, Mesh, Table, Values,
};
use std::cell::LazyCell;

pub(super) fn carry(
    derived: &Derived,
    old: &Mesh,
    mesh: &mut Mesh,
    losses: &mut Losses,
) -> Result<(), Error> {
    let mut emptied = Vec::new();
    let mut lost = Vec::new();
    for table in old.tables() {
        let name = table.as_strings().map_or(&*table.name, |strings| strings.name);
        match (Carrier { derived, old, new: mesh }).follow(table, losses) {
            Some(new) if is_empty(&new) && !is_empty(table) => emptied.push(name),
            Some(new) => mesh.add_table(new)?,
            None if table.layout_only => {}
            None => lost.push(name),
        }
    }
    note_emptied(Feature::Tables, "table", emptied, losses);
    losses.record_dropped(Feature::Tables, "table", lost);
    Ok(())
}

fn is_empty(table: &Table) -> bool {
    table.columns.iter().all(|column| column.values.is_empty())
}

struct Carrier<'a> {
    derived: &'a Derived,
    old: &'a Mesh,
    new: &'a Mesh,
}

impl Carrier<'_> {
    /// `None` if the table cannot follow.
    fn follow(&self, table: &Table, losses: &mut Losses) -> Option<Table> {
        if self.outdates(table) {
            return None;
        }
        let mut new = table.clone();
        if let Some(entity) = table.rows {
            let parents = self.parents(entity)?;
            for column in &mut new.columns {
                column.values = column.values.select(&parents, column.width);
            }
        }
        if table.holds_entity_tags() && !self.derived.cells.has_only_heirs() {
            let tags = new.columns.first_mut().filter(|column| column.width == 1)?;
            tags.values = self.with_new_entities(&table.columns[0].values, &tags.values)?;
        }
        if new.columns.iter().all(|column| column.indexes.is_none()) {
            return Some(new);
        }
        // Nothing says what a list of nodes or cells would mean one dimension up.
        if self.derived.is_swept {
            return None;
        }
        self.renumber(new, losses)
    }

    /// Gives the cells that are no heirs an entity for each label and entity of their parents. Gmsh
    /// puts whole entities into groups, so they cannot share one with other cells.
    fn with_new_entities(&self, old: &Values, inherited: &Values) -> Option<Values> {
        let highest = (0..old.len()).filter_map(|cell| old.integer(cell)).fold(0, i64::max);
        let heir_count = self.derived.cells.heir_count;
        let mut tags: Vec<_> = (0..heir_count).map(|cell| inherited.bits(cell)).collect();
        let mut fresh = HashMap::default();
        for (label, cell) in self.derived.other_labels.iter().zip(heir_count..) {
            let next = i32::try_from(highest).ok()?.checked_add(fresh.len() as i32 + 1)?;
            tags.push(*fresh.entry((label, inherited.bits(cell))).or_insert(next as u64));
        }
        let number_type =
            inherited.number_type().filter(|own| !own.is_real() && own.size() >= 4)?;
        Some(Values::from_bits(number_type, tags))
    }

    fn outdates(&self, table: &Table) -> bool {
        let Derived { nodes, cells, pieces, is_swept, .. } = self.derived;
        let has_new_cells = pieces.is_some();
        let has_fewer_cells = has_new_cells || cells.parents.len() < cells.old_count;
        let has_fewer_nodes = nodes.parents.len() < nodes.old_count;
        let has_fewer_groups = self.new.groups().len() < self.old.groups().len();
        let is_layout_of_items =
            table.layout_only && !table.is_self_contained() && !table.holds_entity_tags();
        let layout_holds = match table.rows {
            Some(Entity::Nodes) => nodes.has_only_heirs() && !is_swept,
            Some(_) => !has_new_cells,
            None => false,
        };
        let dependence_holds = match table.dependence {
            Dependence::Declared => true,
            Dependence::CornerOrder => !has_new_cells,
            _ => false,
        };
        !dependence_holds
            || (is_layout_of_items && !layout_holds)
            || (*is_swept && format_tables::is_tied_to_dimension(table))
            || (has_fewer_groups && format_tables::needs_all_groups(table))
            || (has_fewer_cells && format_tables::needs_all_cells(table))
            || ((has_new_cells || has_fewer_nodes) && format_tables::holds_cells(table))
    }

    /// The old row of each new one. `None` if cells have joined or left the entity's kind.
    fn parents(&self, entity: Entity) -> Option<Vec<u32>> {
        let Derived { nodes, cells, .. } = self.derived;
        let Entity::CellsOf(kind) = entity else {
            return Some(if entity == Entity::Nodes { nodes } else { cells }.parents.clone());
        };
        let stays = |&cell: &u32| self.new.cell(cell as usize).kind == kind;
        if !self.old.cell_numbers(kind).into_iter().all(|cell| cells.heirs(cell).iter().all(stays))
        {
            return None;
        }
        let row = |cell: u32| {
            let parent = self.old.cell(cells.parents[cell as usize] as usize);
            (parent.kind == kind).then_some(parent.row as u32)
        };
        self.new.cell_numbers(kind).into_iter().map(row).collect()
    }

    /// Renumbers the indices. A row goes with an item that it names, and one that names a single item
    /// is repeated for each heir.
    fn renumber(&self, mut table: Table, losses: &mut Losses) -> Option<Table> {
        let row_count = table.columns[0].rows();
        let is_list = table.rows.is_none() && table.columns.iter().all(|c| c.rows() == row_count);
        let pointing = table.columns.iter().filter(|column| column.indexes.is_some());
        let names_one = pointing.map(|column| column.width).sum::<usize>() == 1;
        // By row: whether it names an item that stays, and one that goes.
        let mut fates = vec![[false; 2]; if is_list { row_count } else { 0 }];
        let mut repeats = Vec::new();
        for column in table.columns.iter_mut().filter(|column| column.indexes.is_some()) {
            let mut bits = Vec::with_capacity(column.values.len());
            self.visit_heirs(column, |row, old_bits, heirs| {
                match heirs {
                    None => bits.push(old_bits),
                    Some(heirs) if is_list && names_one => bits.extend(heirs),
                    Some(&[heir]) => bits.push(heir),
                    Some([]) if is_list => bits.push(NONE.into()),
                    Some(_) => return None,
                }
                repeats.resize(if names_one { bits.len() } else { 0 }, row as u32);
                if let Some((fate, heirs)) = fates.get_mut(row).zip(heirs) {
                    fate[usize::from(heirs.is_empty())] = true;
                }
                Some(())
            })?;
            column.values = Values::from_bits(column.values.number_type()?, bits);
        }
        if !is_list {
            return Some(table);
        }
        let staying = (0..).zip(&fates).filter(|(_, [_, goes])| !goes).map(|(row, _)| row);
        let rows = if names_one { repeats } else { staying.collect() };
        for column in table.columns.iter_mut().filter(|c| !names_one || c.indexes.is_none()) {
            column.values = column.values.select(&rows, column.width);
        }
        let torn = fates.iter().filter(|&&fate| fate == [true; 2]).count();
        if torn > 0 {
            let name = &table.name;
            let message = format!("rows of {name:?} that name both kept and removed items: {torn}");
            losses.record(LossKind::Dropped(Feature::Tables), message);
        }
        Some(table)
    }

    /// Visits the row and bits of each value with what the column would call its heirs, unless it is
    /// out of range. `None` if the column cannot name an heir, or if `visit` gives that.
    fn visit_heirs(
        &self,
        column: &Column,
        mut visit: impl FnMut(usize, u64, Option<&[u64]>) -> Option<()>,
    ) -> Option<()> {
        let indexing = column.indexes?;
        let base = u64::from(indexing.base);
        let count = self.old.count(indexing.entity) as u64;
        let (lineage, kind): (&Lineage, _) = match indexing.entity {
            Entity::Nodes => (&self.derived.nodes, None),
            Entity::CellsOf(kind) => (&self.derived.cells, Some(kind)),
            _ => (&self.derived.cells, None),
        };
        let cells = LazyCell::new(|| kind.map(|kind| self.old.cell_numbers(kind)));
        let mut heirs = Vec::new();
        for index in 0..column.values.len() {
            let bits = column.values.bits(index);
            let item = bits.wrapping_sub(base);
            heirs.clear();
            if item < count {
                let item = cells.as_ref().map_or(item as u32, |cells| cells[item as usize]);
                for &heir in lineage.heirs(item) {
                    let number = match kind.map(|kind| (kind, self.new.cell(heir as usize))) {
                        Some((kind, cell)) => (cell.kind == kind).then_some(cell.row as u64)?,
                        None => heir.into(),
                    };
                    heirs.push(number + base);
                }
            }
            visit(index / column.width, bits, (item < count).then_some(&heirs))?;
        }
        Some(())
    }
}
