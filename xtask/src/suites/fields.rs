//! Benchmarks of the coder of fields.

use crate::Suite;
use crate::corpus::{Entry, check_same_files, manifest};
use crate::grids::{bend, hexahedra};
use crate::python::script;
use crate::table::Table;
use crate::timing::{Cost, measure, measure_into};
use crate::tools::{corpus_root, json, meshwright, root, run};
use anyhow::{Context, Result};
use mesh_core::{Entity, Field};
use std::fs;
use std::path::Path;
use std::process::Command;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[],
    corpus: &[],
    interop: &[],
    benches: &[
        ("fields-sizes", sizes),
        ("fields-speed", speed),
        ("fields-plot", plot),
        ("gmsh-steps", gmsh_steps),
    ],
};

/// Each bound, and the manifest's column for its peer.
pub(super) const MODES: [(&str, &str); 3] = [
    ("0", "pcodec_field_bytes"),
    ("1e-3", "sz3_1e-3_field_bytes"),
    ("1e-5", "sz3_1e-5_field_bytes"),
];

fn is_single(entry: &Entry) -> bool {
    entry.get("kind") == "single"
}

/// The bytes of the fields over those of pcodec and SZ3. VTK or Gmsh checks the bound on each.
fn sizes(scratch: &Path) -> Result<()> {
    let mut table =
        Table::new(["result", "exact, over pcodec", "1e-3, over SZ3", "1e-5, over SZ3"]);
    let archive = scratch.join("a.hexz");
    let entries = manifest(&corpus_root().join("fields"))?;
    for (title, are_single) in [("single results", true), ("series", false)] {
        let entries: Vec<_> =
            entries.iter().filter(|entry| is_single(entry) == are_single).collect();
        let mut logs = [0.0; MODES.len()];
        for entry in &entries {
            let name = entry.path.file_name().context("a result has no name")?;
            let mut row = vec![name.to_string_lossy().into_owned()];
            for ((share, peer), log) in MODES.into_iter().zip(&mut logs) {
                let mut compress = meshwright()?;
                compress.args(["compress", "-qf", "--json", "--verify", "--field-error", share]);
                let report = json(compress.args([&entry.path, &archive]))?;
                let ratio =
                    report["field_bytes"].as_f64().context("no size")? / entry.number(peer)?;
                *log += ratio.ln() / entries.len() as f64;
                row.push(format!("{ratio:.3}"));
                let restored = scratch.join(name);
                run(meshwright()?.args(["decompress", "-qf"]).args([&archive, &restored]))?;
                run(script("field_oracle.py")?.args([&entry.path, &restored]).arg(share))?;
            }
            table.row(row);
        }
        table
            .row([title.to_owned()].into_iter().chain(logs.map(|log| format!("{:.3}", log.exp()))));
    }
    println!("{table}");
    Ok(())
}

/// A folder with 503 MB of values. The peers take one step, and their figures are scaled.
fn speed(scratch: &Path) -> Result<()> {
    const STEPS: u32 = 30;
    let folder = scratch.join("run");
    fs::create_dir(&folder)?;
    run(script("field_peers.py")?.arg("series").arg(&folder).arg(STEPS.to_string()))?;
    let mut table =
        Table::new(["program", "MB", "compress, s", "CPU, s", "restore, s", "CPU, s", "peak MB"]);
    let mut row = |name: &str, bytes: u64, costs: [Cost; 2], scale: f64| {
        let seconds = costs.iter().flat_map(|cost| [cost.seconds, cost.cpu_seconds]);
        let figures = [bytes as f64 / 1e6]
            .into_iter()
            .chain(seconds)
            .map(|figure| format!("{:.1}", scale * figure));
        let peak = costs[0].peak_bytes.max(costs[1].peak_bytes) / 1_000_000;
        table.row([name.to_owned()].into_iter().chain(figures).chain([peak.to_string()]));
    };
    let archive = scratch.join("a.hexz");
    let restored = scratch.join("again");
    for (name, flags) in [("Meshwright", &[][..]), ("Meshwright, 1e-3", &["--field-error=1e-3"])] {
        let packing = measure(
            meshwright()?.args(["compress", "-qf"]).args(flags).args([&folder, &archive]),
            1,
        )?;
        let unpacking = measure(meshwright()?.arg("decompress").args([&archive, &restored]), 1)?;
        if flags.is_empty() {
            check_same_files(&folder, &restored)?;
        }
        fs::remove_dir_all(&restored)?;
        row(name, archive.metadata()?.len(), [packing, unpacking], 1.0);
    }
    let step = folder.join("000.vtu");
    let packing =
        measure_into(Command::new("xz").args(["-6", "-T1", "-c"]).arg(&step), 1, &archive)?;
    let unpacking = measure_into(Command::new("xz").arg("-dc").arg(&archive), 3, &restored)?;
    row("xz -6", archive.metadata()?.len(), [packing, unpacking], STEPS.into());
    let peers = json(script("field_peers.py")?.arg("time").arg(&step))?;
    for (name, bytes, packing, unpacking) in
        serde_json::from_value::<Vec<(String, u64, f64, f64)>>(peers)?
    {
        let cost = |seconds| Cost { seconds, cpu_seconds: seconds, peak_bytes: 0 };
        row(&name, bytes, [packing, unpacking].map(cost), STEPS.into());
    }
    println!("{table}");
    Ok(())
}

/// The peak of memory for a `.msh` file as its steps grow in number.
fn gmsh_steps(scratch: &Path) -> Result<()> {
    let mut table = Table::new(["steps", "file, MB", "command", "s", "peak MB"]);
    for steps in [10, 100] {
        let folder = scratch.join(steps.to_string());
        fs::create_dir(&folder)?;
        let file = folder.join("a.msh");
        write_wave(&file, steps)?;
        for line in [
            "compress a.msh a.hexz",
            "decompress a.hexz b.msh",
            "compress a.msh c.hexz --field-error 1e-3",
            "decompress c.hexz c.msh",
            "info a.msh",
            "convert a.hexz a.vtu --step 9",
        ] {
            let cost =
                measure(meshwright()?.args(line.split(' ')).arg("-q").current_dir(&folder), 1)?;
            table.row([
                steps.to_string(),
                (file.metadata()?.len() / 1_000_000).to_string(),
                line.to_owned(),
                format!("{:.1}", cost.seconds),
                (cost.peak_bytes / 1_000_000).to_string(),
            ]);
        }
        run(Command::new("cmp").args(["a.msh", "b.msh"]).current_dir(&folder))?;
    }
    println!("{table}");
    Ok(())
}

/// A scalar and a vector that travel over the nodes of 27,000 hexahedra.
fn write_wave(path: &Path, steps: u32) -> Result<()> {
    let grid = hexahedra([30; 3], bend)?;
    let output = meshwright::Output::create(path)?;
    let mut writer = meshwright::series::Writer::new(output, &Default::default())?;
    for step in 0..steps {
        let time = f64::from(step) / 50.0;
        let wave = |&[x, y, z]: &[f64; 3]| [x + y, y - z, x * z].map(|at| (5.0 * at + time).sin());
        let velocity: Vec<_> = grid.points().iter().map(wave).collect();
        let pressure: Vec<_> = velocity.iter().map(|[u, v, w]| u * v + w).collect();
        let mut mesh = grid.clone();
        mesh.add_field(Field::new("p", Entity::Nodes, 1, pressure))?;
        mesh.add_field(Field::new("u", Entity::Nodes, 3, velocity.into_flattened()))?;
        writer.push(mesh, Some(time))?;
    }
    Ok(writer.finish()?.commit()?)
}

fn plot(_: &Path) -> Result<()> {
    let entries = manifest(&corpus_root().join("fields"))?;
    let singles = entries.iter().filter(|entry| is_single(entry)).map(|entry| &entry.path);
    let image = root().join("docs/images/size-against-error.svg");
    let mut plot = script("field_peers.py")?;
    print!("{}", run(plot.arg("plot").arg(meshwright()?.get_program()).arg(image).args(singles))?);
    Ok(())
}
