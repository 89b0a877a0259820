//! Kinds of cell by name, and the node orders of other libraries.

use crate::core_mesh::CoreMesh;
use crate::failure::{Failure, Result};
use crate::remarks::{self, Remarks};
use crate::worker;
use meshwright::Losses;
use meshwright::mesh_core::{CellKind, Feature, Keeps, Shape};
use pyo3::prelude::*;

pub fn parse(name: &str) -> Result<CellKind> {
    let of_shape = |shape: Shape| {
        let complete = (1..=CellKind::MAX_ORDER).flat_map(move |order| CellKind::new(shape, order));
        complete.chain([CellKind::incomplete_quadratic(shape)])
    };
    let shapes = Shape::ALL.into_iter().filter(|shape| name.starts_with(shape.name()));
    let mut kinds = shapes.flat_map(of_shape).chain([CellKind::POLYGON, CellKind::POLYHEDRON]);
    kinds.find(|kind| kind.to_string() == name).ok_or_else(|| {
        let shapes = Shape::ALL.map(Shape::name).join(", ");
        Failure::Argument(format!(
            "{name:?} is no kind of cell; a kind is a shape ({shapes}) and an order, such as tet1"
        ))
    })
}

#[pyfunction]
pub fn node_count(kind: &str) -> Result<usize> {
    Ok(parse(kind)?.node_count())
}

/// The kind of this shape that has so many nodes.
#[pyfunction]
pub fn kind_with_nodes(shape: &str, nodes: usize) -> Option<String> {
    let shape = Shape::ALL.into_iter().find(|own| own.name() == shape)?;
    Some(CellKind::with_node_count(shape, nodes)?.to_string())
}

/// Our position for each node of a cell as it is in `gmsh`, in `vtk`, or as VTK's `lagrange` cell.
#[pyfunction]
pub fn node_positions(kind: &str, order: &str) -> Result<Option<Vec<usize>>> {
    let kind = parse(kind)?;
    Ok(match order {
        "gmsh" => gmsh_msh::node_positions(kind),
        _ => vtk_mesh::node_positions(kind, order == "lagrange"),
    })
}

/// The mesh with plain Lagrange cells, and all that meshio cannot hold of it.
#[pyfunction]
pub fn for_meshio(py: Python, mesh: &CoreMesh) -> Result<(CoreMesh, Remarks)> {
    const KEEPS: Keeps = Keeps::new(&[
        Feature::NodeLabels,
        Feature::CellLabels,
        Feature::Polytopes,
        Feature::Groups,
        Feature::Fields,
    ]);
    let mesh = mesh.clone();
    worker::run(py, move || {
        let mut losses = Losses::default();
        let changed = match mesh.0.to_plain_nodes(&mut losses)? {
            std::borrow::Cow::Owned(plain) => Some(plain.into()),
            std::borrow::Cow::Borrowed(_) => None,
        };
        let plain = changed.unwrap_or(mesh);
        losses.append(KEEPS.losses(&plain.0));
        Ok((plain, remarks::of_losses(&losses)))
    })
}
