//! The nodes of a grid.

use super::Reader;
use super::grids::Grid;
use crate::Error;
use crate::data::{Purpose, interleaved, product};
use crate::document::Id;
use mesh_core::Values;

/// With its share of the cells of a structured grid.
const BYTES_FOR_A_NODE: u64 = 24 + 32;

pub(super) struct Nodes {
    pub(super) points: Vec<[f64; 3]>,
    pub(super) dimension: usize,
}

impl Nodes {
    pub(super) fn are_same(&self, other: &Self) -> bool {
        bytemuck::cast_slice::<_, u64>(&self.points)
            == bytemuck::cast_slice::<_, u64>(&other.points)
    }

    /// `extents` are those of a structured topology, slowest first.
    pub(super) fn read(
        reader: &mut Reader,
        geometry: Id,
        extents: &[usize],
    ) -> Result<Self, Error> {
        let document = reader.document;
        let name = document[geometry].word(&["GeometryType", "Type"]);
        let mut arrays = Vec::new();
        for item in document.named(geometry, "DataItem")? {
            arrays.push(reader.data.array(document, item, Purpose::Coordinates)?.values);
        }
        let wrong = || {
            document
                .error(geometry, "the items do not fit the type of geometry, or the grid's extents")
        };
        let mut nodes = match (&*name, arrays.len()) {
            ("" | "xyz", 1) => Self::of_rows(arrays.remove(0), 3),
            ("xy", 1) => Self::of_rows(arrays.remove(0), 2),
            ("x", 1) => Self::of_rows(arrays.remove(0), 1),
            ("x_y_z", count @ 3) | ("x_y", count @ 2) => {
                interleaved(arrays).and_then(|rows| Self::of_rows(rows.values, count))
            }
            ("vxvyvz", 3) | ("vxvy", 2) => {
                let axes = Vec::from_iter(arrays.iter().map(|axis| axis.to_f64().into_owned()));
                charge(reader, &Vec::from_iter(axes.iter().map(Vec::len)))?;
                Some(Self::of_axes(&axes))
            }
            ("origin_dxdydz" | "origin_dxdy", 2) => {
                let [origin, spacing] = [0, 1].map(|at| arrays[at].to_f64());
                if extents.is_empty() || origin.len().min(spacing.len()) < extents.len() {
                    return Err(wrong());
                }
                charge(reader, extents)?;
                // As the extents do, these start with the slowest axis.
                let axis = |at: usize| {
                    Vec::from_iter((0..extents[at]).map(|n| origin[at] + n as f64 * spacing[at]))
                };
                Some(Self::of_axes(&Vec::from_iter((0..extents.len()).rev().map(axis))))
            }
            (
                "" | "xyz" | "xy" | "x" | "x_y_z" | "x_y" | "vxvyvz" | "vxvy" | "origin_dxdydz"
                | "origin_dxdy",
                _,
            ) => None,
            _ => {
                return Err(document.unsupported(
                    geometry,
                    format_args!("the geometry {name:?} is not supported"),
                ));
            }
        }
        .filter(|nodes| extents.is_empty() || nodes.points.len() == product(extents))
        .ok_or_else(wrong)?;
        let origin: Vec<f64> = document.numbers(geometry, "Origin")?;
        for (axis, shift) in
            origin.into_iter().enumerate().take(nodes.dimension).filter(|own| own.1 != 0.)
        {
            for point in &mut nodes.points {
                point[axis] += shift;
            }
        }
        Ok(nodes)
    }

    fn of_rows(values: Values, dimension: usize) -> Option<Self> {
        let reals = match values {
            Values::F64(reals) => reals,
            other => other.to_f64().into_owned(),
        };
        reals.len().is_multiple_of(dimension).then_some(())?;
        let point = |row: &[f64]| [0, 1, 2].map(|axis| row.get(axis).copied().unwrap_or(0.));
        let points = match dimension {
            3 => bytemuck::try_cast_vec(reals)
                .unwrap_or_else(|(_, reals)| reals.as_chunks().0.to_vec()),
            _ => reals.chunks(dimension).map(point).collect(),
        };
        Some(Self { points, dimension })
    }

    /// x runs fastest.
    fn of_axes(axes: &[Vec<f64>]) -> Self {
        let extents = Vec::from_iter(axes.iter().map(Vec::len));
        let mut points = Vec::with_capacity(product(&extents));
        let axis = |at: usize| axes.get(at).map_or(&[0.][..], |own| own);
        for &z in axis(2).iter().filter(|_| !extents.contains(&0)) {
            for &y in axis(1) {
                points.extend(axis(0).iter().map(|&x| [x, y, z]));
            }
        }
        Self { points, dimension: axes.len() }
    }
}

/// Pays for the nodes and the cells of a structured grid, before either is made.
fn charge(reader: &mut Reader, extents: &[usize]) -> Result<(), Error> {
    Ok(reader.data.limits.charge("a structured grid", product(extents) as u64, BYTES_FOR_A_NODE)?)
}

/// Extents cost nothing to claim. So a structured grid may take only a small share of the budget, unless
/// its geometry or its first attribute has an array of about its size.
pub(super) fn check_backing(
    reader: &mut Reader,
    grid: &Grid,
    extents: &[usize],
) -> Result<(), Error> {
    const SHARE: u64 = 64;
    const NODES_OF_A_CELL: usize = 8;
    let needed = (product(extents) as u64).saturating_mul(BYTES_FOR_A_NODE);
    let limit = reader.data.limits.remaining() / SHARE;
    if extents.is_empty() || needed <= limit {
        return Ok(());
    }
    let attribute = reader.document.named(grid.id, "Attribute")?.first().copied();
    for holder in attribute.into_iter().chain([grid.geometry]) {
        let array = reader.data.within(reader.document, holder, Purpose::Any)?;
        if array.values.len() >= product(extents) / NODES_OF_A_CELL {
            return Ok(());
        }
    }
    Err(mesh_core::Error::OverLimit { what: "a structured grid".into(), needed, limit }.into())
}
