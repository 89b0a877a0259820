//! What tells two files apart for VTK, though they hold the same mesh for any other format.

use crate::cell_types::CellTypes;
use crate::layout::Layout;
use crate::usage::{BITS, IDS, Place, ROLES, Usages};
use mesh_core::Mesh;
use std::collections::BTreeMap;

/// How two meshes that were both read from VTK files differ in their cell types, one sentence each.
/// A voxel and a hexahedron are the same cell in the model, but not for VTK.
pub fn cell_type_differences(first: &Mesh, second: &Mesh) -> Vec<String> {
    differences([first, second], |mesh, layout| {
        let mut counts = BTreeMap::<u32, usize>::new();
        for (_, cell_type, count) in CellTypes::new(mesh, layout).in_use() {
            *counts.entry(cell_type.number).or_default() += count;
        }
        let counts = counts.iter().map(|(number, count)| format!("{count} of type {number}"));
        [("VTK's cell types".into(), counts.collect::<Vec<_>>().join(", "))].into()
    })
}

/// The same for the arrays that both have: their roles, their colour tables, and whether they hold
/// ids or bits.
pub fn array_differences(first: &Mesh, second: &Mesh) -> Vec<String> {
    differences([first, second], |mesh, _| {
        let usages = Usages::of(mesh);
        let fields = mesh.fields().iter().map(|field| (Place::of(field.entity), &*field.name));
        let strings = mesh.strings().filter_map(|own| Some((Place::of(own.entity?), own.name)));
        let whole = crate::convention::field_data(mesh).map(|own| (Place::Whole, &*own.name));
        let mut facts = Facts::new();
        for (place, name) in fields.chain(strings).chain(whole) {
            let usage = usages.get(place, name).cloned().unwrap_or_default();
            let is_active =
                |role: &&str| usage.has_role(role) && usages.active(place, role) == Some(name);
            let roles: Vec<_> = ROLES.into_iter().filter(is_active).collect();
            let special = [IDS, BITS].into_iter().find(|&own| own == usage.type_name);
            let all = [
                ("role", roles.join(" and ")),
                ("special type", special.unwrap_or_default().to_owned()),
                ("colour table", usage.colour_table),
            ];
            for (what, fact) in all {
                facts.insert(format!("array {name:?} of the {}, its {what}", place.word()), fact);
            }
        }
        facts
    })
}

type Facts = BTreeMap<String, String>;

fn differences(meshes: [&Mesh; 2], facts: impl Fn(&Mesh, &Layout) -> Facts) -> Vec<String> {
    let layouts = meshes.map(|mesh| Layout::of(mesh).filter(|layout| !layout.is_from_release_1));
    let [Some(first), Some(second)] = layouts else { return Vec::new() };
    let theirs = facts(meshes[1], &second);
    let difference = |(what, ours): (String, String)| {
        let theirs = theirs.get(&what).filter(|&theirs| *theirs != ours)?;
        let [ours, theirs] =
            [&ours, theirs].map(|fact| if fact.is_empty() { "none" } else { fact });
        Some(format!("{what}: {ours} against {theirs}"))
    };
    facts(meshes[0], &first).into_iter().filter_map(difference).collect()
}
