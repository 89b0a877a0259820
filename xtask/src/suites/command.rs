//! Chores for the command as a whole.

use crate::Suite;
use crate::grids::{bend, shuffled, tetrahedra};
use crate::table::Table;
use crate::timing::{measure, measure_warm, nowhere};
use crate::tools::{meshwright, root};
use anyhow::Result;
use mesh_core::{Entity, Field, Group, Mesh};
use meshwright::WriteOptions;
use std::path::Path;
use std::process::Command;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[],
    corpus: &[],
    interop: &[],
    benches: &[("command-start", start), ("command-scaling", scaling)],
};

/// What a process costs when there is next to nothing to do.
fn start(scratch: &Path) -> Result<()> {
    let (tiny, out) = (root().join("fixtures/gmsh/tet_v1.msh"), scratch.join("out"));
    let (mut ours, mut zstd) = (meshwright()?, Command::new("zstd"));
    ours.args(["convert", "--force", "--to", "gmsh"]).args([&tiny, &out]);
    zstd.args(["-q", "-f", "--single-thread"]).arg(&tiny).arg("-o").arg(&out);
    let mut table = Table::new(["program", "ms"]);
    for (name, command) in [("true", Command::new("true")), ("zstd", zstd), ("convert", ours)] {
        table.row([name, &format!("{:.2}", 1e3 * measure(&command, 200)?.seconds)]);
    }
    print!("{table}");
    Ok(())
}

/// Tetrahedra, which every format holds, with a field and a group for each thousand.
fn grouped_grid(layers: usize) -> Result<Mesh> {
    let mut mesh = tetrahedra([41, 41, layers], bend)?;
    let count = mesh.cell_count() as u32;
    for first in (0..count).step_by(1000) {
        let members = (first..count.min(first + 1000)).collect();
        mesh.add_group(Group::new(format!("part{first}"), Entity::Cells, members))?;
    }
    let heights: Vec<_> = mesh.points().iter().map(|point| point[2]).collect();
    mesh.add_field(Field::new("height", Entity::Nodes, 1, heights))?;
    Ok(mesh)
}

/// A file of each reader and writer, with the flags that make it.
const DIALECTS: [&str; 19] = [
    "a.mesh",
    "a.meshb",
    "a.sol",
    "a.solb",
    "a.msh --msh-version 2.2",
    "a.msh --msh-version 2.2 --binary",
    "a.msh",
    "a.msh --binary",
    "a.vtk",
    "a.vtk --binary --vtk-version 5.1",
    "a.vtu",
    "a.vtu --ascii",
    "a.vtu --base64 --zlib",
    "a.hom",
    "a.smesh",
    "a.veg",
    "a.node",
    "a.h5",
    "a.hexz",
];

/// How time and memory grow from 100,000 cells in 100 groups to ten times both.
fn scaling(scratch: &Path) -> Result<()> {
    let folders = ["small", "large"].map(|name| scratch.join(name));
    for (folder, layers) in folders.iter().zip([10, 100]) {
        let (mut mesh, options) = (grouped_grid(layers)?, WriteOptions::default());
        std::fs::create_dir(folder)?;
        meshwright::write_path(&mesh, folder.join("grid.vtu"), &options)?;
        mesh.reorder_nodes(&shuffled(mesh.node_count(), 1))?;
        mesh.reorder_cells(&shuffled(mesh.cell_count(), 2))?;
        meshwright::write_path(&mesh, folder.join("shuffled.vtu"), &options)?;
    }
    let command = |folder: &Path, line: &str| {
        let mut command = meshwright()?;
        command.current_dir(folder).args(["--quiet", "--force"]).args(line.split(' '));
        anyhow::Ok(command)
    };
    let growth = |line: &str| {
        let cost = |folder: &Path| measure_warm(&command(folder, line)?, 4, nowhere());
        let [small, large] = [cost(&folders[0])?, cost(&folders[1])?];
        let memory = large.peak_bytes as f64 / small.peak_bytes as f64;
        anyhow::Ok([large.cpu_seconds / small.cpu_seconds, memory].map(|x| format!("{x:.1}")))
    };
    let mut table = Table::new(["file", "writing: time", "memory", "reading: time", "memory"]);
    for dialect in DIALECTS {
        let writing = growth(&format!("convert grid.vtu {dialect}"))?;
        let reading = growth(&format!("info {}", dialect.split(' ').next().unwrap_or(dialect)))?;
        table.row([format!("`{dialect}`")].into_iter().chain(writing).chain(reading));
    }
    let [time, memory] = growth("diff --ignore-order grid.vtu shuffled.vtu")?;
    println!("{table}\n`diff --ignore-order`: time {time}, memory {memory}.");
    Ok(())
}
