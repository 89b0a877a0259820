//! Giving names back to labels after a remesher has dropped them.

use super::Labelling;
use crate::Error;
use mesh_core::{Entity, Feature, Group, Labels, LossKind, Losses, Mesh};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

/// A label among the cells of one dimension or, with `None`, among the nodes.
type Class = (Option<usize>, i64);

/// Gives `mesh` the named groups of `source`, the mesh that it was made from, by their labels.
///
/// The labels of a group are those that its members get in a Gamma file, which remeshers such as Mmg
/// hand on. Each dimension has its own. A group of `mesh` with the same members or name is replaced.
///
/// Fails, and leaves the mesh as it was, if no group of `source` has a name or none is found.
pub fn names_from(mesh: &mut Mesh, source: &Mesh) -> Result<Losses, Error> {
    let named: Vec<_> = source.groups().iter().filter(|group| !group.name.is_empty()).collect();
    if named.is_empty() {
        return Err(Error::invalid("it has no named groups to take names from"));
    }
    let before = Classes::new(source);
    let after = Classes::new(mesh);

    let mut losses = Losses::default();
    let mut groups = Vec::new();
    let mut unlabelled = Vec::new();
    let mut absent = Vec::new();
    for group in named {
        match before.making_up(group).map(|classes| after.group(group, &classes)) {
            None => unlabelled.push(&*group.name),
            Some(found) if found.members.is_empty() => absent.push(&*group.name),
            Some(found) => {
                report_growth(&before, group, mesh, &found, &mut losses);
                groups.push(found);
            }
        }
    }
    if groups.is_empty() {
        return Err(Error::invalid(format!(
            "its groups name none of the mesh's labels: its cells have {}, and the mesh's have {}",
            before.cell_labels(),
            after.cell_labels()
        )));
    }
    losses.record_dropped(Feature::Groups, "the name of the overlapping group", unlabelled);
    if !absent.is_empty() {
        losses.note(format!("nothing in the mesh has the labels of {absent:?}"));
    }
    let is_replaced = |old: &Group| {
        let mut members = old.members.clone();
        members.sort_unstable();
        let is_same = |new: &Group| new.members == members || new.name == old.name;
        groups.iter().any(|new| new.entity == old.entity && is_same(new))
    };
    let kept: Vec<_> = mesh.take_groups().into_iter().filter(|old| !is_replaced(old)).collect();
    for group in groups.into_iter().chain(kept) {
        mesh.add_group(group)?;
    }
    Ok(losses)
}

/// Mmg adds the faces of a region's border that its input lacks, and gives them the region's label.
/// A group of faces with that label then takes them in.
fn report_growth(before: &Classes<'_>, old: &Group, mesh: &Mesh, new: &Group, losses: &mut Losses) {
    /// A finer mesh of a curved surface is a little larger by itself.
    const MOST: f64 = 1.02;
    let top = Some(before.mesh.dimension());
    let mut classes = old.members.iter().map(|&item| before.of(old.entity, item));
    let is_shared = |&(dimension, label): &Class| {
        dimension.map(|own| own + 1) == top && before.members.contains_key(&(top, label))
    };
    let Some((_, label)) = classes.find(is_shared) else { return };
    let growth = measure(mesh, new) / measure(before.mesh, old);
    if growth > MOST {
        let message = format!(
            "group {:?} is {growth:.2} times as large as it was: its label {label} is also a region's, \
             which Mmg gives to the faces that it adds; number faces and regions apart",
            old.name
        );
        losses.record(LossKind::Changed(Feature::Groups), message);
    }
}

fn measure(mesh: &Mesh, group: &Group) -> f64 {
    let geometry = mesh.geometry();
    group.members.iter().map(|&cell| geometry.measure(mesh.cell(cell as usize)).abs()).sum()
}

/// The nodes and cells of a mesh by the labels that they get in a Gamma file.
struct Classes<'m> {
    mesh: &'m Mesh,
    /// Those of the nodes, then those of each cell block.
    labels: Vec<Cow<'m, Labels>>,
    members: BTreeMap<Class, Vec<u32>>,
}

impl<'m> Classes<'m> {
    fn new(mesh: &'m Mesh) -> Self {
        let labels = Labelling::of(mesh, &mut Losses::default()).labels;
        let mut classes = Self { mesh, labels, members: BTreeMap::new() };
        for entity in [Entity::Nodes, Entity::Cells] {
            for item in 0..mesh.count(entity) as u32 {
                classes.members.entry(classes.of(entity, item)).or_default().push(item);
            }
        }
        classes
    }

    fn of(&self, entity: Entity, item: u32) -> Class {
        if entity == Entity::Nodes {
            return (None, self.labels[0].get(item as usize));
        }
        let cell = self.mesh.cell(item as usize);
        (Some(cell.kind.shape().dimension()), self.labels[cell.block + 1].get(cell.row))
    }

    /// The classes of a group's members, unless they hold others too.
    fn making_up(&self, group: &Group) -> Option<BTreeSet<Class>> {
        let mut members = group.members.clone();
        members.sort_unstable();
        members.dedup();
        let classes: BTreeSet<_> =
            members.iter().map(|&item| self.of(group.entity, item)).collect();
        let count: usize = classes.iter().map(|class| self.members[class].len()).sum();
        (count == members.len()).then_some(classes)
    }

    /// A group like `model` of all that is in these classes.
    fn group(&self, model: &Group, classes: &BTreeSet<Class>) -> Group {
        let members = classes.iter().filter_map(|class| self.members.get(class)).flatten();
        let mut group = Group::new(&model.name, model.entity, members.copied().collect());
        group.members.sort_unstable();
        let labels: BTreeSet<_> = classes.iter().map(|&(_, label)| label).collect();
        group.tag = if labels.len() == 1 { labels.first().copied() } else { model.tag };
        group.dimension = model.dimension;
        group
    }

    /// The first few, for a message.
    fn cell_labels(&self) -> String {
        const SHOWN: usize = 12;
        let of_cells = self.members.keys().filter(|(dimension, _)| dimension.is_some());
        let labels: BTreeSet<_> = of_cells.map(|&(_, label)| label).collect();
        let first: Vec<_> = labels.iter().take(SHOWN).collect();
        format!("{first:?}{}", if labels.len() > SHOWN { " and more" } else { "" })
    }
}
