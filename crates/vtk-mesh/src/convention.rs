//! What arrays mean: fields, and the parts of a mesh that VTK has no word for.

mod fields;
mod groups;

use crate::array::{Array, Arrays, Numbers, integers, take};
use crate::layout::Layout;
use mesh_core::{Column, Entity, Error, Labels, Losses, Mesh, PeriodicLink, Table, Values};
use std::borrow::Cow;

const LABEL: &str = "meshwright:label";
const ID: &str = "meshwright:id";
const SPACE_DIMENSION: &str = "meshwright:space_dimension";
/// The comments' UTF-8, each ended by the byte 255. Few programs can read arrays of strings.
const COMMENTS: &str = "meshwright:comments";
/// With the link's number. Its transform, if any, is the next array.
const PERIODIC: &str = "meshwright:periodic:";
const TRANSFORM: &str = "meshwright:transform:";
/// The table that holds the other arrays of the grid as a whole.
const FIELD_DATA: &str = "vtk/FieldData";

type Packed<'a> = Arrays<Numbers<'a>>;

/// The arrays for all of a mesh but its points and cells.
pub(crate) fn pack<'a>(
    mesh: &'a Mesh,
    layout: &Layout,
    holds_comments: bool,
    losses: &mut Losses,
) -> Packed<'a> {
    let mut arrays = Packed::default();
    if let Some(weights) = mesh.weights() {
        let array =
            arrays.points.push_mut(Array::new("RationalWeights", 1, Numbers::Reals(weights)));
        array.role = "RationalWeights".into();
    }
    groups::pack(mesh, layout, &mut arrays);
    if mesh.node_labels().as_uniform() != Some(0) {
        arrays.points.push(Array::new(LABEL, 1, narrowest(mesh.node_labels().iter())));
    }
    if mesh.blocks().iter().any(|block| block.labels().as_uniform() != Some(0)) {
        arrays.cells.push(Array::new(LABEL, 1, narrowest(mesh.cells().map(|cell| cell.label))));
    }
    for (entity, ids) in [(Entity::Nodes, mesh.node_ids()), (Entity::Cells, mesh.cell_ids())] {
        arrays.on(entity).extend(ids.map(|ids| Array::new(ID, 1, narrowest(ids.iter().copied()))));
    }
    fields::pack(mesh, layout, &mut arrays, losses);
    pack_whole(mesh, holds_comments, &mut arrays.whole);
    arrays
}

fn pack_whole<'a>(mesh: &'a Mesh, holds_comments: bool, whole: &mut Vec<Array<Numbers<'a>>>) {
    if mesh.space_dimension() < 3 {
        whole.push(Array::new(SPACE_DIMENSION, 1, vec![mesh.space_dimension() as i32]));
    }
    if !holds_comments {
        let bytes = mesh.comments().iter().flat_map(|line| line.bytes().chain([u8::MAX]));
        whole.push(Array::new(COMMENTS, 1, bytes.collect::<Vec<_>>()));
    }
    for (link, number) in mesh.periodic_links().iter().zip(1..) {
        let pairs = narrowest(link.pairs.as_flattened().iter().map(|&node| node.into()));
        whole.push(Array::new(format!("{PERIODIC}{number}"), 2, pairs));
        let transform = link.transform.as_ref().map(|matrix| Numbers::Reals(matrix));
        whole.extend(transform.map(|matrix| Array::new(format!("{TRANSFORM}{number}"), 4, matrix)));
    }
    let columns = mesh.table(FIELD_DATA).into_iter().flat_map(|table| &table.columns);
    for column in columns.filter(|column| column.values.number_type().is_some()) {
        whole.push(Array::new(
            &column.name,
            column.width,
            Numbers::Values(Cow::Borrowed(&column.values)),
        ));
    }
}

/// 32 bits if they are enough.
fn narrowest(values: impl Iterator<Item = i64> + Clone) -> Values {
    let narrow: Result<Vec<i32>, _> = values.clone().map(i32::try_from).collect();
    narrow.map_or_else(|_| values.collect::<Vec<_>>().into(), Values::from)
}

/// The reverse of [`pack`]. An array that does not fit its convention stays an array.
pub(crate) fn unpack(
    mut arrays: Arrays,
    mesh: &mut Mesh,
    layout: &mut Layout,
    losses: &mut Vec<String>,
) -> Result<(), Error> {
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
                let mut link = PeriodicLink::new(pairs.collect());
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
