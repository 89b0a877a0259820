//! Chores for Exodus II files.

use super::bridges::{kinds, read};
use super::named_sets::{self, add_group, bytes, judge_with_vtk, with_every_side};
use crate::Suite;
use crate::corpus::Entry;
use crate::fixtures::Files;
use crate::tools::run;
use anyhow::{Result, ensure};
use mesh_core::{CellKind, Entity, Mesh, Shape};
use std::fs;
use std::path::Path;
use std::process::Command;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[("exodus", fixtures)],
    corpus: &[("exodus", corpus)],
    interop: &[("exodus", interop)],
    benches: &[],
};

fn solids() -> Result<Mesh> {
    let linear: Vec<_> = Shape::ALL[4..].iter().copied().map(CellKind::linear).collect();
    let mut mesh = with_every_side(&linear)?;
    add_group(&mut mesh, "probes", Entity::Nodes, vec![3, 1])?;
    mesh.set_node_ids(Some((0..mesh.node_count() as i64).map(|node| 100 - 2 * node).collect()))?;
    mesh.set_comments(vec!["Each solid, with each side a set".into(), "A second line".into()]);
    Ok(mesh)
}

fn fixtures() -> Result<Files> {
    let curved = with_every_side(&[CellKind::new(Shape::Hex, 2)?])?;
    Ok(vec![
        ("solids.exo".into(), bytes(&solids()?, "exodus")?),
        ("hex27.exo".into(), bytes(&curved, "exodus")?),
    ])
}

fn corpus(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    let mesh = read(&entry.path)?;
    for name in entry.get("groups").split(';') {
        let numbered = ["block ", "side set ", "node set "]
            .iter()
            .find_map(|start| name.strip_prefix(start)?.parse().ok());
        let is_there = mesh
            .groups()
            .iter()
            .any(|own| own.name == name || own.name.is_empty() && own.tag == numbered);
        ensure!(is_there, "there is no group {name:?}");
    }
    if entry.get("quirks").contains("CUBIT")
        && entry.get("cells").starts_with("hex")
        && entry.counts("cells").len() == 1
    {
        named_sets::check_as_hopr(&entry.path, scratch)?;
    }
    named_sets::check_entry(entry, mesh.node_count(), scratch).map(Some)
}

fn interop(scratch: &Path) -> Result<()> {
    let path = scratch.join("a.exo");
    // VTK's readers lack the 14-node pyramid, or the 18-node prism.
    let is_shared =
        |kind: &CellKind| kind.dimension() == 3 && ![14, 18].contains(&kind.node_count());
    let mesh = with_every_side(&Vec::from_iter(kinds(2).into_iter().filter(is_shared)))?;
    fs::write(&path, bytes(&mesh, "exodus")?)?;
    for reader in ["vtkExodusIIReader", "vtkIOSSReader"] {
        judge_with_vtk(reader, &mesh, &path)?;
    }
    let copy = scratch.join("copy.exo");
    for flags in
        [&["-k", "classic"][..], &["-k", "cdf5"], &["-k", "nc4"], &["-k", "nc7", "-d", "4", "-s"]]
    {
        run(Command::new("nccopy").args(flags).args([&path, &copy]))?;
        ensure!(read(&copy)? == read(&path)?, "another mesh comes of nccopy {flags:?}");
    }
    println!("netCDF's copies in four other containers read the same");
    Ok(())
}
