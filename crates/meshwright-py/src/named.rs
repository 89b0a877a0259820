//! Groups and fields as dictionaries, though the model lets several share a name.

use crate::array::Array;
use meshwright::Mesh;
use meshwright::mesh_core::{Entity, Error, Field, FieldKind, Group, Values};
use std::collections::HashSet;
use std::sync::Arc;

pub const fn entity(on_nodes: bool) -> Entity {
    if on_nodes { Entity::Nodes } else { Entity::Cells }
}

fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = HashSet::new();
    names.filter(|name| seen.insert(name.clone())).collect()
}

/// A group without a name goes by its tag, as in the edits.
fn key(group: &Group) -> String {
    match (group.tag.filter(|_| group.name.is_empty()), group.dimension) {
        (Some(tag), Some(dimension)) => format!("{dimension}d:{tag}"),
        (Some(tag), None) => tag.to_string(),
        (None, _) => group.name.clone(),
    }
}

pub fn group_names(mesh: &Mesh, on_nodes: bool) -> Vec<String> {
    distinct(mesh.groups().iter().filter(|group| group.entity == entity(on_nodes)).map(key))
}

/// The members of all groups of this name.
pub fn group(mesh: &Arc<Mesh>, on_nodes: bool, name: &str) -> Option<Array> {
    let groups = mesh.groups();
    let is_named = |&at: &usize| groups[at].entity == entity(on_nodes) && key(&groups[at]) == name;
    let places: Vec<usize> = (0..groups.len()).filter(is_named).collect();
    if let [only] = places[..] {
        return Some(Array::lend(mesh, |mesh| &mesh.groups()[only].members));
    }
    let mut members: Vec<u32> =
        places.iter().flat_map(|&at| &groups[at].members).copied().collect();
    members.sort_unstable();
    members.dedup();
    (!places.is_empty()).then(|| Array::own(members))
}

/// Replaces or removes the groups of this name. The new one has the place and the tag of the first.
pub fn set_group(
    mesh: &mut Mesh,
    on_nodes: bool,
    name: &str,
    members: Option<Vec<u32>>,
) -> Result<(), Error> {
    let is_named = |group: &Group| group.entity == entity(on_nodes) && key(group) == name;
    let new = members.map(|members| {
        let mut group = Group::new(name, entity(on_nodes), members);
        if let Some(old) = mesh.groups().iter().find(|group| is_named(group)) {
            let fits = |&dimension: &u8| {
                let of = |&cell: &u32| mesh.cell(cell as usize).kind.dimension();
                !on_nodes && group.members.iter().map(of).all(|own| own == usize::from(dimension))
            };
            group.dimension = old.dimension.filter(fits);
            group.name.clone_from(&old.name);
            group.tag = old.tag;
        }
        group
    });
    replace(mesh.take_groups(), is_named, new).try_for_each(|group| mesh.add_group(group))
}

fn is_on(field: &Field, on_nodes: bool) -> bool {
    (field.entity == Entity::Nodes) == on_nodes
}

pub fn field_names(mesh: &Mesh, on_nodes: bool) -> Vec<String> {
    let fields = mesh.fields().iter().filter(|field| is_on(field, on_nodes));
    distinct(fields.map(|field| field.name.clone()))
}

/// The samples and the components of a row, and the pieces of the field: their values, and the nodes
/// or cells that have them if that is not all.
pub type LentField = (usize, usize, Vec<(Array, Option<Array>)>);

/// The first step of a field, which a format may have split by kind of cell.
pub fn field(mesh: &Arc<Mesh>, on_nodes: bool, name: &str) -> Option<LentField> {
    let is_named = |(_, field): &(usize, &Field)| is_on(field, on_nodes) && field.name == name;
    let mut named = mesh.fields().iter().enumerate().filter(is_named).peekable();
    let &(_, first) = named.peek()?;
    let form = |field: &Field| (field.time.map(f64::to_bits), field.step, field.width());
    let piece = |(at, field): (usize, &Field)| {
        let items = match (field.entity, &field.subset) {
            (Entity::CellsOf(kind), None) => Some(mesh.cell_numbers(kind)),
            (Entity::CellsOf(kind), Some(rows)) => {
                let numbers = mesh.cell_numbers(kind);
                Some(rows.iter().map(|&row| numbers[row as usize]).collect())
            }
            (_, subset) => subset.clone(),
        };
        let is_all =
            |items: &Vec<u32>| items.iter().copied().eq(0..mesh.count(entity(on_nodes)) as u32);
        let items = items.filter(|items| !is_all(items)).map(Array::own);
        (Array::lend_values(mesh, |mesh| &mesh.fields()[at].values), items)
    };
    let pieces = named.filter(|(_, field)| form(field) == form(first)).map(piece).collect();
    Some((first.samples, first.components, pieces))
}

/// Replaces or removes the fields of this name. The new one has the place and the time of the
/// first, and its meaning if it is as wide.
pub fn set_field(
    mesh: &mut Mesh,
    on_nodes: bool,
    name: &str,
    width: usize,
    values: Option<Values>,
) -> Result<(), Error> {
    let is_named = |field: &Field| is_on(field, on_nodes) && field.name == name;
    let new = values.map(|values| {
        let mut field = Field::new(name, entity(on_nodes), width, values);
        let old = mesh.fields().iter().find(|field| is_named(field));
        if let Some(old) = old.filter(|old| old.width() == width) {
            (field.kind, field.components, field.samples) = (old.kind, old.components, old.samples);
        } else if width > 1 && [3, mesh.space_dimension()].contains(&width) {
            field.kind = FieldKind::Vector;
        }
        if let Some(other) = old.or(mesh.fields().first()) {
            (field.time, field.step) = (other.time, other.step);
        }
        field
    });
    replace(mesh.take_fields(), is_named, new).try_for_each(|field| mesh.add_field(field))
}

/// Puts `new` in place of the first item that matches, or last, and leaves out all that match.
fn replace<T>(
    mut items: Vec<T>,
    matches: impl Fn(&T) -> bool,
    new: Option<T>,
) -> impl Iterator<Item = T> {
    let place = items.iter().position(&matches).unwrap_or(items.len());
    items.retain(|item| !matches(item));
    items.splice(place..place, new);
    items.into_iter()
}
