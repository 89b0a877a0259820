//! Chores for CGNS files.

mod adf;
mod zones;

use super::bridges::{bent_cells, kinds, read};
use super::named_sets::{self, add_group, bytes, judge_with_vtk, with_every_side};
use crate::Suite;
use crate::corpus::Entry;
use crate::fixtures::Files;
use crate::python::script;
use crate::tools::run;
use anyhow::{Result, ensure};
use mesh_core::{CellKind, Entity, Mesh, PeriodicLink, Shape};
use std::fs;
use std::path::Path;
use std::process::Command;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[("cgns", fixtures)],
    corpus: &[("cgns", corpus)],
    interop: &[("cgns", interop)],
    benches: &[],
};

/// Two cubes as polyhedra, with a named floor, periodic along x.
fn polyhedra() -> Result<Mesh> {
    let cubes = crate::grids::hexahedra([2, 1, 1], |at| at)?;
    let mut mesh = Mesh::new(3, cubes.points().to_vec())?;
    mesh.push_polygon(&[0, 3, 4, 1], 0)?;
    for cube in cubes.cells() {
        let mut faces = Vec::new();
        cubes.for_each_side(cube, |face| faces.push(face.to_vec()));
        mesh.push_polyhedron(faces.iter().map(Vec::as_slice), 0)?;
    }
    add_group(&mut mesh, "floor", Entity::Cells, vec![0])?;
    add_group(&mut mesh, "a/b: a name that is longer than CGNS allows", Entity::Nodes, vec![0, 5])?;
    mesh.add_periodic_link(PeriodicLink::new(vec![[2, 0], [5, 3], [8, 6], [11, 9]]))?;
    Ok(mesh)
}

fn fixtures() -> Result<Files> {
    Ok(vec![
        ("tet4.cgns".into(), bytes(&with_every_side(&[CellKind::new(Shape::Tet, 4)?])?, "cgns")?),
        ("polyhedra.cgns".into(), bytes(&polyhedra()?, "cgns")?),
        ("blocks_adf.cgns".into(), adf::file(&zones::blocks())),
        ("mixed_adf.cgns".into(), adf::file(&zones::mixed())),
    ])
}

fn corpus(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    let apart = cgns_mesh::ReadOptions::default().with_keep_zones_apart(true);
    let stored = cgns_mesh::read_path(&entry.path, &apart)?.mesh.node_count();
    let loaded = cgns_mesh::read_path(&entry.path, &Default::default())?;
    let mesh = &loaded.mesh;
    if let Some((_, rest)) = entry.get("quirks").split_once("merges the joins to ") {
        // Gmsh also merges one pair of the wing's nodes that merely lie close.
        let theirs: usize = rest.split(' ').next().unwrap_or_default().parse()?;
        let ours = mesh.node_count();
        ensure!((theirs..=theirs + 1).contains(&ours), "{ours} nodes are left");
    }
    // The manifest lacks the names that only a patch's family, or Gmsh's physical group, gives.
    let is_renamed = loaded.warnings.iter().any(|warning| warning.contains("their families"));
    let is_listed = |name: &str| entry.get("groups").split(';').any(|own| own == name);
    let boundaries = mesh
        .groups()
        .iter()
        .filter(|own| own.dimension.map(usize::from) == Some(mesh.dimension() - 1));
    let names: Vec<_> = boundaries.map(|group| &*group.name).collect();
    let are_listed = is_renamed || names.iter().all(|name| is_listed(name));
    ensure!(!names.is_empty() && are_listed, "the boundaries are {names:?}");
    if mesh.dimension() == 3 && !mesh.has_polytopes() {
        named_sets::check_as_hopr(&entry.path, scratch)?;
    }
    named_sets::check_entry(entry, stored, scratch).map(Some)
}

fn interop(scratch: &Path) -> Result<()> {
    let solids =
        |highest| Vec::from_iter(kinds(highest).into_iter().filter(|kind| kind.dimension() == 3));
    let path = scratch.join("a.cgns");
    let copy = scratch.join("copy.cgns");
    let mut files = fixtures()?;
    files.push(("every kind".into(), bytes(&with_every_side(&solids(4))?, "cgns")?));
    for (name, bytes) in &files {
        fs::write(&path, bytes)?;
        if !name.contains("adf") {
            let report = run(Command::new("cgnscheck").arg(&path))?;
            ensure!(
                report.contains("checking complete") && !report.contains("ERROR"),
                "{name}: {report}"
            );
            run(Command::new("cgnsconvert").args(["-a", "-f"]).args([&path, &copy]))?;
            ensure!(read(&copy)? == read(&path)?, "{name} is another mesh as ADF");
        }
    }
    println!("cgnscheck finds no error, and cgnsconvert's ADF copies read the same");

    // VTK lacks curved pyramids.
    let mesh = with_every_side(&Vec::from_iter(
        solids(2).into_iter().filter(|kind| ![13, 14].contains(&kind.node_count())),
    ))?;
    fs::write(&path, bytes(&mesh, "cgns")?)?;
    judge_with_vtk("vtkCGNSReader", &mesh, &path)?;

    // Gmsh lacks the 13-node pyramid, and prisms above order 2.
    let known = Vec::from_iter(
        solids(4).into_iter().filter(|kind| ![13, 40, 75].contains(&kind.node_count())),
    );
    let mut mesh = bent_cells(&known)?;
    // Gmsh writes one section for each shape of an entity, whatever the orders.
    for (kind, cell) in known.iter().zip(0..) {
        add_group(&mut mesh, &kind.to_string(), Entity::Cells, vec![cell])?;
    }
    for (from, to) in [("cgns", "msh"), ("msh", "cgns")] {
        let [ours, theirs] = [("ours", from), ("theirs", to)]
            .map(|(stem, own)| scratch.join(stem).with_extension(own));
        meshwright::write_path(&mesh, &ours, &Default::default())?;
        run(script("sets_oracle.py")?.arg("gmsh").args([&ours, &theirs]))?;
        let seen = read(&theirs)?;
        for kind in &known {
            let points = |mesh: &Mesh| {
                Some(Vec::from_iter(
                    mesh.block(*kind)?.nodes().iter().map(|&node| mesh.points()[node as usize]),
                ))
            };
            ensure!(
                points(&seen) == points(&mesh),
                "Gmsh orders a {kind} otherwise from {from} to {to}"
            );
        }
    }
    println!("Gmsh agrees on the nodes of {} kinds of solid, in both directions", known.len());
    Ok(())
}
