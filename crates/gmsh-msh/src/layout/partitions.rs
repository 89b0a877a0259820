//! How a mesh is cut up for a parallel run. Version 2 tags each element; version 4 cuts the entities.

use super::EntityKey;
use super::columns::{add, column, fitting, integers, list_column, lists, rows, values};
use mesh_core::{Column, Dependence, Entity, Error, Group, Mesh, Table, Values};
use std::collections::BTreeMap;

const PIECES: &str = "gmsh/PartitionedEntities";
const GHOSTS: &str = "gmsh/GhostElements";
const CELL_LISTS: &str = "gmsh/Partitions";
const LISTS: &str = "gmsh/PartitionTags";

/// The name of the group of those cells that belong to another partition's file.
pub(crate) const GHOST_GROUP: &str = "ghost cells";

/// Unlike a physical group of that name, it has no tag.
pub(crate) fn is_ghost_group(group: &Group) -> bool {
    group.name == GHOST_GROUP && group.tag.is_none() && group.entity == Entity::Cells
}

/// An entity that partitioning has cut from another.
#[derive(Debug)]
pub(crate) struct Piece {
    pub parent: EntityKey,
    pub partitions: Vec<i32>,
}

/// A cell that one partition owns and another has a copy of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ghost {
    pub cell: u32,
    pub owner: i32,
    pub partition: i32,
}

/// What version 4 says.
#[derive(Debug, Default)]
pub(crate) struct Partitioning {
    /// The number of partitions; `None` without `$PartitionedEntities`.
    pub count: Option<i32>,
    pub pieces: BTreeMap<EntityKey, Piece>,
    /// The partition whose copies each ghost entity holds.
    pub ghost_entities: BTreeMap<EntityKey, i32>,
    pub ghosts: Vec<Ghost>,
}

impl Partitioning {
    pub(crate) const fn is_empty(&self) -> bool {
        self.count.is_none() && self.ghosts.is_empty()
    }

    /// Whether the entity lies between partitions. It inherits tags of another dimension's groups.
    pub(crate) fn is_interface(&self, key: EntityKey) -> bool {
        self.pieces.get(&key).is_some_and(|piece| piece.parent[0] != key[0])
    }

    pub(super) fn attach(self, mesh: &mut Mesh) -> Result<(), Error> {
        let pieces =
            self.pieces.iter().map(|(&[a, b], piece)| [a, b, piece.parent[0], piece.parent[1]]);
        let ghost_entities =
            self.ghost_entities.iter().map(|(&[a, b], &partition)| [a, b, partition]);
        let columns = vec![
            column("count", self.count.map(|count| [count])),
            column("entity and parent", pieces),
            list_column("partitions", self.pieces.values().map(|piece| &piece.partitions)),
            column("ghost entity and partition", ghost_entities),
        ];
        add(mesh, Table::new(PIECES, columns))?;
        let columns = vec![
            column("cell", self.ghosts.iter().map(|ghost| [ghost.cell])).indexing(Entity::Cells, 0),
            column("partitions", self.ghosts.iter().map(|ghost| [ghost.owner, ghost.partition])),
        ];
        add(mesh, Table::new(GHOSTS, columns))
    }

    pub(super) fn of(mesh: &Mesh) -> Self {
        let cells = match values(mesh, GHOSTS, "cell") {
            Some(Values::U32(cells)) => &cells[..],
            _ => &[],
        };
        let ghosts = cells.iter().zip(rows(mesh, GHOSTS, "partitions"));
        let pieces =
            rows(mesh, PIECES, "entity and parent").iter().zip(lists(mesh, PIECES, "partitions"));
        Self {
            count: integers(mesh, PIECES, "count").first().copied().filter(|&count| count >= 0),
            pieces: pieces
                .map(|(&[a, b, c, d], partitions)| ([a, b], Piece { parent: [c, d], partitions }))
                .collect(),
            ghost_entities: rows(mesh, PIECES, "ghost entity and partition")
                .iter()
                .map(|&[a, b, partition]| ([a, b], partition))
                .collect(),
            ghosts: ghosts
                .map(|(&cell, &[owner, partition])| Ghost { cell, owner, partition })
                .filter(|ghost| (ghost.cell as usize) < mesh.cell_count())
                .collect(),
        }
    }
}

/// The tags that follow the entity in version 2.2: a count, the element's partition, those where it is
/// a ghost with a minus sign, and then the tags of any parent elements.
#[derive(Debug, Default)]
pub(crate) struct PartitionTags {
    /// Which list each cell has, from 1, or 0 for none. Empty if no cell has one.
    pub of_cell: Vec<i32>,
    pub lists: Vec<Vec<i32>>,
}

impl PartitionTags {
    pub(crate) fn list(&self, number: i32) -> &[i32] {
        self.lists.get((number as usize).wrapping_sub(1)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn attach(self, mesh: &mut Mesh) -> Result<(), Error> {
        let mut lists = Table::new(LISTS, vec![list_column("tags", &self.lists)]);
        lists.dependence = self.dependence();
        let mut numbers = Table::new(CELL_LISTS, vec![Column::new("list", 1, self.of_cell)]);
        numbers.rows = Some(Entity::Cells);
        add(mesh, numbers)?;
        add(mesh, lists)
    }

    fn dependence(&self) -> Dependence {
        let names_parents = |list: &Vec<i32>| {
            list.iter().skip(1).skip(list[0].max(0) as usize).any(|&parent| parent != 0)
        };
        if self.lists.iter().any(names_parents) {
            Dependence::Unknown
        } else {
            Dependence::Declared
        }
    }

    pub(super) fn of(mesh: &Mesh) -> Self {
        Self {
            of_cell: fitting(integers(mesh, CELL_LISTS, "list"), mesh.cell_count()),
            lists: lists(mesh, LISTS, "tags").collect(),
        }
    }
}
