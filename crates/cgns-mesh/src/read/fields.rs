//! Solutions, and the steps that they belong to.

use super::Report;
use super::zone::{Zone, location, point_set};
use crate::Error;
use crate::convention::FULL_NAME;
use crate::tree::{File, Node};
use mesh_core::bridge::Moment;
use mesh_core::{Entity, Field, Mesh, NumberType, Values};
use std::collections::{BTreeMap, BTreeSet};

/// The values of one field in each zone that has it.
struct Pieces<'a> {
    moment: Moment,
    zones: Vec<(&'a Zone<'a>, Values)>,
}

/// A field's step, whether it is on cells, and its name.
type Key = (Option<usize>, bool, String);

pub(super) fn add(
    file: &File,
    zones: &[Zone],
    new_nodes: Option<&[u32]>,
    mesh: &mut Mesh,
    report: &mut Report,
) -> Result<(), Error> {
    let mut fields = BTreeMap::<Key, Pieces>::new();
    for zones in zones.chunk_by(|a, b| std::ptr::eq(a.base, b.base)) {
        let moments = moments(file, zones[0].base.node)?;
        for zone in zones {
            gather(file, zone, &moments, &mut fields, report)?;
        }
    }
    let mut disagreeing = BTreeSet::new();
    for ((_, is_on_cells, name), Pieces { moment, zones }) in fields {
        let entity = if is_on_cells { Entity::Cells } else { Entity::Nodes };
        let mut items = Vec::new();
        for (zone, _) in &zones {
            match entity {
                Entity::Cells => items.extend(&zone.cells),
                _ => items.extend(zone.nodes.clone()),
            }
        }
        let mut values = concatenated(zones.into_iter().map(|(_, values)| values).collect());
        if let Some(new_nodes) = new_nodes.filter(|_| !is_on_cells) {
            let mut rows: Vec<u32> = (0..items.len() as u32).collect();
            let node = |row: u32| new_nodes[items[row as usize] as usize];
            rows.sort_by_key(|&row| node(row));
            rows.dedup_by(|later, first| {
                let is_same = node(*later) == node(*first);
                if is_same && values.bits(*later as usize) != values.bits(*first as usize) {
                    disagreeing.insert(name.clone());
                }
                is_same
            });
            values = values.select(&rows, 1);
            items = rows.into_iter().map(node).collect();
        }
        let mut field = Field::new(name, entity, 1, values);
        field.subset = (items.len() < mesh.count(entity)).then_some(items);
        (field.time, field.step) = moment;
        mesh.add_field(field)?;
    }
    if !disagreeing.is_empty() {
        report.losses.push(format!(
            "where zones are joined, their values of {disagreeing:?} differ; the first zone's stay"
        ));
    }
    Ok(())
}

fn concatenated(mut pieces: Vec<Values>) -> Values {
    if pieces.len() == 1 {
        return pieces.swap_remove(0);
    }
    let number = pieces[0]
        .number_type()
        .filter(|&own| pieces.iter().all(|piece| piece.number_type() == Some(own)));
    let all = pieces.iter().flat_map(|piece| (0..piece.len()).map(move |at| (piece, at)));
    match number {
        Some(number) => Values::from_bits(number, all.map(|(piece, at)| piece.bits(at))),
        None => Values::from_bits(NumberType::F64, all.map(|(piece, at)| piece.real(at).to_bits())),
    }
}

fn moments(file: &File, base: &Node) -> Result<Vec<Moment>, Error> {
    let Some(series) = base.all("BaseIterativeData_t").next() else { return Ok(Vec::new()) };
    let times = series.child("TimeValues").map(|node| file.values(node)).transpose()?;
    let times = times.as_ref().map(Values::to_f64).unwrap_or_default();
    let steps =
        series.child("IterationValues").map_or(Ok(Vec::new()), |node| file.integers(node))?;
    let moment =
        |at: usize| (times.get(at).copied(), Some(steps.get(at).copied().unwrap_or(at as i64)));
    Ok((0..times.len().max(steps.len())).map(moment).collect())
}

/// The step of each solution that has one.
fn steps<'a>(
    file: &File,
    zone: &Zone<'a>,
    count: usize,
) -> Result<BTreeMap<&'a str, usize>, Error> {
    let solutions = zone.node.all("FlowSolution_t");
    let arrays = zone.node.all("ZoneIterativeData_t").flat_map(|all| &all.children);
    let mut pointers = BTreeMap::new();
    for array in
        arrays.filter(|own| own.name.starts_with("FlowSolution") && own.name.ends_with("Pointers"))
    {
        pointers.extend(file.names(array)?.into_iter().zip(0..count));
    }
    if pointers.is_empty() && solutions.clone().count() == count {
        return Ok(solutions.map(|solution| &*solution.name).zip(0..).collect());
    }
    let step = |solution: &'a Node| {
        // IOSS points at two solutions at once, by what follows the location in their names.
        let name = &*solution.name;
        let names = [Some(name), name.strip_prefix("Vertex"), name.strip_prefix("CellCenter")];
        Some((name, *names.into_iter().flatten().find_map(|name| pointers.get(name))?))
    };
    Ok(solutions.filter_map(step).collect())
}

fn gather<'a>(
    file: &File,
    zone: &'a Zone,
    moments: &[Moment],
    fields: &mut BTreeMap<Key, Pieces<'a>>,
    report: &mut Report,
) -> Result<(), Error> {
    let steps = steps(file, zone, moments.len())?;
    for solution in zone.node.all("FlowSolution_t").chain(zone.node.all("DiscreteData_t")) {
        let location = location(file, solution)?;
        let size = match &*location {
            _ if point_set(solution).is_some() => None,
            "Vertex" => Some(zone.size),
            "CellCenter" if zone.is_structured => Some(zone.cell_size()),
            "CellCenter" => Some([zone.cells.len(), 1, 1]),
            _ => None,
        };
        let Some(size) = size else {
            report.losses.push(format!(
                "{:?} is left out: it is not given on all vertices or all cells",
                solution.path
            ));
            continue;
        };
        let step = steps.get(&*solution.name).copied();
        for array in solution.all("DataArray_t") {
            let values = zone.core_values(file, solution, array, size)?;
            let name = file.text_of(array, FULL_NAME)?.unwrap_or_else(|| array.name.clone());
            let mut key = (step, location != "Vertex", name);
            let is_taken = |pieces: &Pieces| {
                pieces.zones.last().is_some_and(|last| std::ptr::eq(last.0, zone))
            };
            while fields.get(&key).is_some_and(is_taken) {
                key.2 = format!("{}/{}", solution.name, key.2);
            }
            let moment = step.map_or((None, None), |step| moments[step]);
            fields
                .entry(key)
                .or_insert(Pieces { moment, zones: Vec::new() })
                .zones
                .push((zone, values));
        }
    }
    Ok(())
}
