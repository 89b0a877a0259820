//! Whole processes in the default mode, timed beside xz in the same run.

use crate::corpus::manifest;
use crate::filters::{filter, in_turns, second_thread, time};
use crate::table::{Table, print_with_means};
use crate::timing::{measure_warm, nowhere};
use crate::tools::{build_folder, corpus_root, run};
use crate::{grids, python};
use anyhow::Result;
use mesh_core::Shape;
use std::fs;
use std::path::{Path, PathBuf};

const LARGE: usize = 5_000_000;

const TITLES: [&str; 6] =
    ["compress, ms", "xz -6, ms", "of xz -6", "decompress, ms", "xz -d, ms", "of xz -d"];

/// xz is timed on `sample`, and its times are scaled to the size of `file`.
fn beside_xz(file: &Path, sample: &Path, scratch: &Path, runs: usize) -> Result<Vec<f64>> {
    let [hexz, xz, other] = ["a.hexz", "a.xz", "other"].map(|name| scratch.join(name));
    let scale = fs::metadata(file)?.len() as f64 / fs::metadata(sample)?.len() as f64;
    let xz_6 = 1e3 * scale * time("xz -6 -T1", sample, &xz, 1)?.seconds;
    let jobs = [("compress", file, &*hexz), ("decompress", &hexz, &other), ("xz -d", &xz, &other)];
    let [compress, decompress, unxz] = in_turns(jobs, 2, runs)?;
    Ok(vec![compress, xz_6, compress / xz_6, decompress, scale * unxz, decompress / (scale * unxz)])
}

pub(super) fn corpus(scratch: &Path) -> Result<()> {
    let entries = manifest(&corpus_root().join("tet"))?;
    let mut rows = Vec::new();
    for entry in &entries {
        rows.push((entry.get("file"), beside_xz(&entry.path, &entry.path, scratch, 3)?));
    }
    print_with_means(&TITLES, &rows);
    let sum = |column: usize| rows.iter().map(|row| row.1[column]).sum::<f64>();
    println!(
        "In sum: compress {:.3} of xz -6, decompress {:.2} of xz -d.",
        sum(0) / sum(1),
        sum(3) / sum(4)
    );
    Ok(())
}

/// A mesh of about this many tetrahedra. Gmsh takes minutes for the large one, so it is kept.
fn gmsh_mesh(tetrahedra: usize) -> Result<PathBuf> {
    let path = build_folder()?.with_file_name(format!("gmsh-{tetrahedra}.msh"));
    if !path.exists() {
        let partial = path.with_extension("partial.msh");
        run(python::script("gmsh_tetrahedra.py")?.arg(&partial).arg(tetrahedra.to_string()))?;
        fs::rename(partial, &path)?;
    }
    Ok(path)
}

/// Five million tetrahedra: xz, and what a second thread gains.
pub(super) fn large(scratch: &Path) -> Result<()> {
    let file = gmsh_mesh(LARGE)?;
    // `xz -6` would take minutes, so it gets the middle eighth of each eighth of the file.
    let sample = scratch.join("sample");
    let bytes = fs::read(&file)?;
    let pieces = bytes.chunks(bytes.len().div_ceil(64)).skip(4).step_by(8);
    fs::write(&sample, pieces.collect::<Vec<_>>().concat())?;
    drop(bytes);
    let mut table = Table::new(TITLES);
    table.row(beside_xz(&file, &sample, scratch, 1)?.iter().map(|figure| format!("{figure:.3}")));
    println!("{table}");
    let hexz = second_thread(&file, scratch, 2)?;
    println!("Text {} bytes, .hexz {hexz}.", fs::metadata(&file)?.len());
    Ok(())
}

/// Writes the mesh with its nodes and its tetrahedra in random order, and counts those.
fn shuffle(file: &Path, shuffled: &Path) -> Result<usize> {
    let mut mesh = meshwright::read_path(file, &Default::default())?.mesh;
    let count = mesh.count_of_shape(Shape::Tet);
    // Gmsh lists the tetrahedra last.
    let first = (mesh.cell_count() - count) as u32;
    let cells = (0..first).chain(grids::shuffled(count, 2).into_iter().map(|cell| first + cell));
    mesh.reorder_nodes(&grids::shuffled(mesh.node_count(), 1))?;
    mesh.reorder_cells(&cells.collect::<Vec<_>>())?;
    mesh.set_node_ids(None)?;
    mesh.set_cell_ids(None)?;
    meshwright::write_path(&mesh, shuffled, &Default::default())?;
    Ok(count)
}

/// Time and memory for each tetrahedron, at half a million and at five.
pub(super) fn scaling(scratch: &Path) -> Result<()> {
    let mut sizes = Vec::new();
    for tetrahedra in [LARGE / 10, LARGE] {
        let files = [gmsh_mesh(tetrahedra)?, scratch.join(format!("{tetrahedra}.msh"))];
        let count = shuffle(&files[0], &files[1])? as f64;
        sizes.push((count, files, scratch.join(format!("{tetrahedra}.hexz"))));
    }
    let mut table = Table::new([
        "order",
        "verb",
        "ns at 0.5 million",
        "at 5 million",
        "ten times the cells take",
        "peak bytes less the input, at 5",
    ]);
    for (variant, order) in ["Gmsh's", "random"].into_iter().enumerate() {
        for verb in ["compress", "decompress"] {
            let mut times = Vec::new();
            let mut bytes = 0.0;
            for (count, files, hexz) in &sizes {
                let (input, output) =
                    if verb == "compress" { (&files[variant], &**hexz) } else { (hexz, nowhere()) };
                let cost = measure_warm(&filter(verb, input)?, 1, output)?;
                times.push(1e9 * cost.seconds / count);
                bytes = (cost.peak_bytes as f64 - fs::metadata(input)?.len() as f64) / count;
            }
            let figures =
                [(times[0], 0), (times[1], 0), (10.0 * times[1] / times[0], 1), (bytes, 0)];
            let figures = figures.map(|(figure, places)| format!("{figure:.places$}"));
            table.row([order, verb].map(String::from).into_iter().chain(figures));
        }
    }
    println!("{table}");
    Ok(())
}
