//! Published Gamma files against their manifest.

use crate::corpus::Entry;
use crate::tools::{meshwright, run};
use anyhow::{Context, Result, ensure};
use gamma_mesh::Blocks;
use mesh_core::{Column, Entity, Mesh};
use std::path::Path;

pub(super) fn check(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    if entry.get("quirks").contains("INVALID") {
        entry.check_refused("numbers on each line")?;
        return Ok(Some("refused".to_owned()));
    }
    let original = Blocks::open(&entry.path)?;
    check_counts(entry, &original)?;
    entry.check_round_trips(scratch)?;
    let own = entry.path.extension().context("no extension")?.to_string_lossy();
    for stem in ["own", "restored"] {
        check_blocks(&original, &scratch.join(format!("{stem}.{own}")), "")?;
    }
    let other = own.strip_suffix('b').map_or(format!("{own}b"), str::to_owned);
    let (there, back) =
        (scratch.join(format!("there.{other}")), scratch.join(format!("back.{own}")));
    let output = meshwright()?.arg("convert").args([&entry.path, &there]).output()?;
    run(meshwright()?.arg("convert").args([&there, &back]))?;
    let lost = check_blocks(&original, &back, &String::from_utf8_lossy(&output.stderr))?;
    check_reordering(&entry.path, scratch)?;
    let fields = check_attachment(entry)?;
    Ok(Some(format!("{} blocks, {lost} of them in text only{fields}", original.iter().len())))
}

pub(super) fn is_gamma(path: &Path) -> bool {
    meshwright::Format::for_path(path).is_some_and(|format| format.feature() == "gamma")
}

/// The manifest has the home tool's numbers of nodes and cells, and none for a solution.
pub(super) fn check_wild(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    if !is_gamma(&entry.path) {
        return Ok(None);
    }
    let mesh = meshwright::read_path(&entry.path, &Default::default())?.mesh;
    let ours = [mesh.node_count(), mesh.cell_count()];
    let theirs = ["nodes", "cells"].map(|column| entry.get(column).parse().unwrap_or(0));
    ensure!(ours == theirs, "nodes and cells: {ours:?}, not {theirs:?}");
    entry.check_round_trips(scratch)?;
    Ok(Some(format!("{} cells", mesh.cell_count())))
}

fn check_counts(entry: &Entry, file: &Blocks<'_>) -> Result<()> {
    let head = (f64::from(file.version()), file.dimension() as f64);
    ensure!(
        head == (entry.number("version")?, entry.number("dimension")?),
        "version and dimension: {head:?}"
    );
    // For these the manifest counts tokens, and libMeshb's `ByteFlow` has a row more than its count.
    let count = |block: &gamma_mesh::Block| match block.name() {
        "ParallelCommunicatorTriangles" => 3 * block.rows(),
        "ByteFlow" if entry.get("quirks").contains("libMeshb layout") => block.rows() - 1,
        _ => block.rows(),
    };
    let ours: Vec<_> =
        file.iter().map(|block| format!("{}={}", block.name(), count(block))).collect();
    ensure!(ours.join(";") == entry.get("keyword_counts"), "counts: {ours:?}");
    Ok(())
}

/// Checks that a copy has the same blocks in the same order, but for added orderings and those that
/// `warnings` reports. Returns the number of those.
fn check_blocks(original: &Blocks<'_>, path: &Path, warnings: &str) -> Result<usize> {
    let contents = |file: &Blocks<'_>| -> Result<Vec<(String, Vec<Column>)>> {
        let is_kept = |name: &str| {
            original.find(name).is_some() && !warnings.contains(&format!("block {name} is dropped"))
        };
        let blocks = file.iter().filter(|block| is_kept(block.name()));
        blocks.map(|block| Ok((block.name().to_owned(), file.read(block, ..)?))).collect()
    };
    let (copy, expected) = (Blocks::open(path)?, contents(original)?);
    ensure!(contents(&copy)? == expected, "the blocks of {} differ", path.display());
    let mut added = copy.iter().filter(|block| original.find(block.name()).is_none());
    ensure!(added.all(|block| block.name().ends_with("Ordering")), "a block was added");
    Ok(original.iter().len() - expected.len())
}

/// With `--reorder`, each index must still lead to the same coordinates.
fn check_reordering(path: &Path, scratch: &Path) -> Result<()> {
    let packed = scratch.join("reordered.hexz");
    run(meshwright()?.args(["compress", "--reorder"]).args([path, &packed]))?;
    let [before, after] =
        [path, &packed].map(|path| meshwright::read_path(path, &Default::default()));
    ensure!(targets(&before?.mesh) == targets(&after?.mesh), "indices moved under --reorder");
    Ok(())
}

/// For each index in the tables, the sorted coordinates of what it points at.
fn targets(mesh: &Mesh) -> Vec<Vec<[u64; 3]>> {
    let mut all = Vec::new();
    for column in mesh.tables().iter().flat_map(|table| &table.columns) {
        let Some(to) = column.indexes else { continue };
        let indices =
            (0..column.values.len()).map(|at| column.values.bits(at).wrapping_sub(1) as usize);
        for index in indices.filter(|&index| index < mesh.count(to.entity)) {
            let nodes = match to.entity {
                Entity::CellsOf(kind) => mesh.block(kind).map_or(&[][..], |block| block.row(index)),
                _ => &[index as u32],
            };
            let mut points: Vec<_> =
                nodes.iter().map(|&n| mesh.points()[n as usize].map(f64::to_bits)).collect();
            points.sort_unstable();
            all.push(points);
        }
    }
    all
}

/// A solution whose mesh is published must give it fields.
fn check_attachment(entry: &Entry) -> Result<String> {
    let Some((_, rest)) = entry.get("quirks").split_once("goes with ") else {
        return Ok(String::new());
    };
    let mesh = entry.path.with_file_name(rest.split([',', ';']).next().unwrap_or(rest));
    let mut options = meshwright::ReadOptions::default();
    options.gamma.solutions.push(entry.path.clone());
    let count = meshwright::read_path(mesh, &options)?.mesh.fields().len();
    let types = entry.get("quirks").split_once("field types ").map_or("", |(_, types)| types);
    let expected = types.split(';').next().unwrap_or(types).split(',').count();
    ensure!(count == expected, "{count} fields, not {expected}");
    Ok(format!("; {count} fields on its mesh"))
}
