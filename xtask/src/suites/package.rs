//! Benchmarks of the Python package.

use crate::corpus::manifest;
use crate::table::{Table, geometric_mean};
use crate::timing::best_seconds;
use crate::tools::{corpus_root, json};
use crate::{Suite, grids, python};
use anyhow::Result;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(super) const SUITE: Suite =
    Suite { fixtures: &[], corpus: &[], interop: &[], benches: &[("python", all)] };

const TURNS: usize = 4;
const RUNS: usize = 8;

fn peers(job: &str) -> Result<Command> {
    let mut command = python::script("package_peers.py")?;
    command.arg(job);
    Ok(command)
}

fn all(scratch: &Path) -> Result<()> {
    python::install_package()?;
    let entries = manifest(&corpus_root().join("tet"))?;
    let files: Vec<_> = entries.into_iter().map(|entry| entry.path).collect();
    beside_rust(scratch)?;
    beside_meshio(&files)?;
    beside_pyvista(&files, scratch)?;
    let seconds: f64 = serde_json::from_value(json(&mut peers("start")?)?)?;
    println!("Loading all of the package adds {:.1} ms to NumPy.", 1e3 * seconds);
    Ok(())
}

fn beside_rust(scratch: &Path) -> Result<()> {
    let mesh = grids::tetrahedra([55; 3], grids::bend)?;
    let mut table = Table::new(["file", "read, ms", "of Rust's", "write, ms", "of Rust's"]);
    for extension in ["mesh", "meshb", "msh", "vtu"] {
        let [path, copy] = ["a", "b"].map(|stem| scratch.join(stem).with_extension(extension));
        let write = |path| Ok(meshwright::write_path(&mesh, path, &Default::default())?);
        write(&path)?;
        write(&copy)?;
        let mut rust = [f64::INFINITY; 2];
        let mut own = rust;
        // Taking turns spreads a busy moment over both.
        for _ in 0..TURNS {
            rust[0] = rust[0].min(best_seconds(RUNS, || Ok(meshwright::open(&path)?))?);
            for _ in 0..RUNS {
                // A file that replaces another would wait for the disk.
                std::fs::remove_file(&copy)?;
                rust[1] = rust[1].min(best_seconds(1, || write(&copy))?);
            }
            let times = json(peers("own")?.args([&path, &copy]).arg(RUNS.to_string()))?;
            let times: [f64; 2] = serde_json::from_value(times)?;
            own = [0, 1].map(|at| own[at].min(times[at]));
        }
        let figures = [0, 1]
            .map(|at| [format!("{:.1}", 1e3 * own[at]), format!("{:.2}", own[at] / rust[at])]);
        table.row([extension.to_owned()].into_iter().chain(figures.concat()));
    }
    println!("{} tetrahedra\n\n{table}", mesh.cell_count());
    Ok(())
}

fn beside_meshio(files: &[PathBuf]) -> Result<()> {
    let rows: Vec<[Option<f64>; 3]> = serde_json::from_value(json(peers("read")?.args(files))?)?;
    for (column, peer) in [(1, "meshio"), (2, "meshio++")] {
        let pairs: Vec<_> = rows.iter().filter_map(|row| row[0].zip(row[column])).collect();
        let ratios = || pairs.iter().map(|(ours, theirs)| theirs / ours);
        let sums = pairs.iter().fold((0.0, 0.0), |sums, pair| (sums.0 + pair.0, sums.1 + pair.1));
        println!(
            "The {} files that {peer} reads: {:.1} times as fast in the mean, {:.1} in sum, {:.1} at worst.",
            pairs.len(),
            geometric_mean(ratios()),
            sums.1 / sums.0,
            ratios().fold(f64::INFINITY, f64::min),
        );
    }
    Ok(())
}

fn beside_pyvista(files: &[PathBuf], scratch: &Path) -> Result<()> {
    let rows = json(peers("store")?.arg(scratch).args(files))?;
    let rows: Vec<[f64; 6]> = serde_json::from_value(rows)?;
    let [size, write, read] =
        [0, 1, 2].map(|at| geometric_mean(rows.iter().map(|row| row[at] / row[at + 3])));
    println!(
        ".hexz over PyVista's .pv: size {size:.2}, time to write {write:.1}, to read {read:.1}."
    );
    Ok(())
}
