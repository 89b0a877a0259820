//! Chores for the command as a whole.

use crate::Suite;
use crate::grids::{bend, hexahedra, shuffled};
use crate::table::Table;
use crate::timing::measure;
use crate::tools::{meshwright, root};
use anyhow::Result;
use mesh_core::{Entity, Group, Mesh};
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

fn grouped_grid(layers: usize) -> Result<Mesh> {
    let mut mesh = hexahedra([100, 100, layers], bend)?;
    for first in (0..mesh.cell_count() as u32).step_by(1000) {
        let members = (first..first + 1000).collect();
        mesh.add_group(Group::new(format!("part {first}"), Entity::Cells, members))?;
    }
    Ok(mesh)
}

/// How time and memory grow from 100,000 cells in 100 groups to ten times both.
fn scaling(scratch: &Path) -> Result<()> {
    let mut table = Table::new(["job", "large (s)", "CPU time grows", "memory grows"]);
    let meshes = [grouped_grid(10)?, grouped_grid(100)?];
    let mut compare = |job: &str, command: &dyn Fn(&Mesh) -> Result<Command>| {
        let [small, large] =
            [measure(&command(&meshes[0])?, 3)?, measure(&command(&meshes[1])?, 2)?];
        let memory = large.peak_bytes as f64 / small.peak_bytes as f64;
        let figures = [large.seconds, large.cpu_seconds / small.cpu_seconds, memory];
        table.row([job.to_owned()].into_iter().chain(figures.map(|figure| format!("{figure:.2}"))));
        anyhow::Ok(())
    };
    let save = |mesh: &Mesh, name: &str| {
        meshwright::write_path(mesh, scratch.join(name), &WriteOptions::default())?;
        anyhow::Ok(scratch.join(name))
    };
    for name in ["a.msh", "a.vtk", "a.vtu"] {
        compare(&format!("convert {name}"), &|mesh| {
            let (mut command, path) = (meshwright()?, save(mesh, name)?);
            command.args(["convert", "--force"]).args([&path, &path]);
            Ok(command)
        })?;
    }
    compare("diff --ignore-order", &|mesh| {
        let (mut command, mut other) = (meshwright()?, mesh.clone());
        other.reorder_nodes(&shuffled(mesh.node_count(), 1))?;
        other.reorder_cells(&shuffled(mesh.cell_count(), 2))?;
        command
            .args(["diff", "--ignore-order"])
            .args([save(mesh, "a.vtu")?, save(&other, "b.vtu")?]);
        Ok(command)
    })?;
    print!("{table}");
    Ok(())
}
