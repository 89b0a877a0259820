//! Sizes over those of release 1.0. They are the same on any machine.

use crate::corpus::{Entry, manifest};
use crate::table::{geometric_mean, print_with_means};
use crate::tools::{corpus_root, json, meshwright};
use anyhow::{Context, Result};
use std::path::Path;

/// Each mode's flags, and the manifest's column for it.
const MODES: [(&str, &str); 3] = [
    ("--values", "v1_bytes"),
    ("--reorder", "v1_reorder_bytes"),
    ("--reorder --bits 16", "v1_reorder16_bytes"),
];

/// Grids that were cut into tetrahedra. All other meshes count as irregular.
const SPLIT_GRIDS: [&str; 3] = ["cylinder.mesh", "freefem.mesh", "split_cube.meshb"];

/// The bytes of the whole file and of its connectivity, once it is verified.
fn compress(entry: &Entry, flags: &str, scratch: &Path) -> Result<[f64; 2]> {
    let mut command = meshwright()?;
    command.args(["compress", "--json", "--force", "--verify"]).args(flags.split(' '));
    let report = json(command.arg(&entry.path).arg(scratch.join("a.hexz")))?;
    let bytes = |part: &str| report["bytes"][part].as_f64().context("a size is missing");
    Ok([bytes("total")?, bytes("connectivity")?])
}

pub(super) fn corpus(scratch: &Path) -> Result<()> {
    let entries = manifest(&corpus_root().join("tet"))?;
    let mut tetrahedral = Vec::new();
    let mut others = Vec::new();
    let mut irregular = Vec::new();
    let mut connectivity = Vec::new();
    for entry in &entries {
        let name = entry.get("file");
        let is_tetrahedral = entry.get("kind") == "tet";
        let is_irregular = is_tetrahedral && !SPLIT_GRIDS.contains(&name);
        let mut ratios = Vec::new();
        for (flags, column) in MODES {
            let [total, cells] = compress(entry, flags, scratch)?;
            ratios.push(total / entry.number(column)?);
            if flags == "--reorder" && is_irregular {
                connectivity.push(8.0 * cells / entry.counts("cells")["tet1"] as f64);
            }
        }
        irregular.extend(is_irregular.then(|| ratios.clone()));
        if is_tetrahedral { &mut tetrahedral } else { &mut others }.push((name, ratios));
    }
    for (title, rows) in [("Tetrahedral", tetrahedral), ("Mixed and surface", others)] {
        println!("{title} meshes, over release 1.0:\n");
        print_with_means(&MODES.map(|(flags, _)| flags), &rows);
    }
    let means = [0, 1, 2].map(|mode| geometric_mean(irregular.iter().map(|ratios| ratios[mode])));
    println!("The irregular tetrahedral meshes alone: {means:.3?}.");
    println!(
        "Connectivity of {} irregular meshes: {:.3} bits a tetrahedron, at worst {:.2}.",
        connectivity.len(),
        geometric_mean(connectivity.iter().copied()),
        connectivity.iter().copied().fold(0.0, f64::max)
    );
    Ok(())
}

/// The bytes that version 2 takes more than version 1 on the hexahedral corpus, for the same mesh.
pub(super) fn hexahedra(scratch: &Path) -> Result<()> {
    let entries = manifest(&corpus_root().join("hex"))?;
    for flags in MODES.map(|(flags, _)| flags).into_iter().chain(["--values --profile paper"]) {
        let mut excesses = Vec::new();
        for entry in &entries {
            let [new, _] = compress(entry, flags, scratch)?;
            let [old, _] = compress(entry, &format!("{flags} --hexz-version 1"), scratch)?;
            excesses.push(((new - old) as i64, entry.get("file")));
        }
        let sum: i64 = excesses.iter().map(|(excess, _)| excess).sum();
        let (most, name) = excesses.iter().max().context("the corpus is empty")?;
        println!("{flags}: {sum:+} bytes in all, and at worst {most:+} ({name}).");
    }
    Ok(())
}
