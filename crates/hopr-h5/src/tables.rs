//! Computes a file's datasets and attributes from its joined elements.
//!
//! Version 1 of `.hexz` rests on this: a file holds only what differs from the result, so **none of
//! it may change**, and neither may [`retrace`](crate::build::retrace). It uses integers,
//! comparisons, and for the barycentres one sum in a fixed order and one division.

mod attributes;
pub(crate) mod fem;
mod habits;
mod sides;

pub(crate) use attributes::{Counts, is_computed_attribute};
pub(crate) use habits::{Flag, Habits, sorted_node_ids};
pub(crate) use sides::pairs;

use crate::build::{Connected, Volume, check_rows};
use crate::h5::{Array, Batches, Padding, cast};
use crate::vector::mean;
use crate::{Error, condition};
use mesh_core::{NumberType, Shape};
use std::ops::Range;

/// The element types, in the order of `ElemCounter`.
pub(crate) const TYPE_CODES: [i32; 11] = [104, 204, 105, 115, 205, 106, 116, 206, 108, 118, 208];

/// The datasets that are computed, and that therefore mean nothing once the mesh has changed.
pub(crate) const COMPUTED: [&str; 8] = [
    "ElemInfo",
    "SideInfo",
    "NodeCoords",
    "GlobalNodeIDs",
    "BCNames",
    "BCType",
    "ElemBarycenters",
    "ElemCounter",
];

/// The datasets of a file, and later its attributes too.
pub(crate) struct Datasets<'a> {
    pub arrays: Vec<Array>,
    /// `SideInfo`, `NodeCoords` and `GlobalNodeIDs`, which are nearly all of the file.
    pub long: Vec<Batches<'a>>,
}

impl Datasets<'_> {
    /// Computes the long datasets that are `wanted`, and puts them among the arrays.
    pub(crate) fn hold(&mut self, wanted: impl Fn(&str) -> bool) {
        let held = self.long.extract_if(.., |dataset| wanted(&dataset.name));
        self.arrays.extend(held.map(Batches::into_array));
    }
}

/// Ranges of elements whose rows stay in the processor's cache.
pub(crate) fn batches(elements: usize, nodes: usize) -> impl Iterator<Item = Range<usize>> {
    const NODES_AT_ONCE: usize = 1 << 13;
    let step = (NODES_AT_ONCE / nodes.div_ceil(elements.max(1)).max(1)).max(1);
    (0..elements).step_by(step).map(move |first| first..elements.min(first + step))
}

/// The datasets, and the counts from which the attributes are made.
pub(crate) fn datasets<'a>(
    connected: &'a Connected,
    zones: &[i32],
    habits: &'a Habits,
) -> Result<(Datasets<'a>, Counts), Error> {
    let Connected { volume, conditions, .. } = connected;
    let rows = side_rows(connected);
    check_rows(rows, "SideInfo")?;
    let ids = habits.node_ids(&volume.points);
    let (side_ends, unique_sides) = sides::count(connected);
    let elements = elem_info(volume, zones, &side_ends, habits);
    let total = |count: fn(Shape) -> usize| volume.shapes.iter().map(|&shape| count(shape)).sum();
    let mut counts = Counts {
        mesh: [
            volume.references.degree(),
            volume.len(),
            rows,
            volume.nodes.len(),
            unique_sides,
            ids.iter().max().map_or(0, |&id| id.max(0) as usize),
            conditions.len(),
            total(|shape| shape.edges().len()),
            total(Shape::corner_count),
        ],
        fem: None,
    };

    let padding = if habits.has(Flag::NullPaddedNames) { Padding::Nulls } else { Padding::Spaces };
    let mut arrays = Vec::from(condition::datasets(conditions, padding));
    if habits.has(Flag::Counter) {
        arrays.push(Array::dataset("ElemCounter", 2, counter(&elements)));
    }
    if habits.has(Flag::Barycentres) {
        arrays.push(Array::dataset("ElemBarycenters", 3, barycentres(volume)));
    }
    if habits.has(Flag::UnitWeights) {
        arrays.push(Array::dataset("ElemWeight", 1, vec![1.0f64; volume.len()]));
    }
    if let Some(classes) = habits.has(Flag::Fem).then(|| fem::Fem::new(connected)).flatten() {
        counts.fem = Some(classes.counts());
        arrays.extend(classes.datasets(volume, &ids, habits));
    }
    arrays.push(Array::dataset("ElemInfo", 6, elements));
    if habits.has(Flag::WideIntegers) {
        let widen = |array: Array| match array.text {
            None => Array { values: cast(array.values, NumberType::I64), ..array },
            Some(_) => array,
        };
        arrays = arrays.into_iter().map(widen).collect();
    }
    Ok((Datasets { arrays, long: long_datasets(connected, habits, ids) }, counts))
}

fn side_rows(Connected { volume, network, .. }: &Connected) -> usize {
    let locals: usize = volume.shapes.iter().map(|shape| shape.sides().len()).sum();
    locals + network.mortars.iter().map(|mortar| mortar.kind.parts()).sum::<usize>()
}

fn integer_type(habits: &Habits) -> NumberType {
    if habits.has(Flag::WideIntegers) { NumberType::I64 } else { NumberType::I32 }
}

pub(crate) fn side_info<'a>(connected: &'a Connected, habits: &'a Habits) -> Batches<'a> {
    let volume = &connected.volume;
    // It has arrays for all sides, which a caller who wants no rows need not pay for.
    let mut sides = None;
    let rows = batches(volume.len(), volume.nodes.len()).map(move |elements| {
        sides.get_or_insert_with(|| sides::SideRows::new(connected, habits)).next(elements).into()
    });
    Batches::new("SideInfo", [side_rows(connected), 5], integer_type(habits), rows)
}

fn long_datasets<'a>(
    connected: &'a Connected,
    habits: &'a Habits,
    ids: Vec<i32>,
) -> Vec<Batches<'a>> {
    let volume = &connected.volume;
    let node_rows = volume.nodes.len();
    let batches = || batches(volume.len(), node_rows);
    let coordinates = batches()
        .map(|elements| node_values(volume, elements, &volume.points).into_flattened().into());
    let ids = batches().map(move |elements| node_values(volume, elements, &ids).into());
    vec![
        side_info(connected, habits),
        Batches::new("NodeCoords", [node_rows, 3], NumberType::F64, coordinates),
        Batches::new("GlobalNodeIDs", [node_rows, 1], integer_type(habits), ids),
    ]
}

fn elem_info(volume: &Volume, zones: &[i32], side_ends: &[i32], habits: &Habits) -> Vec<i32> {
    let (mut rows, mut side_start) = (Vec::with_capacity(6 * volume.len()), 0);
    for (element, &shape) in volume.shapes.iter().enumerate() {
        let is_bilinear = habits.bilinear_parts(element) & Habits::ELEMENT != 0;
        let class = match volume.references.degree() {
            1 if is_bilinear && shape != Shape::Tet => 110,
            1 => 100,
            _ => 200,
        };
        let [first, last] = [0, 1].map(|step| volume.starts[element + step] as i32);
        let code = class + shape.corner_count() as i32;
        rows.extend([code, zones[element], side_start, side_ends[element], first, last]);
        side_start = side_ends[element];
    }
    rows
}

/// The value of each node of the elements, in the file's order.
fn node_values<T: Copy>(volume: &Volume, elements: Range<usize>, values: &[T]) -> Vec<T> {
    let len = volume.starts[elements.end] - volume.starts[elements.start];
    let mut rows = Vec::with_capacity(len as usize);
    for element in elements {
        let nodes = volume.element_nodes(element);
        let order = &volume.references.of(volume.shapes[element]).to_model;
        rows.extend(order.iter().map(|&at| values[nodes[at] as usize]));
    }
    rows
}

fn barycentres(volume: &Volume) -> Vec<f64> {
    let centre = |(element, shape): (usize, &Shape)| {
        let corners = &volume.element_nodes(element)[..shape.corner_count()];
        // The bits of a computed NaN differ between processors.
        mean(corners.iter().map(|&node| volume.point(node)))
            .map(|x| if x.is_nan() { 0.0 } else { x })
    };
    volume.shapes.iter().enumerate().map(centre).collect::<Vec<_>>().into_flattened()
}

fn counter(elem_info: &[i32]) -> Vec<i32> {
    let mut rows = TYPE_CODES.map(|code| [code, 0]);
    for &code in elem_info.iter().step_by(6) {
        if let Some(row) = rows.iter_mut().find(|row| row[0] == code) {
            row[1] += 1;
        }
    }
    rows.as_flattened().to_vec()
}
