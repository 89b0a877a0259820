//! Side sets, whose sides become cells.

use super::blocks::Block;
use super::{add_cell_group, titles};
use crate::Error;
use crate::element::Side;
use crate::error::ensure;
use crate::netcdf::File;
use crate::tables::BACK_SIDES;
use mesh_core::bridge::SideCells;
use mesh_core::{Column, Entity, Group, Mesh, Table};
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap, HashSet};

pub(super) struct SideSet {
    group: Group,
    /// Each element, from 0, with the number of its side.
    pub(super) sides: Vec<(i64, i64)>,
}

impl SideSet {
    pub(super) fn read_all(file: &File) -> Result<Vec<Self>, Error> {
        let mut sets = Vec::new();
        for (group, number) in titles(file, "ss")?.into_iter().zip(1..) {
            let name = format!("side_ss{number}");
            let elements = file.integers(&format!("elem_ss{number}"))?;
            let sides = file.integers(&name)?;
            ensure!(
                sides.len() == elements.len(),
                &name,
                "it has {} sides for {} elements",
                sides.len(),
                elements.len()
            );
            let elements = elements.into_iter().map(|element| element.saturating_sub(1));
            sets.push(Self { group, sides: elements.zip(sides).collect() });
        }
        Ok(sets)
    }
}

/// A set that has the face of a shell has the shell itself. Each other side becomes one cell, however many sets have it.
pub(super) fn add_side_sets(
    sets: Vec<SideSet>,
    blocks: &[Block],
    mesh: &mut Mesh,
) -> Result<(), Error> {
    let elements = mesh.cell_count() as i64;
    let mut side_cells = SideCells::default();
    let mut made = HashMap::new();
    let mut backs = [const { Vec::new() }; 3];
    for (SideSet { mut group, sides }, number) in sets.into_iter().zip(1..) {
        let id = group.tag.unwrap_or(0);
        let mut seen = HashSet::new();
        let mut faces = BTreeMap::<u32, [bool; 2]>::new();
        for (element, side) in sides {
            ensure!(
                (0..elements).contains(&element),
                &format!("elem_ss{number}"),
                "it uses element {}, but there are {elements}",
                element + 1
            );
            let element = element as u32;
            let block = &blocks[blocks.partition_point(|block| block.cells.end <= element)];
            let Some(&side) = block.sides.get((side as usize).wrapping_sub(1)) else {
                let cause = format!("element {} has no side {side}", element + 1);
                return Err(Error::variable(&format!("side_ss{number}"), cause));
            };
            let cell = match side {
                Side::Own(side) => match made.entry((element, side)) {
                    Entry::Occupied(cell) => *cell.get(),
                    Entry::Vacant(new) => *new.insert(side_cells.add(mesh, element, side, id)?),
                },
                face => {
                    faces.entry(element).or_default()[usize::from(face == Side::Back)] = true;
                    element
                }
            };
            if seen.insert(cell) {
                group.members.push(cell);
            }
        }
        for (cell, [has_front, _]) in faces.into_iter().filter(|(_, [_, has_back])| *has_back) {
            for (column, value) in backs.iter_mut().zip([id, cell.into(), has_front.into()]) {
                column.push(value);
            }
        }
        add_cell_group(mesh, group)?;
    }
    let [ids, cells, fronts] = backs;
    if !ids.is_empty() {
        let cells = Column::new("cell", 1, cells).indexing(Entity::Cells, 0);
        mesh.add_table(Table::new(
            BACK_SIDES,
            vec![Column::new("set", 1, ids), cells, Column::new("front", 1, fronts)],
        ))?;
    }
    Ok(())
}
