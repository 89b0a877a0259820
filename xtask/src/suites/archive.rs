//! Benchmarks of the default mode, which gives back the same bytes.

use crate::corpus::{check_same_files, manifest};
use crate::fixtures::files_under;
use crate::table::Table;
use crate::timing::measure;
use crate::tools::{corpus_root, json, meshwright, run};
use crate::{Suite, grids};
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[],
    corpus: &[],
    interop: &[],
    benches: &[("archive-sizes", sizes), ("archive-folders", folders), ("archive-memory", memory)],
};

fn corpus_folders() -> Result<Vec<PathBuf>> {
    let mut folders: Vec<_> =
        fs::read_dir(corpus_root())?.flatten().map(|entry| entry.path()).collect();
    folders.sort();
    Ok(folders)
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The size of the archive, and that of all the files in it; `None` if the input is no mesh.
fn compress(input: &Path, archive: &Path, flags: &[&str]) -> Result<Option<[f64; 2]>> {
    let report =
        json(meshwright()?.args(["compress", "-qf", "--json"]).args(flags).args([input, archive]));
    Ok(report.ok().and_then(|report| {
        Some([report["bytes"]["total"].as_f64()?, report["input_bytes"].as_f64()?])
    }))
}

/// The size of what a line of shell prints, with `$0` as the path.
fn printed_len(line: &str, path: &Path) -> Result<f64> {
    let count = run(Command::new("sh").args(["-c", &format!("{line} | wc -c")]).arg(path))?;
    Ok(count.trim().parse()?)
}

/// Each file alone: against `--values`, and against `xz -6`.
fn sizes(scratch: &Path) -> Result<()> {
    let titles = [
        "corpus",
        "files",
        "over --values, mean",
        "in sum",
        "over xz, in sum",
        "at worst",
        "which",
    ];
    let mut table = Table::new(titles);
    let archive = scratch.join("a.hexz");
    for folder in corpus_folders()? {
        let mut rows = Vec::new();
        for entry in manifest(&folder)?.iter().filter(|entry| entry.path.is_file()) {
            let Some([values, _]) = compress(&entry.path, &archive, &["--values"])? else {
                continue;
            };
            let [ours, input] = compress(&entry.path, &archive, &["--verify"])?
                .with_context(|| format!("{} does not come back", entry.path.display()))?;
            // xz of one file is no measure for a mesh of several.
            if input == entry.path.metadata()?.len() as f64 {
                let xz = entry
                    .number("xz6_file_bytes")
                    .or_else(|_| printed_len("xz -6 -T1 -c \"$0\"", &entry.path))?;
                rows.push((file_name(&entry.path), ours, values, xz));
            }
        }
        let Some(worst) = rows.iter().max_by(|a, b| (a.1 / a.3).total_cmp(&(b.1 / b.3))) else {
            continue;
        };
        let mean =
            (rows.iter().map(|row| (row.1 / row.2).ln()).sum::<f64>() / rows.len() as f64).exp();
        let sum =
            |column: fn(&(String, f64, f64, f64)) -> f64| rows.iter().map(column).sum::<f64>();
        let ratios = [
            mean,
            sum(|row| row.1) / sum(|row| row.2),
            sum(|row| row.1) / sum(|row| row.3),
            worst.1 / worst.3,
        ];
        let head = [file_name(&folder), rows.len().to_string()];
        table.row(
            head.into_iter()
                .chain(ratios.map(|ratio| format!("{ratio:.3}")))
                .chain([worst.0.clone()]),
        );
    }
    println!("{table}");
    Ok(())
}

/// The series of the fields corpus, and the solver states, against tar and `xz -6`.
fn folders(scratch: &Path) -> Result<()> {
    let mut folders: Vec<_> =
        fs::read_dir(corpus_root().join("fields"))?.flatten().map(|entry| entry.path()).collect();
    folders.retain(|path| path.is_dir());
    folders.sort();
    folders.push(corpus_root().join("states"));
    let mut table = Table::new(["folder", "files", "bytes", "ours", "tar and xz", "ratio"]);
    for folder in folders {
        let (archive, restored) = (scratch.join("a.hexz"), scratch.join(file_name(&folder)));
        let [ours, input] = compress(&folder, &archive, &[])?.context("the folder was refused")?;
        run(meshwright()?.arg("decompress").args([&archive, &restored]))?;
        check_same_files(&folder, &restored)?;
        let peer = printed_len("tar -c --sort=name -C \"$0\" . | xz -6 -T1", &folder)?;
        let counts =
            [files_under(&folder)?.len() as f64, input, ours, peer].map(|count| count.to_string());
        table.row(
            [file_name(&folder)].into_iter().chain(counts).chain([format!("{:.3}", ours / peer)]),
        );
    }
    println!("{table}");
    Ok(())
}

/// Peak memory as the files of a folder become ten times as many.
fn memory(scratch: &Path) -> Result<()> {
    let mut table = Table::new(["meshes and logs", "compress, MB", "decompress, MB"]);
    for steps in [200, 2000] {
        let folder = scratch.join(format!("run{steps}"));
        fs::create_dir(&folder)?;
        for step in 0..steps {
            let mut mesh = grids::hexahedra([12; 3], |at| at)?;
            let moved = |at: &[f64; 3]| grids::bend(at.map(|x| x + 1e-3 * f64::from(step)));
            mesh.set_points(mesh.points().iter().map(moved).collect())?;
            meshwright::write_path(&mesh, folder.join(format!("{step}.vtu")), &Default::default())?;
            let line = |iteration: i32| {
                format!(
                    "step {step} iteration {iteration} residual {:.1e}\n",
                    0.99f64.powi(iteration)
                )
            };
            fs::write(folder.join(format!("{step}.log")), (0..2500).map(line).collect::<String>())?;
        }
        let archive = folder.with_extension("hexz");
        let packing = measure(meshwright()?.args(["compress", "-q"]).args([&folder, &archive]), 1)?;
        let unpacking = measure(
            meshwright()?.arg("decompress").args([&archive, &folder.with_extension("again")]),
            1,
        )?;
        let peaks = [packing, unpacking].map(|cost| (cost.peak_bytes / 1_000_000).to_string());
        table.row([format!("{steps} each")].into_iter().chain(peaks));
    }
    println!("{table}");
    Ok(())
}
