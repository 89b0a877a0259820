//! Groups as arrays.
//!
//! Each group has a number. `meshwright:group` gives the number of each cell's or point's group, or
//! 0; groups that overlap earlier ones go into `meshwright:group2` and so on. An array of the whole
//! grid, `meshwright:group:NUMBER:NAME`, describes the group.

use super::{Packed, is_integers, narrowest};
use crate::array::{Array, Arrays, integers, take};
use crate::layout::Layout;
use crate::usage::{Place, Usages};
use mesh_core::{Entity, Error, Group, Mesh, Values};
use std::collections::{BTreeMap, HashMap, HashSet};

const GROUP: &str = "meshwright:group";
/// MFEM's array, whose values become the groups `material 1`, `material 2` and so on.
pub(super) const MATERIAL: &str = "material";
/// Groups that overlap more deeply list their members in their descriptions, so that many
/// overlapping groups do not cost an array each.
const LAYERS: usize = 8;

fn layer_name(layer: usize) -> String {
    if layer == 0 { GROUP.to_owned() } else { format!("{GROUP}{}", layer + 1) }
}

pub(super) fn pack(mesh: &Mesh, layout: &Layout, usages: &Usages, arrays: &mut Packed) {
    if let Some(materials) = as_materials(mesh, layout) {
        return arrays.cells.push(usages.array(Place::Cells, MATERIAL, 1, materials));
    }
    let tags: HashSet<_> = mesh.groups().iter().filter_map(positive_tag).collect();
    let has_distinct_tags = tags.len() == mesh.groups().len();
    let mut layers: [Vec<Vec<i32>>; 2] = Default::default();
    for (group, place) in mesh.groups().iter().zip(1..) {
        let number = positive_tag(group).filter(|_| has_distinct_tags).unwrap_or(place);
        let is_on_cells = group.entity != Entity::Nodes;
        let is_placed = place_in_layer(&mut layers[usize::from(is_on_cells)], group, number, mesh);
        let listed = group.members.iter().filter(|_| !is_placed).map(|&member| member.into());
        let dimension = group.dimension.map_or(-1, i64::from);
        let head =
            [is_on_cells.into(), dimension, group.tag.is_some().into(), group.tag.unwrap_or(0)];
        let name = format!("{GROUP}:{number}:{}", group.name);
        arrays.whole.push(Array::new(name, 1, narrowest(head.into_iter().chain(listed))));
    }
    for (entity, layers) in [Entity::Nodes, Entity::Cells].into_iter().zip(layers) {
        let named =
            layers.into_iter().enumerate().map(|(at, layer)| Array::new(layer_name(at), 1, layer));
        arrays.on(entity).extend(named);
    }
}

fn positive_tag(group: &Group) -> Option<i32> {
    i32::try_from(group.tag?).ok().filter(|&tag| tag > 0)
}

fn place_in_layer(layers: &mut Vec<Vec<i32>>, group: &Group, number: i32, mesh: &Mesh) -> bool {
    let is_free =
        |layer: &Vec<i32>| group.members.iter().all(|&member| layer[member as usize] == 0);
    let free = layers.iter().position(is_free).unwrap_or(layers.len());
    if free == LAYERS {
        return false;
    } else if free == layers.len() {
        layers.push(vec![0; mesh.count(group.entity)]);
    }
    for &member in &group.members {
        layers[free][member as usize] = number;
    }
    true
}

/// The array that the groups came from, if they are just what it gives.
fn as_materials(mesh: &Mesh, layout: &Layout) -> Option<Values> {
    let is_material = |group: &Group| {
        let has_name = group.tag.is_some_and(|tag| group.name == format!("{MATERIAL} {tag}"));
        has_name
            && group.entity == Entity::Cells
            && group.dimension.is_none()
            && !group.members.is_empty()
    };
    if mesh.groups().is_empty() || !mesh.groups().iter().all(is_material) {
        return None;
    }
    let mut tags = vec![None; mesh.cell_count()];
    for group in mesh.groups() {
        if group
            .members
            .iter()
            .any(|&cell| std::mem::replace(&mut tags[cell as usize], group.tag).is_some())
        {
            return None;
        }
    }
    let tags: Vec<i64> = tags.into_iter().collect::<Option<_>>()?;
    let values = Values::from_bits(layout.material, tags.iter().map(|&tag| tag as u64));
    (integers(&values)? == tags).then_some(values)
}

pub(super) fn unpack(
    arrays: &mut Arrays,
    mesh: &mut Mesh,
    layout: &mut Layout,
    losses: &mut Vec<String>,
) -> Result<(), Error> {
    let (mut groups, mut places) = (Vec::new(), HashMap::new());
    arrays.whole.retain(|array| {
        let Some((number, group)) = description(array) else { return true };
        places.insert((group.entity, number), groups.len());
        groups.push(group);
        false
    });
    if groups.is_empty() {
        return unpack_materials(arrays, mesh, layout);
    }
    for (entity, name) in [Entity::Nodes, Entity::Cells]
        .into_iter()
        .flat_map(|e| (0..LAYERS).map(move |at| (e, layer_name(at))))
    {
        let Some(numbers) = super::take_integers(arrays.on(entity), &name) else { continue };
        let mut start = 0;
        for same in numbers.chunk_by(|a, b| a == b) {
            let items = start..start + same.len() as u32;
            start = items.end;
            if same[0] != 0 {
                // A number that another program has put there gets a group of its own.
                let place = *places.entry((entity, same[0])).or_insert_with(|| {
                    let mut group = Group::new("", entity, Vec::new());
                    group.tag = Some(same[0]);
                    groups.push(group);
                    groups.len() - 1
                });
                groups[place].members.extend(items);
            }
        }
    }
    for group in groups {
        if let Err(error) = mesh.add_group(group) {
            losses.push(format!("{error}, and is dropped"));
        }
    }
    Ok(())
}

/// The number and the group, from: on cells, dimension or -1, has a tag, the tag, members.
fn description(array: &Array) -> Option<(i64, Group)> {
    let (number, name) = array.name.strip_prefix(GROUP)?.strip_prefix(':')?.split_once(':')?;
    let [on_cells, dimension, has_tag, tag, members @ ..] = &integers(&array.values)?[..] else {
        return None;
    };
    let members =
        members.iter().map(|&member| u32::try_from(member).ok()).collect::<Option<_>>()?;
    let mut group =
        Group::new(name, if *on_cells == 1 { Entity::Cells } else { Entity::Nodes }, members);
    (group.dimension, group.tag) = (u8::try_from(*dimension).ok(), (*has_tag == 1).then_some(*tag));
    Some((number.parse().ok()?, group))
}

fn unpack_materials(
    arrays: &mut Arrays,
    mesh: &mut Mesh,
    layout: &mut Layout,
) -> Result<(), Error> {
    let Some(array) = take(&mut arrays.cells, |array| array.name == MATERIAL && is_integers(array))
    else {
        return Ok(());
    };
    layout.material = array.values.number_type().unwrap_or(layout.material);
    let mut members = BTreeMap::<i64, Vec<u32>>::new();
    for (tag, cell) in integers(&array.values).into_iter().flatten().zip(0..) {
        members.entry(tag).or_default().push(cell);
    }
    members.into_iter().try_for_each(|(tag, members)| {
        let mut group = Group::new(format!("{MATERIAL} {tag}"), Entity::Cells, members);
        group.tag = Some(tag);
        mesh.add_group(group)
    })
}
