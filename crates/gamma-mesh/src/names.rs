//! `ReferenceStrings`: the names of labels and of fields.

mod labelling;
mod restore;

pub(crate) use labelling::Labelling;
pub use restore::names_from;

use crate::Error;
use crate::keyword::{Keyword, Role, code};
use mesh_core::{Column, Entity, Group, Mesh, Table, Values};
use mesh_text::Scanner;
use std::collections::HashMap;

/// One row of `ReferenceStrings`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Name {
    /// The code of a keyword.
    pub(crate) code: i64,
    /// A label in that block or, in a solution, the number of a field.
    pub(crate) index: i64,
    pub(crate) text: String,
}

impl Name {
    pub(crate) fn parse(line: &str) -> Option<Self> {
        let mut scanner = Scanner::new(line.as_bytes());
        let (code, index) = (scanner.number("").ok()?, scanner.number("").ok()?);
        Some(Self { code, index, text: unquote(&scanner.line()) })
    }

    pub(crate) fn from_columns(columns: &[Column]) -> Vec<Self> {
        let [Column { values: Values::I64(keys), .. }, Column { values: Values::Text(texts), .. }] =
            columns
        else {
            return Vec::new();
        };
        let rows = keys.as_chunks().0.iter().zip(texts);
        rows.map(|(&[code, index], text)| Self { code, index, text: text.clone() }).collect()
    }

    pub(crate) fn to_columns(names: &[Self]) -> Vec<Column> {
        let keys: Vec<_> = names.iter().flat_map(|name| [name.code, name.index]).collect();
        let texts: Vec<_> = names.iter().map(|name| name.text.clone()).collect();
        vec![Column::new("", 2, keys), Column::new("", 1, texts)]
    }

    /// The names that a mesh keeps in a table, because they name nothing that it has.
    pub(crate) fn left_in(mesh: &Mesh) -> Vec<Self> {
        let table = mesh.table(&Keyword::known(code::REFERENCE_STRINGS).table_name());
        table.map_or_else(Vec::new, |table| Self::from_columns(&table.columns))
    }
}

pub(crate) fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// Undoes [`quote`]; other text comes back as it is.
pub(crate) fn unquote(text: &str) -> String {
    let inner = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
    let plain = inner.map(|inner| inner.replace("\"\"", "\"")).filter(|plain| quote(plain) == text);
    plain.unwrap_or_else(|| text.to_owned())
}

/// Makes a group of each label that has a name. The other names are kept in a table.
pub(crate) fn add_groups(mesh: &mut Mesh, names: Vec<Name>) -> Result<(), Error> {
    let (mut groups, mut left) = (Vec::<Group>::new(), Vec::new());
    let (mut members, mut places) = (HashMap::new(), HashMap::new());
    for name in names {
        let role = name.code.try_into().ok().and_then(Keyword::coded).map(|keyword| keyword.role);
        let by_label = members.entry(name.code).or_insert_with(|| members_by_label(mesh, role));
        let Some(found) = by_label.remove(&name.index) else {
            left.push(name);
            continue;
        };
        let (entity, dimension) = match role {
            Some(Role::Cells(kind)) => (Entity::Cells, Some(kind.shape().dimension() as u8)),
            _ => (Entity::Nodes, None),
        };
        let place =
            *places.entry((name.text.clone(), name.index, dimension)).or_insert_with(|| {
                let mut group = Group::new(name.text, entity, Vec::new());
                (group.tag, group.dimension) = (Some(name.index), dimension);
                groups.push(group);
                groups.len() - 1
            });
        groups[place].members.extend(found);
    }
    for mut group in groups {
        group.members.sort();
        mesh.add_group(group)?;
    }
    if !left.is_empty() {
        let name = Keyword::known(code::REFERENCE_STRINGS).table_name();
        mesh.add_table(Table::new(name, Name::to_columns(&left)))?;
    }
    Ok(())
}

fn members_by_label(mesh: &Mesh, role: Option<Role>) -> HashMap<i64, Vec<u32>> {
    let (labels, numbers) = match role {
        Some(Role::Vertices) => (mesh.node_labels(), (0..mesh.node_count() as u32).collect()),
        Some(Role::Cells(kind)) => {
            let Some(block) = mesh.block(kind) else { return HashMap::new() };
            (block.labels(), mesh.cell_numbers(kind))
        }
        _ => return HashMap::new(),
    };
    let (mut members, mut row) = (HashMap::<_, Vec<_>>::new(), 0);
    for run in labels.iter().collect::<Vec<_>>().chunk_by(|a, b| a == b) {
        members.entry(run[0]).or_default().extend(&numbers[row..row + run.len()]);
        row += run.len();
    }
    members
}
