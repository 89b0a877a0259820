//! Chores for XDMF files.

use super::bridges::{bent_cells, check_same, house, kinds, read};
use super::named_sets::{self, add_group, bytes};
use crate::Suite;
use crate::corpus::Entry;
use crate::fixtures::Files;
use crate::grids::{bend, hexahedra, tetrahedra};
use crate::python::script;
use crate::tools::{json, root, run};
use anyhow::{Context, Result, ensure};
use mesh_core::bridge::SideCells;
use mesh_core::{CellKind, Entity, Field, FieldKind, Mesh};
use meshwright::{Encoding, Part, WriteOptions};
use std::path::Path;
use std::process::Command;
use std::{env, fs};

pub(super) const SUITE: Suite = Suite {
    fixtures: &[("xdmf", fixtures)],
    corpus: &[("xdmf", corpus)],
    interop: &[("xdmf-vtk", vtk), ("xdmf-dolfinx", dolfinx)],
    benches: &[],
};

const ENCODINGS: [(&str, Encoding); 2] = [("text", Encoding::Text), ("binary", Encoding::Binary)];

/// Gives a mesh the groups `near` and `far` of its cells, and `floor` of its lowest faces.
fn with_tags(mut mesh: Mesh) -> Result<Mesh> {
    let cells = mesh.cell_count() as u32;
    add_group(&mut mesh, "near", Entity::Cells, (0..cells / 2).collect())?;
    add_group(&mut mesh, "far", Entity::Cells, (cells / 2..cells).collect())?;
    let sides = Vec::from_iter(mesh.match_sides(3).boundary());
    let mut shapes = SideCells::default();
    let mut floor = Vec::new();
    for side in sides {
        let (_, nodes) = shapes.get(&mesh, side.cell, side.side.into());
        if nodes.iter().all(|&node| mesh.points()[node as usize][2] < 0.25) {
            floor.push(shapes.add(&mut mesh, side.cell, side.side.into(), 0)?);
        }
    }
    ensure!(!floor.is_empty(), "there is no floor");
    add_group(&mut mesh, "floor", Entity::Cells, floor)?;
    Ok(mesh)
}

/// Gives a mesh a wind that is its position times the time, over three steps.
fn with_steps(mut mesh: Mesh) -> Result<Mesh> {
    for (time, step) in [0.5, 2., 2.5].into_iter().zip(0..) {
        let values = Vec::from_iter(mesh.points().as_flattened().iter().map(|x| x * time));
        let mut wind = Field::new("wind", Entity::Nodes, 3, values);
        wind.kind = FieldKind::Vector;
        (wind.time, wind.step) = (Some(time), Some(step));
        mesh.add_field(wind)?;
    }
    Ok(mesh)
}

fn fixtures() -> Result<Files> {
    let run = with_steps(with_tags(hexahedra([2; 3], bend)?)?)?;
    let [mut xml, mut heavy] = [Vec::new(), Vec::new()];
    xdmf_mesh::write_with_heavy_data(&run, &mut xml, ("run.h5", &mut heavy), &Default::default())?;
    let mut house = house()?;
    house.reorder_cells(&[5, 6, 7, 8, 2, 3, 4, 1, 0])?;
    house.set_node_ids(None)?;
    house.set_cell_ids(None)?;
    house.take_periodic_links();
    for mut field in house.take_fields() {
        (field.time, field.step) = (None, None);
        house.add_field(field)?;
    }
    Ok(vec![
        ("run.xdmf".into(), xml),
        ("run.h5".into(), heavy),
        ("house.xdmf".into(), bytes(&house, "xdmf")?),
    ])
}

fn corpus(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    named_sets::check_entry(entry, read(&entry.path)?.node_count(), scratch).map(Some)
}

fn write(mesh: &Mesh, path: &Path, encoding: Encoding) -> Result<()> {
    let losses =
        meshwright::write_path(mesh, path, &WriteOptions::default().with_encoding(encoding))?;
    ensure!(losses.is_empty(), "{losses:?}");
    Ok(())
}

/// The last grid that VTK finds in a file at time 2.
fn seen_by_vtk(path: &Path) -> Result<Mesh> {
    let parts = json(script("sets_oracle.py")?.args(["parts", "vtkXdmfReader"]).arg(path))?;
    let last = parts.as_array().and_then(|parts| parts.last()?["path"].as_str());
    read(Path::new(last.context("VTK finds no grid")?))
}

fn vtk(scratch: &Path) -> Result<()> {
    let is_shared = |kind: &CellKind| kind.dimension() == 3 && kind.node_count() != 14;
    let mut mixed = bent_cells(&Vec::from_iter(kinds(2).into_iter().filter(is_shared)))?;
    let mut stress = Field::new(
        "stress",
        Entity::Cells,
        6,
        [11., 12., 22., 13., 23., 33.].repeat(mixed.cell_count()),
    );
    stress.kind = FieldKind::SymmetricMatrix;
    mixed.add_field(stress)?;
    let run = with_steps(with_tags(tetrahedra([3; 3], bend)?)?)?;
    for (name, encoding) in ENCODINGS {
        let path = scratch.join(format!("mixed_{name}.xdmf"));
        write(&mixed, &path, encoding)?;
        let seen = seen_by_vtk(&path)?;
        ensure!(
            seen.cells().eq(mixed.cells()) && seen.points() == mixed.points(),
            "VTK finds other cells"
        );
        let stress = seen.field("stress").context("VTK lacks the stress")?.to_f64();
        ensure!(
            stress[..9] == [11., 12., 13., 12., 22., 23., 13., 23., 33.],
            "VTK finds the stress {stress:?}"
        );

        let path = scratch.join(format!("run_{name}.xdmf"));
        write(&run, &path, encoding)?;
        let seen = seen_by_vtk(&path)?;
        let wind = seen.field("wind").context("VTK lacks the wind")?.to_f64();
        ensure!(*wind == *run.fields()[1].to_f64(), "VTK finds another wind");
        ensure!(seen.measure() == run.measure(), "VTK finds another mesh in the step");
    }
    for (topology, geometry) in [
        (
            "3DCoRectMesh",
            r#""ORIGIN_DXDYDZ"><DataItem Dimensions="3">1 2 3</DataItem><DataItem Dimensions="3">4 5 6</DataItem>"#,
        ),
        (
            "3DRectMesh",
            r#""VXVYVZ"><DataItem Dimensions="4">0 1 3 7</DataItem><DataItem Dimensions="3">0 2 3</DataItem><DataItem Dimensions="2">5 6</DataItem>"#,
        ),
    ] {
        let path = scratch.join(topology).with_extension("xdmf");
        let grid = format!(
            r#"<Topology TopologyType="{topology}" Dimensions="2 3 4"/><Geometry GeometryType={geometry}</Geometry>"#
        );
        fs::write(&path, format!("<Xdmf><Domain><Grid>{grid}</Grid></Domain></Xdmf>"))?;
        check_same(&seen_by_vtk(&path)?, &path, &[Part::Tables], false)?;
    }
    println!(
        "VTK agrees on {} kinds of solid, a tensor and a step, inline and in HDF5; and on two structured grids",
        mixed.cell_count()
    );
    Ok(())
}

/// DOLFINx measures each tag of our file, and then writes the mesh, its tags and a function for us to read.
fn dolfinx(scratch: &Path) -> Result<()> {
    let Some(python) = env::var_os("MESHWRIGHT_DOLFINX") else {
        println!("Not run: MESHWRIGHT_DOLFINX does not name a Python that has DOLFINx.");
        return Ok(());
    };
    let mut meshes = vec![tetrahedra([3; 3], |point| point)?, hexahedra([3; 3], |point| point)?];
    for mut curved in meshes.clone() {
        curved.change_order(2)?;
        curved.set_points(
            curved.points().iter().map(|&[x, y, z]| [x, y, z * (1. + x * y)]).collect(),
        )?;
        meshes.push(curved);
    }
    let mut cases = Vec::new();
    for mesh in meshes {
        let mesh = with_tags(mesh)?;
        for (name, encoding) in ENCODINGS {
            let path = scratch.join(format!("{}_{name}.xdmf", mesh.cell(0).kind));
            write(&with_steps(mesh.clone())?, &path, encoding)?;
            cases.push((mesh.clone(), path));
        }
    }
    let mut command = Command::new(python);
    // One process needs no network.
    command.envs([
        ("FI_PROVIDER", "shm"),
        ("UCX_TLS", "self,sm"),
        ("MPIR_CVAR_CH3_INTERFACE_HOSTNAME", "127.0.0.1"),
    ]);
    command.envs([
        ("OMPI_MCA_pml", "ob1"),
        ("OMPI_MCA_btl", "self"),
        ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ]);
    command
        .arg(root().join("xtask/python/dolfinx_oracle.py"))
        .args(cases.iter().map(|(_, path)| path));
    let answers: serde_json::Value =
        serde_json::from_str(run(&mut command)?.lines().last().unwrap_or_default())?;
    for (number, (mesh, path)) in cases.iter().enumerate() {
        let again = read(&path.with_extension("again.xdmf"))?;
        for group in mesh.groups() {
            let tag = group.tag.unwrap_or(0);
            let ours = measure(mesh, &group.members);
            let theirs = answers[number][tag.to_string()].as_f64().unwrap_or(f64::NAN);
            let back = again
                .groups()
                .iter()
                .find(|own| own.tag == group.tag)
                .context("a tag is missing")?;
            let back = measure(&again, &back.members);
            let is_same = (theirs - ours).abs() < 1e-10 && (back - ours).abs() < 1e-10;
            ensure!(
                is_same,
                "{}: {:?} measures {ours}, in DOLFINx {theirs}, and from it {back}",
                path.display(),
                group.name
            );
        }
        let heat = again.fields().last().context("the function is missing")?;
        let is_right = heat
            .to_f64()
            .iter()
            .zip(again.points())
            .all(|(heat, point)| (heat - 2. * point[0]).abs() < 1e-12);
        ensure!(
            is_right && heat.time == Some(2.) && again.fields().len() == 2,
            "the function has other values"
        );
    }
    println!(
        "DOLFINx agrees on the measure of each tag in {} files, and its copies read the same",
        cases.len()
    );
    Ok(())
}

fn measure(mesh: &Mesh, cells: &[u32]) -> f64 {
    let geometry = mesh.geometry();
    cells.iter().map(|&cell| geometry.measure(mesh.cell(cell as usize)).abs()).sum()
}
