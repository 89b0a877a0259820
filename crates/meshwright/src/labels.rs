//! Making labels of a field, since that is how VTK files and their kin carry tags.

#[cfg(any(
    feature = "abaqus",
    feature = "cgns",
    feature = "exodus",
    feature = "gamma",
    feature = "gmsh",
    feature = "hopr",
    feature = "smesh",
    feature = "xdmf"
))]
pub(crate) mod well_known;

use mesh_core::{Entity, Error, Feature, Field, Group, Losses, Mesh};
use std::collections::{BTreeSet, HashMap};

/// Turns the fields of this name into the labels of their cells or nodes, and removes them.
///
/// A name with `ElementaryTags` in it also finds the tags of a Gmsh geometry's entities.
///
/// An item without a value, or with NaN, keeps its label. A group whose members then have a label to
/// themselves takes it as its tag. One that cuts across the new labels is dropped, as a loss, since
/// writers would let it override them.
///
/// Fails, and leaves the mesh as it was, unless the field gives one whole number for each item.
pub fn labels_from(mesh: &mut Mesh, field: &str) -> Result<Losses, Error> {
    let given = [Entity::Nodes, Entity::Cells].map(|entity| Given::by(mesh, field, entity));
    let mut given: Vec<_> =
        given.into_iter().filter_map(Result::transpose).collect::<Result<_, _>>()?;
    if given.is_empty() {
        given.push(Given::by_entity_tags(mesh, field).ok_or_else(|| no_such_field(mesh, field))?);
    }
    let mut losses = Losses::default();
    for given in given {
        given.remove_fields(mesh)?;
        given.apply(mesh, &mut losses)?;
    }
    Ok(losses)
}

fn no_such_field(mesh: &Mesh, name: &str) -> Error {
    let names: BTreeSet<_> =
        mesh.fields().iter().map(|field| format!("{:?}", field.name)).collect();
    let others = match Vec::from_iter(names).join(", ") {
        list if list.is_empty() => "the mesh has no fields".to_owned(),
        list => format!("the mesh has {list}"),
    };
    Error::Invalid(if mesh.strings().any(|strings| strings.name == name) {
        format!("{name:?} holds strings, and labels are whole numbers")
    } else {
        format!("there is no field {name:?} to take labels from; {others}")
    })
}

/// The labels that the fields of one name give to the nodes, or to the cells.
struct Given<'a> {
    name: &'a str,
    entity: Entity,
    labels: Vec<Option<i64>>,
}

fn is_source(field: &Field, name: &str, entity: Entity) -> bool {
    field.name == name && (field.entity == Entity::Nodes) == (entity == Entity::Nodes)
}

impl<'a> Given<'a> {
    /// `None` if there is no such field.
    fn by(mesh: &Mesh, name: &'a str, entity: Entity) -> Result<Option<Self>, Error> {
        let mut given = None;
        for field in mesh.fields().iter().filter(|field| is_source(field, name, entity)) {
            let empty = || Self { name, entity, labels: vec![None; mesh.count(entity)] };
            given.get_or_insert_with(empty).add(mesh, field).map_err(|cause| {
                Error::Invalid(format!("field {name:?} cannot give labels: {cause}"))
            })?;
        }
        Ok(given)
    }

    /// The tags of a geometry's entities look like a field in a VTK file, but are read as a table.
    fn by_entity_tags(mesh: &Mesh, name: &'a str) -> Option<Self> {
        let table = mesh.tables().iter().find(|table| table.holds_entity_tags())?;
        let tags = table.columns.first().filter(|column| column.width == 1)?;
        let labels = (0..tags.rows()).map(|cell| tags.values.integer(cell)).collect();
        name.contains("ElementaryTags").then_some(Self { name, entity: Entity::Cells, labels })
    }

    fn add(&mut self, mesh: &Mesh, field: &Field) -> Result<(), String> {
        if field.width() != 1 {
            return Err(format!("it has {} values for each of its {}", field.width(), self.entity));
        }
        let noun = if self.entity == Entity::Nodes { "node" } else { "cell" };
        let cells = match field.entity {
            Entity::CellsOf(kind) => Some(mesh.cell_numbers(kind)),
            _ => None,
        };
        for row in (0..field.values.len()).filter(|&row| !field.values.real(row).is_nan()) {
            let item = field.subset.as_ref().map_or(row, |subset| subset[row] as usize);
            let item = cells.as_ref().map_or(item, |cells| cells[item] as usize);
            let value = field.values.real(row);
            let is_whole = value.fract() == 0. && value.abs() < i64::MAX as f64;
            let Some(label) = field.values.integer(row).or(is_whole.then_some(value as i64)) else {
                return Err(format!(
                    "{noun} {} has {value:?}, which is no 64-bit integer",
                    item + 1
                ));
            };
            if let Some(other) = self.labels[item].replace(label).filter(|&other| other != label) {
                return Err(format!(
                    "{noun} {} has {other} in one step and {label} in another",
                    item + 1
                ));
            }
        }
        Ok(())
    }

    fn remove_fields(&self, mesh: &mut Mesh) -> Result<(), Error> {
        let fields = mesh.take_fields().into_iter();
        for field in fields.filter(|field| !is_source(field, self.name, self.entity)) {
            mesh.add_field(field)?;
        }
        Ok(())
    }

    fn apply(&self, mesh: &mut Mesh, losses: &mut Losses) -> Result<(), Error> {
        let old: Vec<_> = match self.entity {
            Entity::Nodes => mesh.node_labels().iter().collect(),
            _ => mesh.cells().map(|cell| cell.label).collect(),
        };
        let new: Vec<_> =
            self.labels.iter().zip(&old).map(|(new, &old)| new.unwrap_or(old)).collect();
        if old.iter().zip(&new).any(|(&old, &new)| old != 0 && old != new) {
            losses.note(format!(
                "field {:?} replaces the labels that the {} had",
                self.name, self.entity
            ));
        }
        self.fit_groups(mesh, &new, losses)?;
        if self.entity == Entity::Nodes {
            return mesh.set_node_labels(new.into());
        }
        for kind in mesh.blocks().iter().map(|block| block.kind()).collect::<Vec<_>>() {
            let labels = mesh.cell_numbers(kind).into_iter().map(|cell| new[cell as usize]);
            mesh.set_cell_labels(kind, labels.collect())?;
        }
        Ok(())
    }

    fn fit_groups(
        &self,
        mesh: &mut Mesh,
        labels: &[i64],
        losses: &mut Losses,
    ) -> Result<(), Error> {
        let groups = mesh.take_groups();
        if groups.is_empty() {
            return Ok(());
        }
        // Cells of different dimensions may use one label for different things.
        let dimensions: Vec<_> = match self.entity {
            Entity::Nodes => vec![0; labels.len()],
            _ => mesh.cells().map(|cell| cell.kind.dimension()).collect(),
        };
        let mut counts = HashMap::<_, usize>::new();
        for class in dimensions.iter().zip(labels) {
            *counts.entry(class).or_default() += 1;
        }
        let own_label = |group: &Group| {
            let members = group.members.iter().map(|&item| item as usize);
            let classes: BTreeSet<_> =
                members.map(|item| (&dimensions[item], &labels[item])).collect();
            let label = *classes.first()?.1;
            let count: usize = classes.iter().map(|class| counts[class]).sum();
            (count == group.members.len() && classes.iter().all(|class| *class.1 == label))
                .then_some(label)
        };
        let mut dropped = Vec::new();
        for mut group in groups {
            let is_given = |&item: &u32| self.labels[item as usize].is_some();
            if group.entity == self.entity && group.members.iter().any(is_given) {
                group.tag = own_label(&group);
                if group.tag.is_none() {
                    dropped.push(group.name);
                    continue;
                }
            }
            mesh.add_group(group)?;
        }
        // A group without a name says no more than the label that it is replaced by.
        let named = dropped.iter().map(String::as_str).filter(|name| !name.is_empty());
        losses.record_dropped(Feature::Groups, "group", named);
        Ok(())
    }
}
