//! What arrays mean: fields, and the parts of a mesh that VTK has no word for.

pub(crate) mod degrees;
mod fields;
mod groups;
mod samples;
mod strings;
mod tables;

use crate::Container;
use crate::array::{Array, Arrays, Numbers, integers, take};
use crate::layout::Layout;
use crate::usage::{DATA_TABLES, Place, Usage, Usages, WEIGHTS};
use mesh_core::{Column, Entity, Error, Labels, Losses, Mesh, PeriodicLink, Table, Values};
use std::borrow::Cow;

const OURS: &str = "meshwright:";
const LABEL: &str = "meshwright:label";
const ID: &str = "meshwright:id";
const SPACE_DIMENSION: &str = "meshwright:space_dimension";
/// The comments' UTF-8, each ended by the byte 255. Few programs can read arrays of strings.
const COMMENTS: &str = "meshwright:comments";
/// With the link's number. Its transform, if any, is the next array.
const PERIODIC: &str = "meshwright:periodic:";
const TRANSFORM: &str = "meshwright:transform:";
/// Stands for a link without pairs, since VTK 9.7 crashes on an empty array in legacy text.
const NO_PAIR: [u32; 2] = [u32::MAX; 2];
/// The table that holds the other arrays of the grid as a whole.
const FIELD_DATA: &str = "vtk/FieldData";

type Packed<'a> = Arrays<Numbers<'a>>;

/// Whether [`pack`] takes care of a table of data.
pub(crate) fn keeps_table(table: &Table) -> bool {
    table.name == FIELD_DATA || DATA_TABLES.contains(&&*table.name) || tables::is_carried(table)
}

/// The arrays of the whole grid that mean nothing to the model.
pub(crate) fn field_data(mesh: &Mesh) -> impl Iterator<Item = &Column> {
    let tables = mesh.tables().iter().filter(|table| table.name == FIELD_DATA);
    tables.flat_map(|table| &table.columns).filter(|column| column.values.number_type().is_some())
}

/// The arrays for all of a mesh but its points and cells.
pub(crate) fn pack<'a>(
    mesh: &'a Mesh,
    layout: &Layout,
    usages: &Usages,
    cell_types: &[u8],
    holds_comments: bool,
    losses: &mut Losses,
) -> Packed<'a> {
    let mut arrays = Packed::default();
    if let Some(weights) = mesh.weights() {
        let name = usages.active(Place::Points, WEIGHTS).unwrap_or(WEIGHTS);
        let mut array = usages.array(Place::Points, name, 1, Numbers::Reals(weights));
        if !array.usage.has_role(WEIGHTS) {
            array.usage.roles.push(WEIGHTS);
        }
        arrays.points.push(array);
    }
    if layout.container == Container::Xml {
        degrees::pack(mesh, cell_types, usages, &mut arrays);
    }
    groups::pack(mesh, layout, usages, &mut arrays);
    if mesh.node_labels().as_uniform() != Some(0) {
        arrays.points.push(Array::new(LABEL, 1, narrowest(mesh.node_labels().iter())));
    }
    if mesh.blocks().iter().any(|block| block.labels().as_uniform() != Some(0)) {
        arrays.cells.push(Array::new(LABEL, 1, narrowest(mesh.cells().map(|cell| cell.label))));
    }
    for (entity, ids) in [(Entity::Nodes, mesh.node_ids()), (Entity::Cells, mesh.cell_ids())] {
        arrays.on(entity).extend(ids.map(|ids| Array::new(ID, 1, narrowest(ids.iter().copied()))));
    }
    tables::pack(mesh, &mut arrays);
    fields::pack(mesh, layout, usages, &mut arrays, losses);
    pack_whole(mesh, usages, holds_comments, &mut arrays.whole);
    strings::pack(mesh, usages, &mut arrays, losses);
    for place in Place::OF_DATA {
        // Another program may have given one of our own arrays a role.
        let is_ours =
            |array: &&mut Array<_>| array.name.starts_with(OURS) && array.usage == Usage::default();
        for array in arrays.at(place).iter_mut().filter(is_ours) {
            usages.restore(place, array);
        }
        restore_order(arrays.at(place));
    }
    arrays
}

/// Moves the arrays that know their position in the input there.
fn restore_order(arrays: &mut Vec<Array<Numbers>>) {
    let mut placed: Vec<_> =
        arrays.extract_if(.., |array| array.usage.position.is_some()).collect();
    placed.sort_by_key(|array| array.usage.position);
    let mut others = std::mem::take(arrays).into_iter();
    for array in placed {
        let gap = array.usage.position.unwrap_or(0).saturating_sub(arrays.len());
        arrays.extend(others.by_ref().take(gap));
        arrays.push(array);
    }
    arrays.extend(others);
}

fn pack_whole<'a>(
    mesh: &'a Mesh,
    usages: &Usages,
    holds_comments: bool,
    whole: &mut Vec<Array<Numbers<'a>>>,
) {
    if mesh.space_dimension() < 3 {
        whole.push(Array::new(SPACE_DIMENSION, 1, vec![mesh.space_dimension() as i32]));
    }
    if !holds_comments {
        let bytes = mesh.comments().iter().flat_map(|line| line.bytes().chain([u8::MAX]));
        whole.push(Array::new(COMMENTS, 1, bytes.collect::<Vec<_>>()));
    }
    for (link, number) in mesh.periodic_links().iter().zip(1..) {
        let pairs = if link.pairs.is_empty() { &[NO_PAIR] } else { &link.pairs[..] };
        let pairs: Vec<_> = pairs.as_flattened().iter().map(|&node| node as i32).collect();
        whole.push(Array::new(format!("{PERIODIC}{number}"), 2, pairs));
        let transform = link.transform.as_ref().map(|matrix| Numbers::Reals(matrix));
        whole.extend(transform.map(|matrix| Array::new(format!("{TRANSFORM}{number}"), 4, matrix)));
    }
    for column in field_data(mesh) {
        let values = Numbers::Values(Cow::Borrowed(&column.values));
        whole.push(usages.array(Place::Whole, &column.name, column.width, values));
    }
}

/// 32 bits if they are enough.
fn narrowest(values: impl Iterator<Item = i64> + Clone) -> Values {
    let narrow: Result<Vec<i32>, _> = values.clone().map(i32::try_from).collect();
    narrow.map_or_else(|_| values.collect::<Vec<_>>().into(), Values::from)
}

/// Notes what the mesh will not tell about the arrays.
pub(crate) fn remember(arrays: &Arrays, usages: &mut Usages) {
    for (place, list) in
        Place::OF_DATA.into_iter().zip([&arrays.points, &arrays.cells, &arrays.whole])
    {
        for (position, Array { name, values, usage, .. }) in list.iter().enumerate() {
            // These become parts of the mesh that have no place among the arrays and no number type.
            let is_absorbed = usage.has_role(WEIGHTS)
                || [fields::TIME, fields::STEP, groups::MATERIAL].contains(&&**name);
            if is_absorbed || values.number_type().is_none() || *usage != Usage::default() {
                let number_type = values.number_type().filter(|_| is_absorbed);
                let mut usage = Usage { position: Some(position), number_type, ..usage.clone() };
                let is_there = |table: &_| {
                    usages.colour_tables.iter().any(|own| own.place == place && own.name == *table)
                };
                usage.colour_table = Some(usage.colour_table).filter(is_there).unwrap_or_default();
                usages.insert(place, name, usage);
            }
        }
    }
}

/// The reverse of [`pack`]. An array that does not fit its convention stays an array.
pub(crate) fn unpack(
    mut arrays: Arrays,
    mesh: &mut Mesh,
    layout: &mut Layout,
    losses: &mut Vec<String>,
) -> Result<(), Error> {
    strings::unpack(&mut arrays, mesh)?;
    tables::unpack(&mut arrays, mesh)?;
    groups::unpack(&mut arrays, mesh, layout, losses)?;
    if let Some(labels) = take_integers(&mut arrays.points, LABEL) {
        mesh.set_node_labels(labels.into())?;
    }
    if let Some(labels) = take_integers(&mut arrays.cells, LABEL).map(Labels::from) {
        for kind in mesh.blocks().iter().map(|block| block.kind()).collect::<Vec<_>>() {
            mesh.set_cell_labels(kind, labels.select(&mesh.cell_numbers(kind)))?;
        }
    }
    mesh.set_node_ids(take_integers(&mut arrays.points, ID))?;
    mesh.set_cell_ids(take_integers(&mut arrays.cells, ID))?;
    fields::unpack(&mut arrays, mesh, layout)?;
    unpack_whole(arrays.whole, mesh)
}

fn unpack_whole(whole: Vec<Array>, mesh: &mut Mesh) -> Result<(), Error> {
    let (mut columns, mut arrays) = (Vec::new(), whole.into_iter().peekable());
    while let Some(array) = arrays.next() {
        let is_taken = match (&*array.name, &array.values) {
            (SPACE_DIMENSION, Values::I32(value)) => {
                // It no longer holds if another program has moved the points off their plane.
                mesh.set_space_dimension(value.first().map_or(3, |&axes| axes as usize)).ok();
                true
            }
            (COMMENTS, Values::U8(bytes)) => {
                let lines =
                    bytes.strip_suffix(&[u8::MAX]).unwrap_or(bytes).split(|&byte| byte == u8::MAX);
                mesh.set_comments(
                    lines.map(|line| mesh_text::to_text(line).into_owned()).collect(),
                );
                true
            }
            (name, Values::I32(nodes)) if name.starts_with(PERIODIC) && array.components == 2 => {
                let pairs =
                    nodes.as_chunks().0.iter().map(|pair: &[i32; 2]| pair.map(|node| node as u32));
                let mut link = PeriodicLink::new(pairs.filter(|&pair| pair != NO_PAIR).collect());
                let next = arrays
                    .next_if(|next| next.name.starts_with(TRANSFORM) && next.values.len() == 16);
                link.transform =
                    next.map(|matrix| std::array::from_fn(|at| matrix.values.real(at)));
                mesh.add_periodic_link(link).is_ok()
            }
            _ => false,
        };
        if !is_taken {
            columns.push(Column::new(array.name, array.components, array.values));
        }
    }
    if columns.is_empty() { Ok(()) } else { mesh.add_table(Table::new(FIELD_DATA, columns)) }
}

fn is_integers(array: &Array) -> bool {
    array.components == 1 && (0..array.values.len()).all(|at| array.values.integer(at).is_some())
}

fn take_integers(arrays: &mut Vec<Array>, name: &str) -> Option<Vec<i64>> {
    integers(&take(arrays, |array| array.name == name && is_integers(array))?.values)
}
