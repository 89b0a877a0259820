//! Comparing, checking and drawing.

use crate::array::Array;
use crate::compression::{Bounds, field_bounds};
use crate::core_mesh::CoreMesh;
use crate::failure::{Failure, Result};
use crate::worker;
use meshwright::command::keywords::draw;
use meshwright::{DiffOptions, Input, Part};
use pyo3::prelude::*;
use std::path::PathBuf;

const PARTS: [(&str, Part); 7] = [
    ("comments", Part::Comments),
    ("ids", Part::Ids),
    ("labels", Part::Labels),
    ("groups", Part::Groups),
    ("fields", Part::Fields),
    ("periodic", Part::Periodic),
    ("tables", Part::Tables),
];

fn part(name: &str) -> Result<Part> {
    let found = PARTS.into_iter().find_map(|(own, part)| (own == name).then_some(part));
    let names = || PARTS.map(|(name, _)| name).join(", ");
    found.ok_or_else(|| Failure::Argument(format!("ignore: {name:?} is none of {}", names())))
}

#[pyfunction]
pub fn diff(
    py: Python,
    meshes: [PyRef<CoreMesh>; 2],
    tolerance: Option<f64>,
    ignore_order: bool,
    ignore: Vec<String>,
    bounds: Bounds,
) -> Result<Vec<String>> {
    let options = DiffOptions::default()
        .with_tolerance(tolerance)
        .with_ignore_order(ignore_order)
        .with_ignore(ignore.iter().map(|name| part(name)).collect::<Result<Vec<_>>>()?)
        .with_field_bounds(field_bounds(&bounds)?);
    let [first, second] = meshes.map(|mesh| mesh.0.clone());
    worker::run(py, move || {
        let mut bounds = options.field_bounds.clone();
        bounds.observe(&first);
        bounds.check_names()?;
        Ok(meshwright::diff(&first, &second, &options))
    })
}

/// The kind, whether it is a fault, the count, the message, and the cells and nodes of the examples.
type Finding = (&'static str, bool, usize, String, Vec<u32>, Vec<u32>);

/// The findings, the least scaled Jacobian and that of each cell. If the mesh was read from a `file`,
/// the tables of that are checked too.
#[pyfunction]
pub fn check(
    py: Python,
    mesh: &CoreMesh,
    file: Option<PathBuf>,
    examples: usize,
) -> Result<(Vec<Finding>, Option<f64>, Array)> {
    let mesh = mesh.clone();
    worker::run(py, move || {
        let mut findings = Vec::new();
        if let Some(path) = file {
            for fault in Input::open(path, &Default::default())?.faults(&mesh.0)? {
                findings.push(("format", true, 1, fault, Vec::new(), Vec::new()));
            }
        }
        let options = mesh_check::Options::default().with_examples(examples);
        let report = mesh_check::check(&mesh.0, &options);
        for mesh_check::Finding { issue, is_fault, count, examples, .. } in report.findings {
            let cells = examples.iter().flat_map(|example| &example.cells).copied().collect();
            let nodes = examples.iter().flat_map(|example| &example.nodes).copied().collect();
            findings.push((
                issue.name(),
                is_fault,
                count,
                issue.description().into(),
                cells,
                nodes,
            ));
        }
        Ok((findings, report.min_scaled_jacobian, Array::own(report.scaled_jacobians)))
    })
}

#[pyfunction]
pub fn render(py: Python, mesh: &CoreMesh, flags: Vec<String>) -> Result<Vec<u8>> {
    let mesh = mesh.clone();
    worker::run(py, move || Ok(draw(&mesh.0, &flags)?))
}
