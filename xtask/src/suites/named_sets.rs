//! What the chores for Abaqus, CGNS, Exodus and XDMF share.

use super::bridges::read;
use crate::corpus::Entry;
use crate::python::script;
use crate::tools::{json, meshwright, run};
use anyhow::{Context, Result, ensure};
use mesh_core::{Entity, Field, Group, Mesh};
use meshwright::{Format, WriteOptions};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

/// A file that must lose nothing.
pub(super) fn bytes(mesh: &Mesh, format: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let losses = meshwright::write(
        mesh,
        &mut bytes,
        &WriteOptions::default().with_format(Format::named(format)),
    )?;
    ensure!(losses.is_empty(), "{format}: {losses:?}");
    Ok(bytes)
}

pub(super) fn add_group(
    mesh: &mut Mesh,
    name: &str,
    entity: Entity,
    members: Vec<u32>,
) -> Result<()> {
    let mut group = Group::new(name, entity, members);
    group.tag = Some(10 * (mesh.groups().len() as i64 + 1));
    Ok(mesh.add_group(group)?)
}

/// Bent cells of these kinds, each a group; a group for each of their sides; and a field over two steps.
pub(super) fn with_every_side(kinds: &[mesh_core::CellKind]) -> Result<Mesh> {
    let mut mesh = super::bridges::bent_cells(kinds)?;
    for (kind, cell) in kinds.iter().zip(0..) {
        add_group(&mut mesh, &kind.to_string(), Entity::Cells, vec![cell])?;
    }
    let mut sides = mesh_core::bridge::SideCells::default();
    for (kind, cell) in kinds.iter().zip(0..) {
        for side in 0..kind.shape().sides().len() {
            let face = sides.add(&mut mesh, cell, side, 0)?;
            add_group(&mut mesh, &format!("{kind}_side{side}"), Entity::Cells, vec![face])?;
        }
    }
    for (step, time) in [(0, 0.5), (1, 2.)] {
        let on_nodes = Vec::from_iter(mesh.points().iter().map(|point| point[0] * time));
        let mut on_cells = Field::new("load", Entity::Cells, 1, vec![time; kinds.len()]);
        on_cells.subset = Some((0..kinds.len() as u32).collect());
        for mut field in [Field::new("heat", Entity::Nodes, 1, on_nodes), on_cells] {
            (field.time, field.step) = (Some(time), Some(step));
            mesh.add_field(field)?;
        }
    }
    Ok(mesh)
}

/// Has one of VTK's readers open a file of [`with_every_side`]. Each of its solids must have the measure that
/// we find, which depends on the order of its nodes; each side its corners; and the last step its values.
pub(super) fn judge_with_vtk(reader: &str, mesh: &Mesh, path: &Path) -> Result<()> {
    let parts = json(script("sets_oracle.py")?.args(["parts", reader]).arg(path))?;
    let parts = parts.as_array().context("no parts")?;
    let mut measure = 0.;
    let mut faces = BTreeMap::new();
    for part in parts {
        let seen = read(Path::new(part["path"].as_str().context("no path")?))?;
        if seen.dimension() < 3 {
            faces.insert(part["name"].as_str().unwrap_or_default(), seen);
            continue;
        }
        measure += seen.measure();
        let values = |name: &str| {
            Ok::<_, anyhow::Error>(
                seen.field(name).with_context(|| format!("{reader} lacks {name}"))?.to_f64(),
            )
        };
        let is_right = |(heat, point): (&f64, &[f64; 3])| (heat - 2. * point[0]).abs() < 1e-5;
        ensure!(
            values("heat")?.iter().zip(seen.points()).all(is_right),
            "{reader} finds other values on nodes"
        );
        ensure!(
            values("load")?.iter().all(|&load| load == 2.),
            "{reader} finds other values on cells"
        );
    }
    ensure!(
        (measure / mesh.measure() - 1.).abs() < 1e-5,
        "{reader} finds the volume {measure}, not {}",
        mesh.measure()
    );
    let corners = |mesh: &Mesh, cell: usize| -> BTreeSet<_> {
        mesh.cell(cell)
            .corners()
            .iter()
            .map(|&node| mesh.points()[node as usize].map(|x| (x as f32).to_bits()))
            .collect()
    };
    let sides: Vec<_> = mesh.groups().iter().filter(|group| group.name.contains("_side")).collect();
    for group in &sides {
        let seen =
            faces.get(&*group.name).with_context(|| format!("{reader} lacks {}", group.name))?;
        ensure!(
            corners(seen, 0) == corners(mesh, group.members[0] as usize),
            "{reader} finds {} elsewhere",
            group.name
        );
    }
    println!("{reader} agrees on the volume, the last step and {} named sides", sides.len());
    Ok(())
}

/// Compares a published file with its manifest, and takes it through its own format, `.hexz` and HOPR.
/// `stored_nodes` counts them before any are joined.
pub(super) fn check_entry(entry: &Entry, stored_nodes: usize, scratch: &Path) -> Result<String> {
    ensure!(stored_nodes as f64 == entry.number("nodes")?, "there are {stored_nodes} nodes");
    entry.check_measure(&entry.info()?)?;
    let mesh = read(&entry.path)?;
    let mut counts = BTreeMap::new();
    for block in mesh.blocks().iter().filter(|block| block.kind().dimension() == mesh.dimension()) {
        let kind = block.kind().to_string();
        *counts.entry(kind.split('_').next().unwrap_or_default().to_owned()).or_default() +=
            block.len() as u64;
    }
    ensure!(counts == entry.counts("cells"), "the cells are {counts:?}");
    let steps = mesh.fields().iter().filter_map(|field| field.step).collect::<BTreeSet<_>>().len();
    ensure!(steps == 0 || steps as f64 == entry.number("steps")?, "there are {steps} steps");

    let copy = scratch.join("own").with_extension(entry.path.extension().unwrap_or_default());
    let losses = meshwright::write_path(&mesh, &copy, &WriteOptions::default())?;
    ensure!(losses.is_empty(), "{losses:?}");
    let differences = meshwright::diff(&mesh, &read(&copy)?, &Default::default());
    ensure!(differences.is_empty(), "{differences:?}");
    let share = check_archive(entry, scratch)?;
    Ok(format!("{} groups, {} fields, {share:.2} of xz", mesh.groups().len(), mesh.fields().len()))
}

/// Checks that a file comes back from its archive, with those that the manifest says it needs. Returns the size
/// of the archive as a share of what `xz -6` makes of them.
fn check_archive(entry: &Entry, scratch: &Path) -> Result<f64> {
    let others = entry.get("quirks").rsplit_once("needs ").unwrap_or_default().1.split_whitespace();
    let mut files = vec![entry.path.clone()];
    files.extend(others.map(|name| entry.path.with_file_name(name)).filter(|own| own.is_file()));
    let archive = scratch.join("a.hexz");
    let restored = scratch.join("restored");
    fs::create_dir(&restored)?;
    let again = |file: &Path| restored.join(file.file_name().unwrap_or_default());
    run(meshwright()?.arg("compress").args([&entry.path, &archive]))?;
    run(meshwright()?.arg("decompress").args([&archive, &again(&entry.path)]))?;
    let mut packed = 0;
    for file in &files {
        ensure!(fs::read(again(file))? == fs::read(file)?, "{} comes back changed", file.display());
        packed += Command::new("xz").args(["-6", "-c"]).arg(file).output()?.stdout.len();
    }
    run(meshwright()?.arg("diff").args([&entry.path, &archive]))?;
    Ok(archive.metadata()?.len() as f64 / packed as f64)
}

/// Converts a file to HOPR in one command, and checks the result.
pub(super) fn check_as_hopr(path: &Path, scratch: &Path) -> Result<()> {
    let hopr = scratch.join("a_mesh.h5");
    run(meshwright()?.arg("convert").args([path, &hopr]))?;
    run(meshwright()?.arg("check").arg(&hopr)).map(drop)
}
