//! Chores for Abaqus and CalculiX input files.

use super::bridges::{bent_cells, kinds, read};
use super::named_sets::{self, add_group, bytes, with_every_side};
use crate::Suite;
use crate::corpus::Entry;
use crate::fixtures::Files;
use crate::python::script;
use crate::tools::{json, run};
use anyhow::{Context, Result, ensure};
use mesh_core::bridge::vtk_positions;
use mesh_core::vector::{add, cross, distance, dot, scale, sub, unit};
use mesh_core::{Cell, CellKind, Entity, Mesh, Shape};
use serde_json::json;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[("abaqus", fixtures)],
    corpus: &[("abaqus", corpus)],
    interop: &[("abaqus-calculix", calculix), ("abaqus-gmsh", gmsh), ("abaqus-meshio", meshio)],
    benches: &[],
};

/// Two bricks side by side, of which the second is shifted and then turned.
const ASSEMBLY: &str = "\
** Two instances of one part
*Heading
Bricks
*Part, name=Brick
*Node, input=brick.nodes
*Element, type=C3D8R, elset=Clay
1, 1, 2, 3, 4,
5, 6, 7, 8
*Nset, nset=Base, generate
1, 4
*End Part
*Assembly, name=Wall
*Instance, name=Left, part=Brick
*End Instance
*Instance, name=Right, part=Brick
3., 0., 0.
3., 0., 0., 3., 0., 1., 90.
*End Instance
*Elset, elset=_Top_S2, internal, instance=Right
1,
*Surface, type=ELEMENT, name=Top
_Top_S2, S2
Left.Clay, S2
*Nset, nset=Probes
Left.7, Right.Base
*End Assembly
*Material, name=Clay
*Elastic
14e9, 0.2
";

/// One bent cell of each kind and a set for each side, with coordinates that fit a field.
fn with_surfaces(kinds: &[CellKind]) -> Result<Mesh> {
    let mut mesh = with_every_side(kinds)?;
    mesh.take_fields();
    let points = mesh.points().iter().map(|point| point.map(|x| (x * 1e9).round() / 1e9));
    mesh.set_points(points.collect())?;
    add_group(&mut mesh, "probes", Entity::Nodes, vec![3, 1])?;
    Ok(mesh)
}

/// The solids that both solvers have.
fn common_solids() -> Vec<CellKind> {
    let shapes = [Shape::Tet, Shape::Prism, Shape::Hex];
    [shapes.map(CellKind::linear), shapes.map(CellKind::incomplete_quadratic)].concat()
}

fn fixtures() -> Result<Files> {
    let mut solids = with_surfaces(&common_solids())?;
    solids
        .set_node_ids(Some((0..solids.node_count() as i64).map(|node| 200 - 2 * node).collect()))?;
    solids.set_comments(vec!["Each solid, with each side a surface".into()]);
    let node = |([x, y, z], id): (&[u8; 3], u8)| format!("{id}, {}., {y}., {z}.\n", 2 * x);
    let nodes: String = Shape::Hex.corners().iter().zip(1..).map(node).collect();
    Ok(vec![
        ("solids.inp".into(), bytes(&solids, "abaqus")?),
        ("assembly.inp".into(), ASSEMBLY.into()),
        ("brick.nodes".into(), nodes.into()),
    ])
}

fn corpus(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    let mesh = read(&entry.path)?;
    for name in entry.get("groups").split(';').filter(|&name| name != "-") {
        let is_named =
            |own: &str| own.eq_ignore_ascii_case(name) || own.ends_with(&format!(".{name}"));
        ensure!(mesh.groups().iter().any(|own| is_named(&own.name)), "there is no group {name:?}");
    }
    if entry.get("cells").starts_with("hex1") && entry.get("quirks").contains("surfaces") {
        named_sets::check_as_hopr(&entry.path, scratch)?;
    }
    named_sets::check_entry(entry, mesh.node_count(), scratch).map(Some)
}

/// The rows of numbers under each heading of CalculiX's results that starts so.
fn results(text: &str, heading: &str) -> Vec<Vec<f64>> {
    let row = |rest: &str| {
        let line = rest.lines().skip(1).find(|line| !line.trim().is_empty()).unwrap_or_default();
        line.split_whitespace().filter_map(|word| word.parse().ok()).collect()
    };
    text.split(heading).skip(1).map(row).collect()
}

/// The middle of a face's corners, and its normal.
fn centre_and_normal(mesh: &Mesh, face: Cell) -> [[f64; 3]; 2] {
    let corners = Vec::from_iter(face.corners().iter().map(|&node| mesh.points()[node as usize]));
    let sum = corners.iter().copied().fold([0.; 3], add);
    let normal = cross(sub(corners[2], corners[0]), sub(corners[corners.len() - 1], corners[1]));
    [scale(1. / corners.len() as f64, sum), unit(normal)]
}

/// CalculiX includes our file, and prints the volume of each set and the place of each surface.
fn calculix(scratch: &Path) -> Result<()> {
    let solids = common_solids();
    let mesh = with_surfaces(&solids)?;
    fs::write(scratch.join("mesh.inp"), bytes(&mesh, "abaqus")?)?;
    let surfaces = Vec::from_iter(mesh.groups().iter().filter(|own| own.name.contains("_side")));
    let mut deck = format!(
        "*INCLUDE, INPUT=mesh.inp\n*NSET, NSET=all, GENERATE\n1, {}\n*MATERIAL, NAME=steel\n*ELASTIC\n2e5, 0.3\n",
        mesh.node_count()
    );
    for kind in &solids {
        writeln!(deck, "*SOLID SECTION, ELSET={kind}, MATERIAL=steel")?;
    }
    writeln!(deck, "*STEP\n*STATIC\n*BOUNDARY\nall, 1, 3, 0.001")?;
    for kind in &solids {
        writeln!(deck, "*EL PRINT, ELSET={kind}, TOTALS=ONLY\nEVOL")?;
    }
    for (number, surface) in surfaces.iter().enumerate() {
        writeln!(deck, "*SECTION PRINT, SURFACE={}, NAME=s{number}\nSOF", surface.name)?;
    }
    fs::write(scratch.join("job.inp"), deck + "*END STEP\n")?;
    let log = run(Command::new("ccx").arg("job").current_dir(scratch))?;
    let text = fs::read_to_string(scratch.join("job.dat"))?;
    let volumes = results(&text, "total volume");
    let places = results(&text, "center of gravity and mean normal");
    ensure!(volumes.len() == solids.len() && places.len() == surfaces.len(), "{log}{text}");
    let mut worst = 0f64;
    for (kind, theirs) in solids.iter().zip(volumes) {
        let ours = bent_cells(&[*kind])?.measure();
        let error = (theirs.first().context("no volume")? / ours - 1.).abs();
        // Its rules for prisms and tetrahedra are not exact on bent cells.
        ensure!(error < 2e-3, "CalculiX finds the volume {theirs:?} for {kind}, not {ours}");
        worst = worst.max(error);
    }
    for (surface, theirs) in surfaces.iter().zip(places) {
        let [centre, normal] = centre_and_normal(&mesh, mesh.cell(surface.members[0] as usize));
        let &[their_centre, their_normal] = theirs.as_chunks().0 else { anyhow::bail!("{text}") };
        let is_same =
            distance(centre, their_centre) < 0.1 && dot(normal, unit(their_normal)) > 0.95;
        ensure!(
            is_same,
            "CalculiX finds {} at {theirs:?}, not {centre:?} {normal:?}",
            surface.name
        );
    }
    println!(
        "CalculiX agrees on {} volumes to {worst:.0e}, and on the places and normals of {} surfaces",
        solids.len(),
        surfaces.len()
    );
    Ok(())
}

/// Gmsh converts cells of every kind that it shares with the format, and we read the same nodes in each.
fn gmsh(scratch: &Path) -> Result<()> {
    let mut shared = kinds(2);
    shared.retain(|kind| ![13, 14, 18].contains(&kind.node_count()));
    shared.sort_by_key(|kind| (kind.order(), kind.is_incomplete()));
    let [source, target] = ["a.msh", "a.inp"].map(|name| scratch.join(name));
    // It gives all cells of one shape the same type.
    for alike in
        shared.chunk_by(|a, b| (a.order(), a.is_incomplete()) == (b.order(), b.is_incomplete()))
    {
        let mesh = bent_cells(alike)?;
        fs::write(&source, bytes(&mesh, "gmsh")?)?;
        run(script("sets_oracle.py")?.arg("gmsh").args([&source, &target]))?;
        let seen = read(&target)?;
        for Cell { kind, nodes, .. } in mesh.cells() {
            let theirs = seen.block(kind).with_context(|| format!("there is no {kind}"))?;
            let is_near = |(&ours, &theirs): (&u32, &u32)| {
                distance(mesh.points()[ours as usize], seen.points()[theirs as usize]) < 1e-9
            };
            ensure!(nodes.iter().zip(theirs.nodes()).all(is_near), "{kind} has other nodes");
        }
    }
    println!("{} kinds of cell that Gmsh writes have their nodes in place", shared.len());
    Ok(())
}

fn meshio(scratch: &Path) -> Result<()> {
    // meshio cannot build its own 15-node prism.
    let solids = Vec::from_iter(common_solids().into_iter().filter(|kind| kind.node_count() != 15));
    let mesh = with_surfaces(&solids)?;
    let path = scratch.join("a.inp");
    fs::write(&path, bytes(&mesh, "abaqus")?)?;
    let seen = json(script("sets_oracle.py")?.args(["meshio", "abaqus"]).arg(&path))?;
    let row =
        |cell: Cell| Vec::from_iter(vtk_positions(cell.kind).into_iter().map(|at| cell.nodes[at]));
    let sets: serde_json::Value = solids.iter().map(|kind| (kind.to_string(), 1)).collect();
    let expected = json!({
        "points": mesh.points(),
        "cells": Vec::from_iter(mesh.cells().take(solids.len()).map(row)),
        "node sets": {"probes": [3, 1]},
        "cell sets": sets,
    });
    ensure!(seen == expected, "meshio sees {seen}");
    println!("meshio reads the same points, cells and sets");
    Ok(())
}
