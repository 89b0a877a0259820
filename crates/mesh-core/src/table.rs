//! What only one format can say, in a form that can be stored and renumbered without knowing it.

use crate::{Entity, Values};

/// Declares that a column's integers are node or cell numbers.
///
/// Values outside the entity's range (0 for "none" in a 1-based column, say) are left alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Indexing {
    /// What the numbers count.
    pub entity: Entity,
    /// The number of the first item: 0 or 1.
    pub base: u8,
}

/// One array of a [`Table`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// The name, which may be empty.
    pub name: String,
    /// The values in one row; at least 1.
    pub width: usize,
    /// The rows, one after another.
    pub values: Values,
    /// What the values point at, if anything.
    pub indexes: Option<Indexing>,
}

impl Column {
    /// A column that points at nothing.
    pub fn new(name: impl Into<String>, width: usize, values: impl Into<Values>) -> Self {
        Self { name: name.into(), width, values: values.into(), indexes: None }
    }

    /// Declares that the values number items of `entity`, starting from `base`.
    #[must_use]
    pub fn indexing(mut self, entity: Entity, base: u8) -> Self {
        self.indexes = Some(Indexing { entity, base });
        self
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.values.len() / self.width.max(1)
    }
}

/// How a table depends on the numbering of the mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dependence {
    /// Only as its rows and columns declare.
    #[default]
    Declared,
    /// Also on the order of each cell's corners, so cells may be renumbered but not turned.
    CornerOrder,
    /// In ways that are not known, so the mesh cannot be renumbered.
    Unknown,
}

/// Named, typed arrays that travel with a mesh for the sake of one format.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The format, a slash, and the format's own word: `gamma/Ridges`.
    pub name: String,
    /// Set if every column has one row for each such item. Otherwise columns may differ in length.
    pub rows: Option<Entity>,
    /// The arrays.
    pub columns: Vec<Column>,
    /// What renumbering must respect.
    pub dependence: Dependence,
    /// Set if the table only records how the file was laid out (its version, its order of blocks).
    /// Leaving it out is no loss, and meshes that differ only in it are the same mesh.
    pub layout_only: bool,
}

impl Table {
    /// A table of data whose rows belong to no entity.
    pub fn new(name: impl Into<String>, columns: Vec<Column>) -> Self {
        Self {
            name: name.into(),
            rows: None,
            columns,
            dependence: Dependence::Declared,
            layout_only: false,
        }
    }

    /// The first column with this name.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// Whether the table refers to no node or cell, so that it stays true however the mesh changes
    /// and may travel inside a file of another format.
    pub fn is_self_contained(&self) -> bool {
        self.rows.is_none()
            && self.dependence == Dependence::Declared
            && self.columns.iter().all(|column| column.indexes.is_none())
    }

    /// Whether the table, named `format/ElementaryTags`, says on which part of a geometry each cell
    /// was meshed. That is the mesher's bookkeeping: a format without a place for it gives a note.
    pub fn holds_entity_tags(&self) -> bool {
        self.name.ends_with("/ElementaryTags") && self.rows == Some(Entity::Cells)
    }
}
