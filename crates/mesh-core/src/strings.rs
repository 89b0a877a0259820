//! Arrays of strings. They are stored as tables, so all that follows or stores a table takes them too.

use crate::{Column, Entity, Error, Mesh, Table, Values};

const TABLE_NAME: &str = "mesh/Strings";

/// A view of a named array of strings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Strings<'a> {
    /// The name.
    pub name: &'a str,
    /// What has one row each; `None` if the strings concern the whole mesh.
    pub entity: Option<Entity>,
    /// The strings in one row.
    pub components: usize,
    /// The rows, one after another.
    pub values: &'a [String],
}

impl Table {
    /// The array of strings that the table stores, if that is its purpose.
    pub fn as_strings(&self) -> Option<Strings<'_>> {
        match &self.columns[..] {
            [Column { name, width, values: Values::Text(values), .. }]
                if self.name == TABLE_NAME =>
            {
                Some(Strings { name, entity: self.rows, components: *width, values })
            }
            _ => None,
        }
    }

    /// Whether the table holds data that only its own format can say.
    pub(crate) fn is_format_data(&self) -> bool {
        !self.layout_only && self.as_strings().is_none()
    }
}

impl Mesh {
    /// The arrays of strings.
    pub fn strings(&self) -> impl Iterator<Item = Strings<'_>> {
        self.tables.iter().filter_map(Table::as_strings)
    }

    /// Adds an array with `components` strings for each item of `entity`, or for the whole mesh.
    pub fn add_strings(
        &mut self,
        name: impl Into<String>,
        entity: Option<Entity>,
        components: usize,
        values: Vec<String>,
    ) -> Result<(), Error> {
        let mut table = Table::new(TABLE_NAME, vec![Column::new(name, components, values)]);
        table.rows = entity;
        self.add_table(table)
    }
}
