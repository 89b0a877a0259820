//! `*REGION`, `*SET` and `*MATERIAL`.

use super::section::Section;
use crate::vega::{ALL_ELEMENTS, Binding, Material, is_all_elements, key};
use crate::{Error, regions};
use mesh_core::{Entity, Group, Mesh};
use std::collections::HashSet;

/// Adds the groups, and returns Vega's materials and their bindings.
pub(super) fn read(
    sections: Vec<Section<'_>>,
    mesh: &mut Mesh,
    base: i64,
    warnings: &mut Vec<String>,
) -> Result<(Vec<Material>, Vec<Binding>), Error> {
    let (mut materials, mut binding_sections) = (Vec::new(), Vec::new());
    for mut section in sections {
        match (section.command(), section.name()) {
            ("*REGION", name) if name.is_empty() => binding_sections.push(section),
            (command, name) if name.is_empty() => {
                return Err(section.error(format_args!("{command} needs a name")));
            }
            ("*MATERIAL", name) => materials.push(material(&mut section, name, warnings)?),
            (_, name) => {
                let mut group = Group::new(
                    name,
                    Entity::Cells,
                    members(&mut section, base, mesh.cell_count())?,
                );
                group.tag = regions::label_in(&group.name);
                mesh.add_group(group)?;
            }
        }
    }
    let sets = mesh.groups().iter().map(|group| &*group.name).map(key).collect();
    let known = [sets, materials.iter().map(|material| key(&material.name)).collect()];
    let bindings = binding_sections.iter_mut().map(|section| binding(section, &known));
    Ok((materials, bindings.collect::<Result<_, _>>()?))
}

fn members(section: &mut Section<'_>, base: i64, count: usize) -> Result<Vec<u32>, Error> {
    let (base, mut members) = (base as u32, Vec::new());
    section.separate_by_commas();
    while section.next().is_some() {
        section.read("", |scanner| {
            scanner.integer_lines("an element id", usize::MAX, |ids| {
                if let Some(at) = ids.iter().position(|id| id.wrapping_sub(base) as usize >= count)
                {
                    let range = format!("there are {count} elements, counted from {base}");
                    return Err((at, format!("the list names element {}, but {range}", ids[at])));
                }
                members.extend(ids.iter().map(|id| id - base));
                Ok(())
            })
        })?;
    }
    Ok(members)
}

fn material(
    section: &mut Section<'_>,
    name: String,
    warnings: &mut Vec<String>,
) -> Result<Material, Error> {
    const KIND: &str = "the kind of material";
    section.separate_by_commas();
    let material = section.read(KIND, |scanner| {
        let (start, kind) = (scanner.offset(), scanner.word(KIND)?);
        if !kind.starts_with(char::is_alphabetic) {
            return Err(scanner.error_at(start, format_args!("expected {KIND}, such as ENU")));
        }
        let mut material = Material::new(name, kind, scanner.number("the density")?, Vec::new());
        while !scanner.at_end() {
            material.parameters.push(scanner.number("a parameter of the material")?);
        }
        let found = material.parameters.len();
        match material.parameter_count() {
            Some(due) if due != found => Err(scanner.error_at(
                start,
                format_args!(
                    "expected {due} numbers after the density of {}, found {found}{}",
                    material.kind,
                    if found > due { "; does it have decimal commas?" } else { "" }
                ),
            )),
            _ => Ok(material),
        }
    })?;
    warnings.extend(material.doubt().map(|doubt| format!("material {:?} {doubt}", material.name)));
    end(section).map(|()| material)
}

/// `known` holds the keys of the sets and of the materials.
fn binding(section: &mut Section<'_>, known: &[HashSet<String>; 2]) -> Result<Binding, Error> {
    const BINDING: &str = "a name after *REGION, or Vega's `set, material` on the next line";
    let binding = section.read(BINDING, |scanner| {
        let (start, line) = (*scanner, scanner.line());
        let line = line.split(" # ").next().unwrap_or_default();
        let names = line.split_once(',').filter(|(_, material)| !material.contains(','));
        let (set, material) = names.ok_or_else(|| start.expected(BINDING))?;
        let is_built_in = is_all_elements(set) && !known[0].contains(&key(set));
        let names = [set, material].into_iter().zip(known).zip(["set", "material"]);
        for ((name, known), what) in names.skip(is_built_in.into()) {
            if !known.contains(&key(name)) {
                return Err(start.error(format_args!("there is no {what} named {:?}", name.trim())));
            }
        }
        Ok(Binding::new(if is_built_in { ALL_ELEMENTS } else { set.trim() }, material.trim()))
    })?;
    end(section).map(|()| binding)
}

fn end(section: &mut Section<'_>) -> Result<(), Error> {
    match section.next() {
        Some(_) => section.read("", |scanner| Err(scanner.expected("a command"))),
        None => Ok(()),
    }
}
