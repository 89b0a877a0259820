//! Telling a mesh as a base and its changes, and putting the two together again.

use super::description::{Description, Origin};
use mesh_core::{Entity, Error, Field, Mesh, Table, Values};

/// Fewer rows than this are too few to learn from.
const FEWEST_ROWS: usize = 64;

/// Whether the coder of fields can take these values.
fn is_codable(field: &Field, reorders: bool) -> bool {
    // Renumbering turns cells unless it sees that samples rely on their corners.
    !field.values.is_empty() && field.values.fits_reals() && !(reorders && field.samples > 1)
}

/// Whether a field is kept out of the base.
pub(in crate::v2) fn is_apart(field: &Field, is_bounded: bool, reorders: bool) -> bool {
    field.values.number_type().is_some_and(|number| number.is_real())
        && is_codable(field, reorders)
        && (is_bounded || field.values.len() / field.width() >= FEWEST_ROWS)
}

/// What a mesh says beside its nodes, cells and fields.
pub(in crate::v2) struct Notes {
    tables: Vec<Table>,
    comments: Vec<String>,
}

impl Notes {
    pub(in crate::v2) fn take(mesh: &mut Mesh) -> Self {
        let comments = mesh.comments().to_vec();
        mesh.set_comments(Vec::new());
        Self { tables: mesh.take_tables(), comments }
    }
}

/// A base as it was given, taken apart to be compared with later meshes.
pub(in crate::v2) struct Base {
    bare: Mesh,
    fields: Vec<Field>,
    notes: Notes,
}

/// How a mesh differs from its base.
#[derive(Default)]
pub(in crate::v2) struct Changes {
    /// For each field, its number in the base if that has it.
    pub(in crate::v2) in_base: Vec<Option<usize>>,
    pub(in crate::v2) has_moved: bool,
    pub(in crate::v2) replaced_tables: Vec<usize>,
    /// A mesh without nodes that holds those tables and the comments, if either differ.
    pub(in crate::v2) notes: Option<Mesh>,
}

impl Base {
    pub(in crate::v2) fn new(mut mesh: Mesh) -> Self {
        Self { fields: mesh.take_fields(), notes: Notes::take(&mut mesh), bare: mesh }
    }

    /// How `mesh` differs, if a step can tell that. `bare` is the mesh without fields and notes, and
    /// its points may be overwritten.
    pub(in crate::v2) fn changes(
        &self,
        mesh: &Mesh,
        (bare, notes): (&mut Mesh, &Notes),
        reorders: bool,
        may_move: bool,
    ) -> Option<Changes> {
        let counts = |mesh: &Mesh| (mesh.node_count(), mesh.cell_count());
        if counts(mesh) != counts(&self.bare) || notes.tables.len() != self.notes.tables.len() {
            return None;
        }
        let bits = |mesh| bytemuck::cast_slice::<_, u64>(Mesh::points(mesh));
        let has_moved = bits(mesh) != bits(&self.bare);
        // Whatever else the model holds, equality covers it.
        bare.set_points(self.bare.points().to_vec()).ok()?;
        if has_moved && !may_move || *bare != self.bare {
            return None;
        }
        let mut changes = Changes { has_moved, ..Changes::default() };
        let mut unused = 0;
        for field in mesh.fields() {
            let found = self.fields[unused..].iter().position(|other| other == field);
            changes.in_base.push(found.map(|skipped| unused + skipped));
            match found {
                Some(skipped) => unused += skipped + 1,
                None if is_codable(field, reorders) => {}
                None => return None,
            }
        }
        let mut changed = Mesh::new(3, Vec::new()).ok()?;
        for (number, (table, old)) in notes.tables.iter().zip(&self.notes.tables).enumerate() {
            if table != old {
                let follows_order = table.columns.iter().any(|column| column.indexes.is_some());
                if table.rows.is_some() || follows_order && reorders {
                    return None;
                }
                changes.replaced_tables.push(number);
                changed.add_table(table.clone()).ok()?;
            }
        }
        if !changes.replaced_tables.is_empty() || notes.comments != self.notes.comments {
            changed.set_comments(notes.comments.clone());
            changes.notes = Some(changed);
        }
        Some(changes)
    }
}

impl Changes {
    /// The field that stands for moved nodes. No format gives a field its name.
    pub(in crate::v2) fn points_of(mesh: &Mesh) -> Field {
        Field::new("\0", Entity::Nodes, 3, mesh.points().as_flattened().to_vec())
    }
}

impl Description {
    /// Makes the mesh of a step from its base, the values of its coded fields and its notes.
    pub(in crate::v2) fn compose(
        &self,
        base: Mesh,
        values: Vec<Values>,
        notes: Option<Mesh>,
    ) -> Result<Mesh, Error> {
        let mut mesh = self.compose_of(&self.fields, base, values)?;
        if let Some(mut notes) = notes {
            let Notes { tables: changed, comments } = Notes::take(&mut notes);
            let mut tables = mesh.take_tables();
            for (&number, table) in self.replaced_tables.iter().zip(changed) {
                *tables.get_mut(number).ok_or_else(|| missing("a table of the base"))? = table;
            }
            for table in tables {
                mesh.add_table(table)?;
            }
            mesh.set_comments(comments);
        }
        Ok(mesh)
    }

    /// Gives the base these of the fields. `values` are those of the coded ones among them.
    pub(in crate::v2) fn compose_of(
        &self,
        origins: &[Origin],
        mut mesh: Mesh,
        values: Vec<Values>,
    ) -> Result<Mesh, Error> {
        let mut of_base: Vec<_> = mesh.take_fields().into_iter().map(Some).collect();
        let mut values = values.into_iter();
        for &origin in origins {
            match origin {
                Origin::Base(number) => {
                    let field = of_base.get_mut(number).and_then(Option::take);
                    mesh.add_field(field.ok_or_else(|| missing("a field of the base"))?)?;
                }
                Origin::Points { .. } => match values.next() {
                    Some(Values::F64(all)) => mesh.set_points(all.as_chunks().0.to_vec())?,
                    _ => return Err(missing("a list of coordinates")),
                },
                Origin::Coded { head, time, step } => {
                    let head = &self.heads[head];
                    let mut field = head.blank_field(&self.supports[head.support]);
                    field.values = values.next().ok_or_else(|| missing("a field"))?;
                    field.time = time;
                    field.step = step;
                    mesh.add_field(field)?;
                }
            }
        }
        Ok(mesh)
    }
}

fn missing(what: &str) -> Error {
    Error::Invalid(format!("{what} is missing"))
}
