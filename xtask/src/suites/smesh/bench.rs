//! A million cells in each format, beside the same mesh in Gamma text.

use crate::grids;
use crate::table::Table;
use crate::timing::best_seconds;
use anyhow::Result;
use mesh_core::{CellKind, Entity, Group, Mesh, Shape};
use smesh::tetgen::{self, Part, Writer};
use std::path::Path;

const RUNS: usize = 5;

pub(super) fn run(_: &Path) -> Result<()> {
    let plain = grids::tetrahedra([55; 3], grids::bend)?;
    let mut grouped = plain.clone();
    for (number, cells) in
        (0..plain.cell_count() as u32).collect::<Vec<_>>().chunks(10_000).enumerate()
    {
        grouped.add_group(Group::new(format!("part{number}"), Entity::Cells, cells.to_vec()))?;
    }
    let mut table = Table::new(["format", "MB", "MB/s", "of Gamma's"]);
    let mut row = |name: &str, mesh: &Mesh, bytes: usize, seconds: f64| -> Result<()> {
        let mut text = Vec::new();
        gamma_mesh::write(mesh, &mut text, &Default::default())?;
        let gamma = text.len() as f64
            / best_seconds(RUNS, || Ok(gamma_mesh::read(&text, &Default::default())?))?;
        let (size, speed) = (bytes as f64 / 1e6, bytes as f64 / seconds);
        table.row([
            name,
            &format!("{size:.0}"),
            &format!("{:.0}", speed / 1e6),
            &format!("{:.2}", speed / gamma),
        ]);
        Ok(())
    };
    let mixed = interleaved()?;
    for (name, mesh) in
        [("smesh, TET", &plain), ("smesh, NONUNIFORM", &mixed), ("Vega, 100 sets", &grouped)]
    {
        let mut text = Vec::new();
        let write = if name.starts_with("Vega") { smesh::vega::write } else { smesh::write };
        write(mesh, &mut text, &Default::default())?;
        row(
            name,
            mesh,
            text.len(),
            best_seconds(RUNS, || Ok(smesh::read(&text, &Default::default())?))?,
        )?;
    }
    let (writer, mut node, mut ele) = (Writer::new(&plain)?, Vec::new(), Vec::new());
    writer.write(Part::Node, &mut node)?;
    writer.write(Part::Ele, &mut ele)?;
    let seconds = best_seconds(RUNS, || Ok(tetgen::read(&node, &ele, None, &Default::default())?))?;
    row("TetGen", &plain, node.len() + ele.len(), seconds)?;
    println!("{table}");
    Ok(())
}

/// Hexahedra, of which every tenth is cut into two prisms.
fn interleaved() -> Result<Mesh> {
    let grid = grids::hexahedra([97; 3], grids::bend)?;
    let mut mesh = Mesh::new(3, grid.points().to_vec())?;
    for cell in grid.cells() {
        if cell.row % 10 != 0 {
            mesh.push_cell(cell.kind, cell.nodes, 0)?;
            continue;
        }
        for corners in [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]] {
            mesh.push_cell(CellKind::linear(Shape::Prism), &corners.map(|n| cell.nodes[n]), 0)?;
        }
    }
    Ok(mesh)
}
