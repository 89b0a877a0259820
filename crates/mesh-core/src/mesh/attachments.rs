//! Attaching groups, fields, periodic links and tables.

use crate::error::require;
use crate::{Entity, Error, Field, Group, Mesh, PeriodicLink, Table};
use std::mem::take;

impl Mesh {
    /// The named groups.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The first group with this name.
    pub fn group(&self, name: &str) -> Option<&Group> {
        self.groups.iter().find(|group| group.name == name)
    }

    /// Adds a group.
    pub fn add_group(&mut self, group: Group) -> Result<(), Error> {
        let what = format!("group {:?}", group.name);
        require!(
            matches!(group.entity, Entity::Nodes | Entity::Cells),
            "{what} must count nodes or cells"
        );
        self.check_indices(&what, &group.members, group.entity)?;
        self.groups.push(group);
        Ok(())
    }

    /// Removes and returns the groups.
    pub fn take_groups(&mut self) -> Vec<Group> {
        take(&mut self.groups)
    }

    /// The fields.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// The first field with this name. The steps of a time series share one.
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// Adds a field.
    pub fn add_field(&mut self, field: Field) -> Result<(), Error> {
        self.check_field(&field)?;
        self.fields.push(field);
        Ok(())
    }

    /// Changes the first field with this name in place, without a copy.
    ///
    /// ```
    /// # use mesh_core::{Entity, Field, Mesh, Values};
    /// let mut mesh = Mesh::new(1, vec![[0.; 3]])?;
    /// mesh.add_field(Field::new("T", Entity::Nodes, 1, vec![20.]))?;
    /// mesh.edit_field("T", |field| {
    ///     if let Values::F64(degrees) = &mut field.values {
    ///         degrees[0] += 273.;
    ///     }
    /// })?;
    /// assert_eq!(mesh.field("T").unwrap().to_f64()[..], [293.]);
    /// # Ok::<(), mesh_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such field, or if it no longer fits the mesh, which then gives it up.
    pub fn edit_field(&mut self, name: &str, edit: impl FnOnce(&mut Field)) -> Result<(), Error> {
        let Some(place) = self.fields.iter().position(|field| field.name == name) else {
            let names: Vec<_> = self.fields.iter().map(|field| &field.name).collect();
            return Err(Error::Invalid(format!("there is no field {name:?} among {names:?}")));
        };
        // While it is out, not even a panic in `edit` can leave a misfit in the mesh.
        let mut field = self.fields.remove(place);
        edit(&mut field);
        self.check_field(&field)
            .map_err(|error| Error::Invalid(format!("{error}, so it is removed")))?;
        self.fields.insert(place, field);
        Ok(())
    }

    fn check_field(&self, field: &Field) -> Result<(), Error> {
        let what = format!("field {:?}", field.name);
        require!(field.values.number_type().is_some(), "{what} holds text, not numbers");
        if let Some(subset) = &field.subset {
            self.check_indices(&what, subset, field.entity)?;
        }
        let rows = field.subset.as_ref().map_or(self.count(field.entity), Vec::len);
        let (width, len) = (field.width(), field.values.len());
        require!(
            width > 0 && rows.checked_mul(width) == Some(len),
            "{what} has {len} values, not {width} for each of {rows} {}",
            field.entity
        );
        Ok(())
    }

    /// Removes and returns the fields.
    pub fn take_fields(&mut self) -> Vec<Field> {
        take(&mut self.fields)
    }

    /// The periodic links.
    pub fn periodic_links(&self) -> &[PeriodicLink] {
        &self.periodic_links
    }

    /// Adds a periodic link.
    pub fn add_periodic_link(&mut self, link: PeriodicLink) -> Result<(), Error> {
        self.check_indices("a periodic link", link.pairs.as_flattened(), Entity::Nodes)?;
        self.periodic_links.push(link);
        Ok(())
    }

    /// Removes and returns the periodic links.
    pub fn take_periodic_links(&mut self) -> Vec<PeriodicLink> {
        take(&mut self.periodic_links)
    }

    /// The format-specific tables.
    pub fn tables(&self) -> &[Table] {
        &self.tables
    }

    /// The first table with this name.
    pub fn table(&self, name: &str) -> Option<&Table> {
        self.tables.iter().find(|table| table.name == name)
    }

    /// Adds a table. Several may share a name.
    pub fn add_table(&mut self, table: Table) -> Result<(), Error> {
        for column in &table.columns {
            let what = format!("column {:?} of table {:?}", column.name, table.name);
            let (width, len) = (column.width, column.values.len());
            require!(
                width > 0 && len.is_multiple_of(width),
                "{what} has {len} values in rows of {width}"
            );
            if let Some(entity) = table.rows {
                self.check_len(&format!("rows in {what}"), len / width, entity)?;
            }
            let holds_indices =
                column.values.number_type().is_some_and(|t| !t.is_real() && t.size() >= 4);
            require!(
                column.indexes.is_none() || holds_indices,
                "{what} needs integers of at least 32 bits to hold indices"
            );
        }
        self.tables.push(table);
        Ok(())
    }

    /// Removes and returns the tables.
    pub fn take_tables(&mut self) -> Vec<Table> {
        take(&mut self.tables)
    }

    fn check_indices(&self, what: &str, indices: &[u32], entity: Entity) -> Result<(), Error> {
        let count = self.count(entity);
        let highest = indices.iter().max().map_or(0, |&index| index as usize + 1);
        require!(highest <= count, "{what} names number {highest} of {count} {entity}");
        Ok(())
    }
}
