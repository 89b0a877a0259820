//! Each edit beside the VTK filter that does most nearly the same, on a mesh in memory.

use crate::grids::{bend, hexahedra, tetrahedra};
use crate::python::script;
use crate::table::Table;
use crate::tools::run;
use anyhow::Result;
use mesh_core::{CellKind, Entity, Field, FieldKind, Labels, Mesh, Shape};
use meshwright::{Edits, Encoding, WriteOptions};
use std::path::Path;
use std::time::Instant;

/// Along each axis, for about two million cells.
const HEXAHEDRA: usize = 126;
const TETRAHEDRA: usize = 70;
const QUADRILATERALS: usize = 1414;

/// Makes a mesh of an eighth of the cells, or of all.
type Maker = fn(bool) -> Result<Mesh>;

pub(super) fn against_vtk(scratch: &Path) -> Result<()> {
    let none = Edits::default;
    let motion = none().with_scale([2.; 3]).with_rotate([0., 0., 1.], 30.).with_translate([1.; 3]);
    let of_solids =
        [("--keep", none().with_keep(["1"])), ("--boundary", none().with_boundary(true))];
    let of_hexahedra = [
        ("--top-cells", none().with_top_cells(true)),
        ("--prune", none().with_prune(true)),
        ("--scale --rotate --translate", motion),
    ];
    let split = [("--split-hex", none().with_split_hex(true))];
    let merge = vec![("--merge-nodes", none().with_merge_nodes(1e-9))];
    let cases: [(&str, Maker, Vec<_>); 5] = [
        ("hexahedra", hex_block, [&of_solids[..], &of_hexahedra].concat()),
        ("tetrahedra", tet_block, [&of_solids[..], &split].concat()),
        ("hexahedra in slabs", slabs, merge.clone()),
        ("tetrahedra, each apart", apart, merge),
        ("quadrilaterals", plate, vec![("--extrude", none().with_extrude(1., 1))]),
    ];
    let mut table =
        Table::new(["edit", "mesh", "seconds", "VTK's filter", "seconds", "ratio", "growth"]);
    for (name, make, edits) in cases {
        let small = with_fields(make(true)?)?;
        let mesh = with_fields(make(false)?)?;
        let file = scratch.join("mesh.vtu");
        meshwright::write_path(
            &mesh,
            &file,
            &WriteOptions::default().with_encoding(Encoding::Binary),
        )?;
        let flags = edits.iter().map(|(flags, _)| flags);
        let peers: Vec<(String, f64)> =
            serde_json::from_str(&run(script("edit_peers.py")?.arg(&file).args(flags))?)?;
        for ((flags, edits), (filter, theirs)) in edits.iter().zip(peers) {
            let ours = seconds(&mesh, edits)?;
            let growth = ours / seconds(&small, edits)?;
            let [ours, theirs, ratio] = [ours, theirs, ours / theirs].map(|x| format!("{x:.3}"));
            let growth = format!("{growth:.1}");
            table.row([*flags, name, &ours, &filter, &theirs, &ratio, &growth]);
        }
    }
    println!(
        "{table}\nGrowth is the time for these two million cells over that for an eighth of them."
    );
    Ok(())
}

/// The best of three runs, each on a fresh copy.
fn seconds(mesh: &Mesh, edits: &Edits) -> Result<f64> {
    let mut best = f64::INFINITY;
    for _ in 0..3 {
        let mut copy = mesh.clone();
        let start = Instant::now();
        edits.apply(&mut copy)?;
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok(best)
}

fn size(side: usize, is_small: bool) -> [usize; 3] {
    [if is_small { side / 2 } else { side }; 3]
}

/// Adds a vector on the nodes, and on the cells their labels, by which VTK selects.
fn with_fields(mut mesh: Mesh) -> Result<Mesh> {
    let mut velocity = Field::new("u", Entity::Nodes, 3, mesh.points().as_flattened().to_vec());
    velocity.kind = FieldKind::Vector;
    mesh.add_field(velocity)?;
    let regions: Vec<_> = mesh.cells().map(|cell| cell.label as f64).collect();
    mesh.add_field(Field::new("region", Entity::Cells, 1, regions))?;
    Ok(mesh)
}

/// The solids in two regions, with one spare node and faces on the border.
fn furnished(solids: &Mesh) -> Result<Mesh> {
    let mut mesh = Mesh::new(3, [&[[9.; 3]], solids.points()].concat())?;
    let block = &solids.blocks()[0];
    let labels = (0..block.len()).map(|row| 1 + i64::from(2 * row >= block.len()));
    mesh.add_cells(
        block.kind(),
        block.nodes().iter().map(|node| node + 1).collect(),
        labels.collect(),
    )?;
    let sides =
        Vec::from_iter((0..block.kind().shape().sides().len()).map(|at| block.kind().side(at)));
    for side in solids.match_sides(3).boundary() {
        let (kind, positions) = &sides[usize::from(side.side)];
        let nodes = positions.iter().map(|&position| block.row(side.cell as usize)[position] + 1);
        mesh.push_cell(*kind, &Vec::from_iter(nodes), 3)?;
    }
    Ok(mesh)
}

fn hex_block(is_small: bool) -> Result<Mesh> {
    furnished(&hexahedra(size(HEXAHEDRA, is_small), bend)?)
}

fn tet_block(is_small: bool) -> Result<Mesh> {
    furnished(&tetrahedra(size(TETRAHEDRA, is_small), bend)?)
}

fn slabs(is_small: bool) -> Result<Mesh> {
    let whole = hexahedra(size(HEXAHEDRA, is_small), bend)?;
    in_parts(&whole, whole.cell_count() / 9)
}

fn apart(is_small: bool) -> Result<Mesh> {
    in_parts(&tetrahedra(size(TETRAHEDRA, is_small), bend)?, 1)
}

/// The mesh with nodes of their own for each `count` cells.
fn in_parts(whole: &Mesh, count: usize) -> Result<Mesh> {
    let block = &whole.blocks()[0];
    let mut points = Vec::new();
    let mut nodes = Vec::new();
    let mut copies = vec![None; whole.node_count()];
    for part in block.nodes().chunks(count * block.kind().node_count()) {
        let first = points.len() as u32;
        for node in part.iter().map(|&node| node as usize) {
            if copies[node] < Some(first) {
                copies[node] = Some(points.len() as u32);
                points.push(whole.points()[node]);
            }
            nodes.extend(copies[node]);
        }
    }
    let mut mesh = Mesh::new(3, points)?;
    mesh.add_cells(block.kind(), nodes, block.labels().clone())?;
    Ok(mesh)
}

fn plate(is_small: bool) -> Result<Mesh> {
    let side = if is_small { 500 } else { QUADRILATERALS };
    let layer = hexahedra([side, side, 1], |point| point)?;
    let mut mesh = Mesh::new(3, layer.points()[..layer.node_count() / 2].to_vec())?;
    let nodes = layer.cells().flat_map(|cell| &cell.nodes[..4]).copied().collect();
    mesh.add_cells(CellKind::linear(Shape::Quad), nodes, Labels::uniform(0, layer.cell_count()))?;
    Ok(mesh)
}
