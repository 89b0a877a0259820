//! The small run that the manual works on: a duct, six steps of a made-up flow, and a solver's files.

use crate::fixtures::Files;
use crate::{Suite, grids};
use anyhow::Result;
use mesh_core::{CellKind, Entity, Field, FieldKind, Group, Mesh, Shape};
use meshwright::{Format, WriteOptions};
use vtk_mesh::Collection;

pub(super) const SUITE: Suite =
    Suite { fixtures: &[("run", generate)], corpus: &[], interop: &[], benches: &[] };

const STEPS: u32 = 6;

fn generate() -> Result<Files> {
    let cube = grids::tetrahedra([10, 5, 5], |point| point)?;
    let mut solid = cube.clone();
    solid.set_points(cube.points().iter().copied().map(narrow).collect())?;
    let mut files = vec![("duct.msh".to_owned(), bytes(&with_groups(&cube, &solid)?, "gmsh")?)];
    let mut list = Collection::default();
    let mut log = String::new();
    for step in 0..STEPS {
        let time = f64::from(step) / 8.0;
        let name = format!("flow_{step}.vtu");
        files.push((name.clone(), bytes(&with_flow(&cube, &solid, time)?, "vtu")?));
        log += &format!("step {step}, time {time:.3}: wrote {name}\n");
        list.files.push((Some(time), name));
    }
    let mut text = Vec::new();
    list.write(&mut text)?;
    files.push(("flow.pvd".into(), text));
    files.push(("solver.log".into(), log.into()));
    files.push(("parameters.ini".into(), format!("mesh = duct.msh\nsteps = {STEPS}\n").into()));
    Ok(files)
}

fn bytes(mesh: &Mesh, format: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let options = WriteOptions::default().with_format(Format::named(format));
    meshwright::write(mesh, &mut bytes, &options)?;
    Ok(bytes)
}

/// The duct's width along its length, which is narrowest in the middle.
fn width(along: f64) -> f64 {
    1.0 - 1.2 * along * (1.0 - along)
}

fn narrow([u, v, w]: [f64; 3]) -> [f64; 3] {
    [2.0 * u, (v - 0.5) * width(u), (w - 0.5) * width(u)].map(|x| (x * 1e6).round() / 1e6)
}

fn with_groups(cube: &Mesh, solid: &Mesh) -> Result<Mesh> {
    let mut mesh = solid.clone();
    let mut groups = [("inlet", Vec::new()), ("outlet", Vec::new()), ("wall", Vec::new())];
    for cell in cube.cells() {
        for side in Shape::Tet.sides() {
            let nodes: Vec<u32> = side.iter().map(|&corner| cell.nodes[corner]).collect();
            let lies_on = |face: &usize| {
                nodes
                    .iter()
                    .all(|&node| cube.points()[node as usize][face / 2] == (face % 2) as f64)
            };
            if let Some(face) = (0..6).find(lies_on) {
                groups[face.min(2)].1.push(mesh.cell_count() as u32);
                mesh.push_cell(CellKind::linear(Shape::Tri), &nodes, 0)?;
            }
        }
    }
    for (name, members) in groups {
        mesh.add_group(Group::new(name, Entity::Cells, members))?;
    }
    mesh.add_group(Group::new("fluid", Entity::Cells, (0..cube.cell_count() as u32).collect()))?;
    Ok(mesh)
}

/// A pulse that travels down the duct. It uses no function of the maths library, which may differ between platforms.
fn with_flow(cube: &Mesh, solid: &Mesh, time: f64) -> Result<Mesh> {
    let mut pressure = Vec::new();
    let mut velocity = Vec::new();
    for &[u, v, w] in cube.points() {
        let pulse = 1.0 / (1.0 + 20.0 * (u - time) * (u - time));
        let speed = 16.0 * v * (1.0 - v) * w * (1.0 - w) * (1.0 + pulse) / (width(u) * width(u));
        let slope = 0.6 * (2.0 * u - 1.0);
        pressure.push(3.0 - 2.0 * u + pulse - 0.05 * speed * speed);
        velocity.extend([speed, speed * slope * (v - 0.5), speed * slope * (w - 0.5)]);
    }
    let mut mesh = solid.clone();
    mesh.add_field(Field::new("pressure", Entity::Nodes, 1, pressure))?;
    let mut velocity = Field::new("velocity", Entity::Nodes, 3, velocity);
    velocity.kind = FieldKind::Vector;
    mesh.add_field(velocity)?;
    Ok(mesh)
}
