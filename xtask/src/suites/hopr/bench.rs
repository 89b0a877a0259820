//! Speed, scaling and compression of HOPR files.

use super::blocks::add_border;
use crate::corpus::manifest;
use crate::grids::{bend, hexahedra};
use crate::python::{script, venv};
use crate::table::{Table, geometric_mean};
use crate::timing::{Cost, best_seconds, measure, measure_cold};
use crate::tools::{corpus_root, meshwright, run};
use anyhow::Result;
use hopr_h5::{Balance, MeshFile, ReadOptions};
use std::fs;
use std::path::Path;
use std::process::Command;

pub(super) fn convert(from: &Path, to: &Path) -> Result<Command> {
    let mut command = meshwright()?;
    command.args(["convert", "--force", "--quiet"]).args([from, to]);
    Ok(command)
}

pub(super) fn megabytes(cost: Cost) -> String {
    format!("{:.0}", cost.peak_bytes as f64 / 1e6)
}

/// Gmsh to HOPR with our checks on and PyHOPE's off, on about 100,000 elements.
pub fn against_pyhope(folder: &Path) -> Result<()> {
    let titles = ["mesh", "s", "CPU s", "MB"];
    let mut table =
        Table::new(titles.iter().chain(&["PyHOPE s", "CPU s", "MB", "ratio", "of CPU"]));
    for shape in ["hex", "tet"] {
        run(script("hopr_inputs.py")?.arg(shape).current_dir(folder))?;
        let ours = convert(&folder.join(format!("{shape}.msh")), &folder.join("ours.h5"))?;
        let ours = measure(&ours, 9)?;
        let mut pyhope = Command::new(venv()?.join("bin/pyhope"));
        let theirs = measure(pyhope.arg(format!("{shape}.ini")).current_dir(folder), 1)?;
        let costs = [ours, theirs].into_iter().flat_map(|cost| {
            [format!("{:.3}", cost.seconds), format!("{:.3}", cost.cpu_seconds), megabytes(cost)]
        });
        let ratios = [theirs.seconds / ours.seconds, theirs.cpu_seconds / ours.cpu_seconds];
        table.row(
            [shape.to_owned()].into_iter().chain(costs).chain(ratios.map(|r| format!("{r:.0}"))),
        );
    }
    println!("{table}");
    Ok(())
}

/// Writes a cube of hexahedra whose border is so many groups.
fn write_cube(side: usize, groups: usize, path: &Path) -> Result<()> {
    let mut mesh = hexahedra([side; 3], bend)?;
    add_border(&mut mesh, groups)?;
    let (mut output, mut options) =
        (meshwright::Output::replace(path)?, meshwright::WriteOptions::default());
    options.encoding = Some(meshwright::Encoding::Binary);
    output.write_mesh(&mesh, &options)?;
    Ok(output.commit()?)
}

/// Building and reading, as the numbers of elements and groups grow.
pub fn scaling(scratch: &Path) -> Result<()> {
    let [gmsh, hopr] = ["cube.msh", "cube.h5"].map(|name| scratch.join(name));
    let titles = [
        "hexahedra",
        "groups",
        "from Gmsh: CPU s",
        "us each",
        "MB",
        "check: CPU s",
        "us each",
        "MB",
    ];
    let mut table = Table::new(titles);
    for (side, groups, runs) in [(46, 100, 5), (46, 1000, 5), (100, 1000, 3), (171, 1000, 2)] {
        write_cube(side, groups, &gmsh)?;
        let count = side * side * side;
        let building = measure_cold(&convert(&gmsh, &hopr)?, runs)?;
        let checking = measure_cold(meshwright()?.arg("check").arg(&hopr), runs)?;
        let costs = [building, checking].into_iter().flat_map(|cost| {
            let each = 1e6 * cost.cpu_seconds / count as f64;
            [format!("{:.2}", cost.cpu_seconds), format!("{each:.2}"), megabytes(cost)]
        });
        table.row([count, groups].map(|n| n.to_string()).into_iter().chain(costs));
    }
    println!("{table}");
    Ok(())
}

/// What one rank of 64 pays for its part of a million hexahedra, against reading the whole.
pub fn one_part(scratch: &Path) -> Result<()> {
    let path = scratch.join("cube.h5");
    write_cube(100, 6, &path)?;
    let cost = |parts: usize, rank: usize| -> Result<(f64, Cost)> {
        let seconds = best_seconds(5, || {
            let file = MeshFile::open(&path, &ReadOptions::default())?;
            let part = file.read_part(&file.partition(parts, Balance::Count)?, rank)?;
            Ok((part.interfaces(), part))
        })?;
        let flags = [format!("--parts={parts}"), format!("--rank={rank}")];
        Ok((seconds, measure(meshwright()?.arg("partition").arg(&path).args(flags), 5)?))
    };
    let ((whole, all), (part, one)) = (cost(1, 0)?, cost(64, 31)?);
    let mut table = Table::new(["", "whole", "part 31 of 64", "ratio"]);
    for (what, whole, part) in [
        ("library call, ms", 1e3 * whole, 1e3 * part),
        ("command, CPU ms", 1e3 * all.cpu_seconds, 1e3 * one.cpu_seconds),
        ("command, peak MB", all.peak_bytes as f64 / 1e6, one.peak_bytes as f64 / 1e6),
    ] {
        let figures = [whole, part, whole / part].map(|figure| format!("{figure:.1}"));
        table.row([what.to_owned()].into_iter().chain(figures));
    }
    println!("{table}");
    Ok(())
}

/// Lossless compression of the published files, against `xz -6`.
pub fn compression(scratch: &Path) -> Result<()> {
    let folder = corpus_root().join("hopr");
    if !folder.exists() {
        println!("skipped: there is no corpus");
        return Ok(());
    }
    let packed = scratch.join("mesh.hexz");
    let (mut table, mut ratios) =
        (Table::new(["file", "bytes", "xz -6", "hexz", "ratio"]), Vec::new());
    for entry in
        manifest(&folder)?.iter().filter(|entry| !entry.get("file").starts_with("invalid/"))
    {
        run(meshwright()?.args(["compress", "--force"]).args([&entry.path, &packed]))?;
        let xz = Command::new("xz").args(["-6", "--stdout"]).arg(&entry.path).output()?.stdout.len()
            as u64;
        let sizes = [fs::metadata(&entry.path)?.len(), xz, fs::metadata(&packed)?.len()];
        let ratio = sizes[2] as f64 / xz as f64;
        let figures = sizes.map(|size| size.to_string()).into_iter().chain([format!("{ratio:.2}")]);
        table.row([entry.get("file").to_owned()].into_iter().chain(figures));
        ratios.push(ratio);
    }
    println!("{table}\ngeometric mean: {:.3}", geometric_mean(ratios));
    Ok(())
}
