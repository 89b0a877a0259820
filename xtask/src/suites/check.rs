//! Chores for `check` and `render`.

use crate::fixtures::Files;
use crate::python::script;
use crate::table::Table;
use crate::timing::measure;
use crate::tools::{json, meshwright};
use crate::{Suite, grids};
use anyhow::{Context, Result, ensure};
use mesh_core::vector::determinant;
use mesh_core::{CellKind, Entity, Group, Labels, Mesh, Shape};
use serde_json::Value;
use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::path::Path;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[("check", fixtures)],
    corpus: &[],
    interop: &[("check-gmsh", agree_with_gmsh), ("check-vtk", agree_with_vtk)],
    benches: &[("check", bench)],
};

fn msh(mesh: &Mesh) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    gmsh_msh::write(mesh, &mut bytes, &Default::default())?;
    Ok(bytes)
}

fn fixtures() -> Result<Files> {
    let meshes = [
        ("faults.msh", faults()?),
        ("hidden_fold.msh", hidden_fold(Shape::Hex)?),
        ("elbow.msh", elbow()?),
    ];
    meshes.into_iter().map(|(name, mesh)| Ok((name.to_owned(), msh(&mesh)?))).collect()
}

/// A row of hexahedra with the last one inverted, the first one repeated, and a spare node.
fn faults() -> Result<Mesh> {
    let row = grids::hexahedra([4, 1, 1], |[x, y, z]| [4.0 * x + 0.5 * y, y, z])?;
    let mut mesh = Mesh::new(3, [row.points(), &row.points()[..1]].concat())?;
    row.cells().chain([row.cell(0)]).try_for_each(|cell| {
        // A quarter turn keeps the copy from being merged with its original on reading.
        let turn =
            if mesh.cell_count() < 4 { [0, 1, 2, 3, 4, 5, 6, 7] } else { [1, 2, 3, 0, 5, 6, 7, 4] };
        mesh.push_cell(cell.kind, &turn.map(|corner| cell.nodes[corner]), 1)
    })?;
    mesh.turn_over(&[3])?;
    Ok(mesh)
}

/// A cubic cell whose Jacobian, 3 (x - 0.15)² - 0.02, is positive at every node.
fn hidden_fold(shape: Shape) -> Result<Mesh> {
    let fold = |[x, y, z]: [f64; 3]| [(x - 0.15) * (x - 0.15) * (x - 0.15) - 0.02 * x, y, z];
    let kind = CellKind::new(shape, 3)?;
    separate_cells(kind, kind.reference_nodes().into_iter().map(fold).collect())
}

/// A bent, widening pipe of quadratic hexahedra, in three groups.
fn elbow() -> Result<Mesh> {
    // Rational points of the circle, which need no maths library.
    let circle = |t: f64| [(1.0 - t * t) / (1.0 + t * t), 2.0 * t / (1.0 + t * t)];
    let mut mesh = grids::hexahedra([3, 3, 6], |at| at)?;
    mesh.change_order(2)?;
    let place = |&[x, y, z]: &[f64; 3]| {
        let (u, v, radius) = (2.0 * x - 1.0, 2.0 * y - 1.0, 0.42 + 0.18 * z * z);
        let [u, v] = [u * (1.0 - 0.26 * v * v), v * (1.0 - 0.26 * u * u)].map(|w| radius * w);
        let [cos, sin] = circle(z * (0.8 + 0.2 * z));
        [(1.3 + u) * cos, v, (1.3 + u) * sin].map(|w| (w * 1e6).round() / 1e6 + 0.0)
    };
    mesh.set_points(mesh.points().iter().map(place).collect())?;
    for (name, cells) in [("inlet", 0..9), ("bend", 9..45), ("outlet", 45..54)] {
        mesh.add_group(Group::new(name, Entity::Cells, cells.collect()))?;
    }
    Ok(mesh)
}

fn separate_cells(kind: CellKind, points: Vec<[f64; 3]>) -> Result<Mesh> {
    let (nodes, mut mesh) = (points.len(), Mesh::new(3, points)?);
    mesh.add_cells(
        kind,
        (0..nodes as u32).collect(),
        Labels::uniform(1, nodes / kind.node_count()),
    )?;
    Ok(mesh)
}

/// Copies of the reference cell whose nodes are shaken ever harder, up to `most` of their spacing.
fn shaken(kind: CellKind, count: usize, most: f64) -> Result<Mesh> {
    let (reference, dimension) = (kind.reference_nodes(), kind.shape().dimension());
    let noise = grids::shuffled(3 * count * reference.len(), reference.len() as u64);
    let point = |node: usize| {
        let amount = most * (node / reference.len()) as f64 / (count * kind.order()) as f64;
        let shift =
            |axis| amount * (2.0 * f64::from(noise[3 * node + axis]) / noise.len() as f64 - 1.0);
        [0, 1, 2].map(|axis| {
            if axis < dimension {
                reference[node % reference.len()][axis] + shift(axis)
            } else {
                0.0
            }
        })
    };
    separate_cells(kind, (0..count * reference.len()).map(point).collect())
}

/// The report of `check`, whether or not it finds a fault.
fn report(args: &[&OsStr]) -> Result<Value> {
    let output = meshwright()?
        .args(["check", "--json", "--force", "--examples", "1000000"])
        .args(args)
        .output()?;
    serde_json::from_slice(&output.stdout)
        .with_context(|| String::from_utf8_lossy(&output.stderr).into_owned())
}

/// The cells, from 1, that we and Gmsh both call invalid. Fails if the two differ.
fn invalid_cells(mesh: &Mesh, scratch: &Path) -> Result<BTreeSet<u64>> {
    let path = scratch.join("cells.msh");
    fs::write(&path, msh(mesh)?)?;
    let theirs: BTreeSet<u64> =
        serde_json::from_value(json(script("quality.py")?.arg("gmsh").arg(&path))?)?;
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let faults = list(&report(&[path.as_ref()])?["findings"])
        .into_iter()
        .filter(|finding| finding["severity"] == "fault");
    let ours: BTreeSet<_> = faults
        .flat_map(|fault| list(&fault["examples"]))
        .filter_map(|case| case["cells"][0].as_u64())
        .collect();
    let (only_ours, only_theirs) = (&ours - &theirs, &theirs - &ours);
    ensure!(
        ours == theirs,
        "{}: only we refuse {only_ours:?}, only Gmsh {only_theirs:?}",
        mesh.cell(0).kind
    );
    Ok(ours)
}

fn agree_with_gmsh(scratch: &Path) -> Result<()> {
    let mut table =
        Table::new(["kind", "cells", "invalid for both", "of those, positive at all nodes"]);
    for &shape in &Shape::ALL[2..] {
        ensure!(
            invalid_cells(&hidden_fold(shape)?, scratch)?.len() == 1,
            "the folded {shape} passes"
        );
        let incomplete =
            Some(CellKind::incomplete_quadratic(shape)).filter(|kind| kind.is_incomplete());
        for kind in
            [2, 3, 4].into_iter().flat_map(|order| CellKind::new(shape, order)).chain(incomplete)
        {
            let mesh = shaken(kind, 200, 0.9 / kind.order() as f64)?;
            let (invalid, geometry) = (invalid_cells(&mesh, scratch)?, mesh.geometry());
            ensure!((1..200).contains(&invalid.len()), "the {kind} cells are all alike");
            let is_hidden = |&&cell: &&u64| {
                let map = geometry.map(mesh.cell(cell as usize - 1));
                kind.reference_nodes().into_iter().map(|at| map.jacobian(at)).all(|[u, v, w]| {
                    determinant([u, v, if shape.dimension() == 2 { [0.0, 0.0, 1.0] } else { w }])
                        > 0.0
                })
            };
            let hidden = invalid.iter().filter(is_hidden).count();
            table.row([
                kind.to_string(),
                "200".into(),
                invalid.len().to_string(),
                hidden.to_string(),
            ]);
        }
    }
    println!("{table}");
    Ok(())
}

fn agree_with_vtk(scratch: &Path) -> Result<()> {
    let (input, output) = (scratch.join("cells.msh"), scratch.join("quality.vtu"));
    for shape in [Shape::Hex, Shape::Tet] {
        fs::write(&input, msh(&shaken(CellKind::linear(shape), 5000, 1.0)?)?)?;
        let inverted =
            &report(&[input.as_ref(), "--output".as_ref(), output.as_ref()])?["inverted"];
        let difference =
            json(script("quality.py")?.arg("vtk").arg(&output))?.as_f64().unwrap_or(f64::NAN);
        println!(
            "5000 {shape} cells, {inverted} inverted: the scaled Jacobians differ by at most {difference:.1e}"
        );
        ensure!(difference <= 1e-9, "that is more than 1e-9");
    }
    Ok(())
}

/// The whole command, reading included, beside Gmsh's bounds on a mesh that it has already read.
fn bench(scratch: &Path) -> Result<()> {
    let mut table = Table::new(["mesh", "check s", "CPU s", "MB", "Gmsh s", "CPU s", "ratio"]);
    let cases =
        [(Shape::Hex, 100, 1), (Shape::Tet, 55, 1), (Shape::Tet, 55, 2), (Shape::Hex, 40, 2)];
    for (shape, size, order) in cases {
        let grid = if shape == Shape::Hex { grids::hexahedra } else { grids::tetrahedra };
        let mut mesh = grid([size; 3], |at| at)?;
        mesh.change_order(order)?;
        mesh.set_points(mesh.points().iter().copied().map(grids::bend).collect())?;
        let (path, name) =
            (scratch.join("grid.msh"), format!("{} {shape}{order}", mesh.cell_count()));
        fs::write(&path, msh(&mesh)?)?;
        drop(mesh);
        let ours = measure(meshwright()?.arg("check").arg(&path), 3)?;
        let [seconds, cpu]: [f64; 2] =
            serde_json::from_value(json(script("quality.py")?.arg("time").arg(&path))?)?;
        let figures = [
            ours.seconds,
            ours.cpu_seconds,
            ours.peak_bytes as f64 / 1e6,
            seconds,
            cpu,
            seconds / ours.seconds,
        ];
        table.row([name].into_iter().chain(figures.map(|figure| format!("{figure:.2}"))));
    }
    println!("{table}");
    Ok(())
}
