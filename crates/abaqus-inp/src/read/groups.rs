//! Sets and surfaces as groups. The sides of a surface become cells.

use super::sets::{Role, Set};
use crate::element::Side;
use crate::{Error, tables};
use mesh_core::bridge::{SideCells, common_dimension};
use mesh_core::{Entity, Group, Mesh};
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

/// A set of an instance is called `instance.set` where its name alone would not tell it from another.
pub(super) fn add(sets: Vec<Set>, mesh: &mut Mesh) -> Result<(), Error> {
    let key = |set: &Set| (set.role, set.name.to_ascii_uppercase());
    let mut uses = HashMap::<_, usize>::new();
    for set in &sets {
        *uses.entry(key(set)).or_default() += 1;
    }
    let are_surfaces = Vec::from_iter(
        sets.iter().map(|set| matches!(set.role, Role::Surface | Role::NodeSurface)),
    );
    let mut sides = Sides::default();
    let mut is_member = Vec::new();
    for set in sets {
        let name = match set.instance {
            instance if !instance.is_empty() && uses[&key(&set)] > 1 => {
                format!("{instance}.{}", set.name)
            }
            _ => set.name.to_owned(),
        };
        let entity = if set.role.has_nodes() { Entity::Nodes } else { Entity::Cells };
        let members =
            if set.role == Role::Surface { sides.add(&set, &name, mesh)? } else { set.members };
        let mut group = Group::new(name, entity, members);
        is_member.resize(is_member.len().max(mesh.count(entity)), false);
        drop_repeats(&mut group.members, &mut is_member);
        if entity == Entity::Cells {
            group.dimension = common_dimension(mesh, &group.members);
        }
        mesh.add_group(group)?;
    }
    if are_surfaces.contains(&true) {
        mesh.add_table(tables::surfaces_table(mesh, &are_surfaces))?;
    }
    Ok(())
}

/// `is_member` is all false before and after.
fn drop_repeats(members: &mut Vec<u32>, is_member: &mut [bool]) {
    members.retain(|&member| !std::mem::replace(&mut is_member[member as usize], true));
    for &member in &*members {
        is_member[member as usize] = false;
    }
}

#[derive(Default)]
struct Sides {
    shapes: SideCells,
    /// The cell of each element's side, however many surfaces have it.
    made: HashMap<(u32, usize), u32>,
    /// For each dimension, the free sides of each element that has any.
    free: HashMap<usize, HashMap<u32, Vec<usize>>>,
}

impl Sides {
    /// The cells of a surface. One that has a face of a shell has the shell itself.
    fn add(&mut self, set: &Set, name: &str, mesh: &mut Mesh) -> Result<Vec<u32>, Error> {
        let mut cells = Vec::new();
        let mut faces = BTreeMap::<u32, [bool; 2]>::new();
        for (&element, &side) in set.members.iter().zip(&set.sides) {
            match side {
                Some(Side::Own(side)) => cells.push(self.cell(element, side, mesh)?),
                Some(face) => {
                    faces.entry(element).or_default()[usize::from(face == Side::Back)] = true;
                    cells.push(element);
                }
                None => {
                    for side in self.free_sides(element, mesh) {
                        cells.push(self.cell(element, side, mesh)?);
                    }
                }
            }
        }
        faces.retain(|_, [_, has_back]| *has_back);
        if !faces.is_empty() {
            let fronts = faces.values().map(|&[has_front, _]| has_front.into()).collect();
            mesh.add_table(tables::back_sides_table(name, faces.into_keys().collect(), fronts))?;
        }
        Ok(cells)
    }

    fn cell(&mut self, element: u32, side: usize, mesh: &mut Mesh) -> Result<u32, Error> {
        Ok(match self.made.entry((element, side)) {
            Entry::Occupied(cell) => *cell.get(),
            Entry::Vacant(new) => *new.insert(self.shapes.add(mesh, element, side, 0)?),
        })
    }

    fn free_sides(&mut self, element: u32, mesh: &Mesh) -> Vec<usize> {
        let dimension = mesh.cell(element as usize).kind.dimension();
        let free = self.free.entry(dimension).or_insert_with(|| {
            let mut free = HashMap::<_, Vec<_>>::new();
            for side in mesh.match_sides(dimension).boundary() {
                free.entry(side.cell).or_default().push(side.side.into());
            }
            free
        });
        let mut sides = free.get(&element).cloned().unwrap_or_default();
        sides.sort_unstable();
        sides
    }
}
