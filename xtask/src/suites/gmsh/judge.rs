//! Gmsh and meshio as judges of what our files mean.

use super::{TOOL, read, variants};
use crate::corpus::manifest;
use crate::grids::tetrahedra;
use crate::python::script;
use crate::tools::{corpus_root, json, meshwright, root, run};
use anyhow::{Result, ensure};
use mesh_core::{CellKind, Entity, Field, Mesh, Shape};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Gmsh must give the value of a quadratic function from our samples of it on linear cells.
pub(super) fn samples(scratch: &Path) -> Result<()> {
    let shapes = [Shape::Tri, Shape::Quad, Shape::Tet, Shape::Prism, Shape::Hex];
    let place = |shape: Shape, [x, y, z]: [f64; 3]| [x + 2.0 * f64::from(shape as u8), y, z];
    let corners =
        |&shape: &Shape| shape.corners().iter().map(move |c| place(shape, c.map(f64::from)));
    let mut mesh = Mesh::new(3, shapes.iter().flat_map(corners).collect())?;
    let mut nodes = 0..;
    for (shape, cell) in shapes.into_iter().zip(0..) {
        let corners: Vec<_> = nodes.by_ref().take(shape.corner_count()).collect();
        mesh.push_cell(CellKind::linear(shape), &corners, 0)?;
        let places =
            CellKind::new(shape, 3)?.reference_nodes().into_iter().map(|at| place(shape, at));
        let mut field = Field::new(
            "f",
            Entity::Cells,
            1,
            places.map(|[x, y, z]| x * x + y * z).collect::<Vec<_>>(),
        );
        field.samples = field.values.len();
        field.subset = Some(vec![cell]);
        mesh.add_field(field)?;
    }
    for variant in variants() {
        let path = scratch.join(variant.name);
        fs::write(&path, variant.bytes(&mesh)?)?;
        let misses: Vec<f64> =
            serde_json::from_value(json(script(TOOL)?.arg("misses").arg(&path))?)?;
        let worst = misses.into_iter().max_by(f64::total_cmp);
        ensure!(
            worst.is_some_and(|miss| miss < 1e-9),
            "Gmsh draws {} off by {worst:?}",
            variant.name
        );
    }
    println!("Gmsh interpolates our cubic samples on {} shapes", shapes.len());
    Ok(())
}

/// Cells whose labels alternate and include 0 must all reach both tools, each with its own data.
pub(super) fn labels(scratch: &Path) -> Result<()> {
    let mut mesh = tetrahedra([2; 3], |point| point)?;
    let labels: Vec<i64> = (0..mesh.cell_count() as i64).map(|cell| cell % 3).collect();
    mesh.set_cell_labels(CellKind::linear(Shape::Tet), labels.clone().into())?;
    // The cells of label 0 get the next free tag.
    let tags: Vec<_> = labels.iter().map(|&label| if label == 0 { 3 } else { label }).collect();
    mesh.add_field(Field::new("q", Entity::Cells, 1, tags))?;
    for variant in variants() {
        let path = scratch.join(variant.name);
        fs::write(&path, variant.bytes(&mesh)?)?;
        let seen = json(script(TOOL)?.arg("kept-cells").arg(&path))?;
        let is_whole = seen["saved"] == labels.len()
            && seen["q"].as_array().map(Vec::len) == Some(labels.len());
        ensure!(is_whole && seen["q"] == seen["gmsh:physical"], "{}: {seen}", variant.name);
    }
    println!("Gmsh and meshio keep all {} cells, of label 0 too", labels.len());
    Ok(())
}

/// The test files of the crate, and a periodic box as Gmsh saves it, whole and in partitions.
pub(super) fn own_files(scratch: &Path) -> Result<()> {
    json(script(TOOL)?.arg("box").arg(scratch))?;
    let mut files = msh_files(scratch)?;
    files.extend(msh_files(&root().join("crates/gmsh-msh/tests/data"))?);
    // Gmsh doubles a mesh that is repeated for an appended view.
    let left_out = ["parametric", "dataonly", "append"];
    files.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        !left_out.iter().any(|word| name.contains(word))
    });
    let counts = compare_in_gmsh(&files, scratch)?;
    ensure!(!counts.contains(&Value::Null), "Gmsh refuses one of {files:?}");
    Ok(())
}

/// Every MSH file in the corpus, with the counts of its manifest.
pub(super) fn corpus(scratch: &Path) -> Result<()> {
    let corpus = corpus_root();
    if !corpus.is_dir() {
        println!("skipped: there is no corpus");
        return Ok(());
    }
    let files = msh_files(&corpus)?;
    let counts = compare_in_gmsh(&files, scratch)?;
    let folders = fs::read_dir(&corpus)?.flatten();
    for entry in folders.flat_map(|folder| manifest(&folder.path())).flatten() {
        let Some(index) = files.iter().position(|path| *path == entry.path) else { continue };
        let Ok(nodes) = entry.number("nodes") else { continue };
        let info = entry.info()?;
        let ours: BTreeMap<String, u64> = serde_json::from_value(info["cells"].clone())?;
        // A manifest gives a total, or the cells by kind; some name an incomplete kind like the whole.
        let of_kind = |kind: &str| -> u64 {
            ours.iter()
                .filter(|(own, _)| own.split('_').next() == Some(kind))
                .map(|(_, count)| count)
                .sum()
        };
        let has_cells = match entry.get("cells").parse::<u64>() {
            Ok(total) => {
                ours.values().sum::<u64>() == total || records(&read(&entry.path)?) == total
            }
            Err(_) => entry.counts("cells").iter().all(|(kind, &count)| of_kind(kind) == count),
        };
        ensure!(
            info["nodes"].as_f64() == Some(nodes) && has_cells,
            "{}: {} nodes and {ours:?}, where Gmsh has {}",
            entry.path.display(),
            info["nodes"],
            counts[index]
        );
    }
    Ok(())
}

/// Gmsh counts an element of version 2 once for each of its groups.
fn records(mesh: &Mesh) -> u64 {
    let mut groups = vec![0; mesh.cell_count()];
    for &cell in mesh.groups().iter().flat_map(|group| &group.members) {
        groups[cell as usize] += 1;
    }
    groups.into_iter().map(|count| count.max(1)).sum()
}

fn msh_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(msh_files(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "msh") {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// Converts each file to MSH without a loss, and fails unless Gmsh sees the same in both. Returns
/// Gmsh's counts of nodes and elements, or null for a file that it refuses.
fn compare_in_gmsh(files: &[PathBuf], scratch: &Path) -> Result<Vec<Value>> {
    let mut judge = script("gmsh_meaning.py")?;
    for (index, file) in files.iter().enumerate() {
        let copy = scratch.join(format!("copy{index}.msh"));
        run(meshwright()?.args(["convert", "--strict"]).args([file, &copy]))?;
        judge.args([file, &copy]);
    }
    let verdicts = json(&mut judge)?;
    let mut counts = Vec::new();
    for (index, file) in files.iter().enumerate() {
        let verdict = &verdicts[index];
        let is_same = verdict["differences"] == json!([]) && verdict["counts"][0] != 0;
        ensure!(is_same, "{} changes for Gmsh: {verdict}", file.display());
        counts.push(verdict["counts"].clone());
    }
    let refused = counts.iter().filter(|counts| counts.is_null()).count();
    ensure!(refused < files.len(), "Gmsh read none of {} files", files.len());
    println!("{} files mean the same to Gmsh; it refuses {refused} more", files.len() - refused);
    Ok(counts)
}
