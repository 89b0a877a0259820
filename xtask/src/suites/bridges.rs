//! What the chores for Gmsh and VTK share.

use crate::grids::{bend, hexahedra, shuffled, tetrahedra};
use crate::python::script;
use crate::table::Table;
use crate::timing::best_seconds;
use crate::tools::json;
use anyhow::{Context, Result, ensure};
use mesh_core::{CellKind, Entity, Field, FieldKind, Group, Labels, Mesh, PeriodicLink, Shape};
use meshwright::{DiffOptions, Format, Part, ReadOptions, WriteOptions};
use serde_json::{Value, json};
use std::fs;
use std::path::Path;

/// One way to write a format.
pub(super) struct Variant {
    /// The end of a file's name, such as `v22_text.msh`.
    pub name: &'static str,
    pub options: WriteOptions,
}

impl Variant {
    pub fn new(name: &'static str, choose: impl FnOnce(&mut WriteOptions)) -> Self {
        let mut options = WriteOptions::default();
        options.format = Format::for_path(name);
        choose(&mut options);
        Self { name, options }
    }

    /// The file, which must lose nothing.
    pub fn bytes(&self, mesh: &Mesh) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let losses = meshwright::write(mesh, &mut bytes, &self.options)?;
        ensure!(losses.is_empty(), "{}: {losses:?}", self.name);
        Ok(bytes)
    }
}

pub(super) fn read(path: &Path) -> Result<Mesh> {
    Ok(meshwright::read_path(path, &ReadOptions::default())?.mesh)
}

/// Fails unless the file holds the mesh, but for the `ignored` parts.
pub(super) fn check_same(
    mesh: &Mesh,
    path: &Path,
    ignored: &[Part],
    ignore_order: bool,
) -> Result<()> {
    let mut options = DiffOptions::default();
    (options.ignore, options.ignore_order) = (ignored.to_vec(), ignore_order);
    // The tools print fewer digits than a number has.
    options.tolerance = Some(1e-5);
    let differences = meshwright::diff(mesh, &read(path)?, &options);
    ensure!(differences.is_empty(), "{}: {differences:#?}", path.display());
    Ok(())
}

/// A cube with a pyramid on top, a tetrahedron on that and a prism beside it; with some of their
/// sides, overlapping groups, sparse ids, fields and a periodic link.
pub(super) fn house() -> Result<Mesh> {
    let mut points: Vec<_> =
        Shape::Hex.corners().iter().map(|corner| corner.map(f64::from)).collect();
    points.extend([[0.5, 0.5, 1.75], [0.5, -0.5, 1.5], [2.0, 0.0, 0.0], [2.0, 0.0, 1.0]]);
    let mut mesh = Mesh::new(3, points)?;
    let cells: [(_, &[u32]); 9] = [
        (Shape::Point, &[8]),
        (Shape::Line, &[0, 1]),
        (Shape::Quad, &[0, 3, 2, 1]),
        (Shape::Tri, &[1, 2, 10]),
        (Shape::Quad, &[4, 5, 6, 7]),
        (Shape::Hex, &[0, 1, 2, 3, 4, 5, 6, 7]),
        (Shape::Prism, &[1, 10, 2, 5, 11, 6]),
        (Shape::Pyr, &[4, 5, 6, 7, 8]),
        (Shape::Tet, &[4, 5, 8, 9]),
    ];
    cells
        .iter()
        .try_for_each(|&(shape, nodes)| mesh.push_cell(CellKind::linear(shape), nodes, 0))?;
    let groups: [(_, _, _, &[u32]); 4] = [
        ("floor & <sill>", 2, 1, &[2, 3]),
        ("rooms", 3, 1, &[5, 6]),
        ("côté nord", 3, 7, &[5, 7]),
        ("", 3, 9, &[8]),
    ];
    for (name, dimension, tag, members) in groups {
        let mut group = Group::new(name, Entity::Cells, members.to_vec());
        (group.dimension, group.tag) = (Some(dimension), Some(tag));
        mesh.add_group(group)?;
    }
    mesh.set_node_ids(Some((0..12).map(|node| 10 + node * 5 % 12 * 3).collect()))?;
    mesh.set_cell_ids(Some((1..=9).map(|cell| cell * 100).collect()))?;
    let mut wind = Field::new(
        "wind speed",
        Entity::Nodes,
        3,
        (0..36).map(|at| f64::from(at) / 8.0).collect::<Vec<_>>(),
    );
    wind.kind = FieldKind::Vector;
    let heat = Field::new(
        "heat",
        Entity::Cells,
        1,
        (0..9).map(|at| f64::from(at) / 10.0).collect::<Vec<_>>(),
    );
    for mut field in [wind, heat] {
        (field.time, field.step) = (Some(0.25), Some(2));
        mesh.add_field(field)?;
    }
    let mut link = PeriodicLink::new(vec![[4, 0], [5, 1], [6, 2], [7, 3]]);
    link.transform = Some([1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1., 1., 0., 0., 0., 1.]);
    mesh.add_periodic_link(link)?;
    mesh.set_comments(vec!["A house of every shape".into()]);
    Ok(mesh)
}

/// Every kind of cell up to an order.
pub(super) fn kinds(highest: usize) -> Vec<CellKind> {
    let of_shape = |shape| (1..=highest).filter_map(move |order| CellKind::new(shape, order).ok());
    let mut kinds: Vec<_> = Shape::ALL[1..].iter().copied().flat_map(of_shape).collect();
    kinds.extend(
        [Shape::Quad, Shape::Pyr, Shape::Prism, Shape::Hex].map(CellKind::incomplete_quadratic),
    );
    kinds
}

/// One bent cell of each kind, side by side, with its nodes in a random order.
pub(super) fn bent_cells(kinds: &[CellKind]) -> Result<Mesh> {
    let moved = |(kind, shift): (&CellKind, u32)| {
        kind.reference_nodes()
            .into_iter()
            .map(bend)
            .map(move |[x, y, z]| [x + 2.0 * f64::from(shift), y, z])
    };
    let (mut mesh, mut first) = (Mesh::new(3, kinds.iter().zip(0..).flat_map(moved).collect())?, 0);
    for &kind in kinds {
        let end = first + kind.node_count() as u32;
        mesh.add_cells(kind, (first..end).collect(), Labels::uniform(0, 1))?;
        first = end;
    }
    mesh.reorder_nodes(&shuffled(mesh.node_count(), 1))?;
    Ok(mesh)
}

/// Random points inside a reference shape.
pub(super) fn reference_points(shape: Shape) -> Vec<[f64; 3]> {
    let numbers: Vec<_> = shuffled(997, 7).into_iter().map(|n| f64::from(n + 1) / 999.0).collect();
    let is_inside = |&[x, y, z]: &[f64; 3]| match shape {
        Shape::Tri | Shape::Tet => x + y + z < 1.0,
        Shape::Prism => x + y < 1.0,
        Shape::Pyr => x.max(y) + z < 1.0,
        _ => true,
    };
    let flatten = |point: &[f64; 3]| {
        [0, 1, 2].map(|axis| if axis < shape.dimension() { point[axis] } else { 0.0 })
    };
    numbers.as_chunks().0.iter().map(flatten).filter(is_inside).take(12).collect()
}

/// A cell whose node order a tool is to judge.
pub(super) struct Case {
    pub mesh: Mesh,
    pub points: Vec<[f64; 3]>,
}

/// Has a tool map reference points through cells that we write, and through cells that it builds and
/// writes itself, and compares its positions with ours.
pub(super) fn judge_orders(tool: &str, cases: &[(Case, &Variant)], scratch: &Path) -> Result<()> {
    let path =
        |side: &str, index: usize| scratch.join(format!("{side}{index}_{}", cases[index].1.name));
    let mut requests = Vec::new();
    for (index, (Case { mesh, points }, variant)) in cases.iter().enumerate() {
        fs::write(path("ours", index), variant.bytes(mesh)?)?;
        let kind = mesh.cell(0).kind;
        requests.push(json!({
            "ours": path("ours", index), "theirs": path("theirs", index), "points": points,
            "shape": kind.shape().name(), "order": kind.order(), "nodes": kind.node_count(),
            "incomplete": kind.is_incomplete(), "rational": mesh.weights().is_some(),
            "bezier": mesh.basis() == mesh_core::Basis::Bezier,
        }));
    }
    fs::write(scratch.join("cases.json"), Value::from(requests).to_string())?;
    let answers = json(script(tool)?.arg("orders").arg(scratch.join("cases.json")))?;
    let answers: Vec<[Option<Vec<[f64; 3]>>; 2]> = serde_json::from_value(answers)?;
    ensure!(
        answers.len() == cases.len(),
        "the tool answered {} of {} cases",
        answers.len(),
        cases.len()
    );
    let (mut worst, mut counts) = ([0.0f64; 2], [0; 2]);
    for (index, ((case, variant), answer)) in cases.iter().zip(answers).enumerate() {
        for (side, positions) in
            answer.iter().enumerate().filter_map(|(side, all)| Some((side, all.as_ref()?)))
        {
            let theirs = (side == 1).then(|| read(&path("theirs", index))).transpose()?;
            let mesh = theirs.as_ref().unwrap_or(&case.mesh);
            let (map, kind) = (mesh.geometry().map(mesh.cell(0)), case.mesh.cell(0).kind);
            let distance = |(&at, &theirs)| {
                mesh_core::vector::norm(mesh_core::vector::sub(map.position(at), theirs))
            };
            let error = case
                .points
                .iter()
                .zip(positions)
                .map(distance)
                .max_by(f64::total_cmp)
                .context("no points")?;
            let writer = ["us", "the tool"][side];
            ensure!(
                mesh.cell(0).kind == kind && error < 1e-9,
                "{kind} as {} by {writer}: off by {error}",
                variant.name
            );
            (worst[side], counts[side]) = (worst[side].max(error), counts[side] + 1);
        }
    }
    ensure!(counts[0] == cases.len() && counts[1] > 0, "the tool passed over cases");
    println!(
        "{} cells written by us agree to {:.0e}; {} written by the tool to {:.0e}",
        counts[0], worst[0], counts[1], worst[1]
    );
    Ok(())
}

/// Checks that meshio sees the house's points and cells in each variant.
pub(super) fn check_meshio(variants: &[Variant], scratch: &Path) -> Result<()> {
    // meshio wants every cell in exactly one group, and data by kind of cell.
    let mut mesh = house()?;
    drop((mesh.take_groups(), mesh.take_fields(), mesh.take_periodic_links()));
    mesh.set_cell_ids(None)?;
    mesh.set_node_ids(None)?;
    // MSH 4.1 puts the cells of a kind together, and meshio does not look at their tags.
    if variants.iter().any(|variant| variant.options.gmsh.version.is_some()) {
        let mut order: Vec<u32> = (0..mesh.cell_count() as u32).collect();
        order.sort_by_key(|&cell| mesh.cell(cell as usize).block);
        mesh.reorder_cells(&order)?;
    }
    let paths: Vec<_> = variants.iter().map(|variant| scratch.join(variant.name)).collect();
    for (variant, path) in variants.iter().zip(&paths) {
        fs::write(path, variant.bytes(&mesh)?)?;
    }
    let sorted = |cell: mesh_core::Cell| {
        let mut nodes = cell.nodes.to_vec();
        nodes.sort_unstable();
        nodes
    };
    let expected =
        json!({"points": mesh.points(), "cells": mesh.cells().map(sorted).collect::<Vec<_>>()});
    let seen = json(script("bridge_peers.py")?.arg("read").args(&paths))?;
    for (index, variant) in variants.iter().enumerate() {
        ensure!(seen[index] == expected, "meshio sees {} as {}", variant.name, seen[index]);
    }
    println!("meshio reads {} variants", variants.len());
    Ok(())
}

/// Times reading and writing a million cells beside meshio and meshio++, which read our files.
/// Only the variants with `word` in their names take part.
pub(super) fn bench(variants: &[Variant], word: &str, scratch: &Path) -> Result<()> {
    let mut table =
        Table::new(["cells", "file", "job", "ours (s)", "meshio", "meshio++", "times as fast"]);
    for (cells, mesh) in [("hex", hexahedra([100; 3], bend)?), ("tet", tetrahedra([55; 3], bend)?)]
    {
        for Variant { name, options } in
            variants.iter().filter(|variant| variant.name.contains(word))
        {
            let path = scratch.join(name);
            let mut copies = (0..).map(|copy| scratch.join(format!("{copy}_{name}")));
            let write = best_seconds(3, || {
                Ok(meshwright::write_path(&mesh, copies.next().unwrap_or_default(), options)?)
            })?;
            fs::rename(scratch.join(format!("0_{name}")), &path)?;
            let read = best_seconds(3, || read(&path))?;
            let peers = json(script("bridge_peers.py")?.arg("time").arg(&path))?;
            for (job, ours) in [("read", read), ("write", write)] {
                let theirs = ["meshio", "meshioplusplus"]
                    .map(|peer| peers[peer][job].as_f64().unwrap_or(f64::NAN));
                let figures = [ours, theirs[0], theirs[1]].map(|seconds| {
                    if seconds.is_nan() { "slower".into() } else { format!("{seconds:.3}") }
                });
                let ratio = format!("{:.1}", theirs[0].min(theirs[1]) / ours);
                table.row(
                    [cells, name, job].map(String::from).into_iter().chain(figures).chain([ratio]),
                );
            }
            fs::read_dir(scratch)?.try_for_each(|entry| fs::remove_file(entry?.path()))?;
        }
    }
    print!("{table}");
    Ok(())
}
