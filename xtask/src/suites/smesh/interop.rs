//! TetGen reads what we write, and we read what it writes back.

use crate::table::Table;
use crate::tools::{corpus_root, meshwright, root, run as run_command};
use anyhow::{Result, ensure};
use mesh_core::Mesh;
use smesh::tetgen::{Part, ReadOptions, read_path};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(super) fn run(scratch: &Path) -> Result<()> {
    let ours = [
        "tetgen/regions.1.node",
        "tetgen/zero_based.node",
        "tetgen/ten_nodes.node",
        "veg/sets.veg",
    ];
    let mut sources: Vec<PathBuf> = ours.map(|name| root().join("fixtures").join(name)).into();
    let published = crate::corpus::manifest(&corpus_root().join("tetgen")).unwrap_or_default();
    sources.extend(published.into_iter().map(|entry| entry.path));
    let mut table = Table::new(["file", "tetrahedra that tetgen -r gives back"]);
    for (number, source) in sources.iter().enumerate() {
        let stem = scratch.join(format!("mesh{number}"));
        run_command(meshwright()?.arg("convert").arg(source).arg(stem.with_extension("node")))?;
        run_command(Command::new("tetgen").arg("-rQ").arg(&stem))?;
        let [written, returned] = ["node", "1.node"]
            .map(|end| read_path(stem.with_extension(end), &ReadOptions::default()));
        let (written, returned) = (cells(&written?.mesh), cells(&returned?.mesh));
        ensure!(written == returned, "tetgen saw other cells in {}", source.display());
        if Part::of_path(source).is_some() {
            check_same_to_tetgen(source, &stem)?;
        }
        table.row([
            source.file_name().unwrap_or_default().display().to_string(),
            returned.len().to_string(),
        ]);
    }
    println!("{table}");
    check_node_order(scratch)
}

/// TetGen must write the same files from the source as it did from our copy at `stem`.
fn check_same_to_tetgen(source: &Path, stem: &Path) -> Result<()> {
    let original = stem.with_file_name("original");
    for part in [Part::Node, Part::Ele, Part::Face] {
        fs::remove_file(part.beside(&original)).ok();
        if part.beside(source).exists() {
            fs::write(part.beside(&original), fs::read(part.beside(source))?)?;
        }
    }
    run_command(Command::new("tetgen").arg("-rQ").arg(&original))?;
    for end in ["1.node", "1.ele", "1.face"] {
        let [theirs, ours] =
            [&original, stem].map(|stem| fs::read_to_string(stem.with_extension(end)));
        // The last line is a comment that names the input.
        let is_data = |line: &&str| !line.starts_with('#');
        let is_same = theirs?.lines().filter(is_data).eq(ours?.lines().filter(is_data));
        ensure!(is_same, "tetgen writes another .{end} from {}", source.display());
    }
    Ok(())
}

/// The sorted corners and the label of each cell, sorted.
fn cells(mesh: &Mesh) -> Vec<([[u64; 3]; 4], i64)> {
    let outline = |cell: mesh_core::Cell<'_>| {
        let mut corners =
            [0, 1, 2, 3].map(|n| mesh.points()[cell.nodes[n] as usize].map(f64::to_bits));
        corners.sort_unstable();
        (corners, cell.label)
    };
    let mut cells: Vec<_> = mesh.cells().map(outline).collect();
    cells.sort_unstable();
    cells
}

/// TetGen's quadratic cells are straight, so each node must lie where the model expects it.
fn check_node_order(scratch: &Path) -> Result<()> {
    run_command(Command::new("tetgen").arg("-rQo2").arg(scratch.join("mesh0")))?;
    let mut options = ReadOptions::default();
    options.faces_as_cells = true;
    let mesh = read_path(scratch.join("mesh0.1.node"), &options)?.mesh;
    ensure!(
        mesh.blocks().iter().map(|block| block.kind().node_count()).eq([10, 6]),
        "no quadratic cells"
    );
    for cell in mesh.cells() {
        let point = |n: usize| mesh.points()[cell.nodes[n] as usize];
        for (n, place) in cell.kind.lattice().into_iter().enumerate() {
            let step = |x: usize, axis: usize| {
                f64::from(place[axis]) / 2. * (point(axis + 1)[x] - point(0)[x])
            };
            let miss = |x: usize| {
                point(0)[x] + (0..3).map(|axis| step(x, axis)).sum::<f64>() - point(n)[x]
            };
            ensure!(
                (0..3).all(|x| miss(x).abs() < 1e-12),
                "node {n} of a {} is out of place",
                cell.kind
            );
        }
    }
    println!("The nodes of tetgen -o2 lie in their places, in tetrahedra and in faces.");
    Ok(())
}
