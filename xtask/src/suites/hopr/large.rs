//! Meshes that are large for memory: streaming, ranks, and reading a part.

use super::bench::{convert, megabytes};
use super::blocks::add_border;
use crate::grids::{bend, hexahedra, tetrahedra};
use crate::table::Table;
use crate::timing::{measure, measure_cold};
use crate::tools::{json, meshwright, run};
use anyhow::Result;
use mesh_core::Mesh;
use std::fs;
use std::path::Path;
use std::process::Command;

/// The cubes whose HOPR files have 0.5 and 5 GB.
const SIDES: [usize; 2] = [108, 232];

/// A bent cube whose nodes are shaken by about a thousandth, so that their last digits cannot be foreseen.
fn shaken(point: [f64; 3]) -> [f64; 3] {
    let seed = point
        .iter()
        .fold(0, |seed: u64, x| (seed ^ x.to_bits()).rotate_left(29).wrapping_mul(GOLD));
    let noise = |axis: u64| {
        ((seed ^ seed >> 31 ^ axis).wrapping_mul(GOLD).rotate_left(32).wrapping_mul(GOLD) >> 11)
            as f64
    };
    let bent = bend(point);
    [0, 1, 2].map(|axis| bent[axis] + 1e-3 * noise(axis as u64) / (1u64 << 53) as f64)
}

const GOLD: u64 = 0x9e37_79b9_7f4a_7c15;

fn save(mut mesh: Mesh, path: &Path) -> Result<()> {
    add_border(&mut mesh, 6)?;
    let options = meshwright::WriteOptions::default().with_encoding(meshwright::Encoding::Binary);
    fs::remove_file(path).ok();
    meshwright::write_path(&mesh, path, &options)?;
    // The system would otherwise write it to the disk during the measurement.
    Ok(fs::File::open(path)?.sync_all()?)
}

fn verb(name: &str, from: &Path, to: &Path) -> Result<Command> {
    let mut command = meshwright()?;
    command.args([name, "--force", "--quiet"]).args([from, to]);
    Ok(command)
}

/// Runs `command` by way of another program.
fn under(wrapper: &[&str], command: &Command) -> Command {
    let mut outer = Command::new(wrapper[0]);
    outer.args(&wrapper[1..]).arg(command.get_program()).args(command.get_args());
    outer
}

/// Compressing and restoring HOPR files under `ulimit -v` of 1 GiB, and one rank's part of them.
pub fn streaming(scratch: &Path) -> Result<()> {
    let [file, archive, back] = ["cube.h5", "cube.hexz", "back.h5"].map(|name| scratch.join(name));
    let capped = |command: Command| {
        under(&["sh", "-c", r#"ulimit -v 1048576 && exec "$@""#, "sh"], &command)
    };
    let mut table = Table::new([
        "hexahedra",
        "GB",
        "archive, bytes",
        "verb",
        "s",
        "us each",
        "CPU us each",
        "MB",
    ]);
    for side in SIDES {
        save(hexahedra([side; 3], shaken)?, &file)?;
        fs::remove_file(&archive).ok();
        let count = side.pow(3);
        let parts = count / 1_000_000;
        let mut part = meshwright()?;
        part.arg("partition")
            .arg(&archive)
            .args(["--threads=1", "--rank=0"])
            .arg(format!("--parts={parts}"));
        let verbs = [
            ("compress", capped(verb("compress", &file, &archive)?), count),
            ("decompress", capped(verb("decompress", &archive, &back)?), count),
            ("one rank's part", part, count / parts),
        ];
        for (name, command, elements) in verbs {
            let cost = measure_cold(&command, 1)?;
            let each = [cost.seconds, cost.cpu_seconds]
                .map(|seconds| format!("{:.2}", 1e6 * seconds / elements as f64));
            let sizes = [
                format!("{:.1}", fs::metadata(&file)?.len() as f64 / 1e9),
                fs::metadata(&archive)?.len().to_string(),
            ];
            let times = [name.to_owned(), format!("{:.2}", cost.seconds)];
            table.row(
                [count.to_string()]
                    .into_iter()
                    .chain(sizes)
                    .chain(times)
                    .chain(each)
                    .chain([megabytes(cost)]),
            );
        }
        run(Command::new("cmp").args([&file, &back]))?;
        fs::remove_file(&back)?;
    }
    println!("{table}");
    Ok(())
}

/// The size of HOPR files in chunks, against version 1, which codes them whole.
pub fn chunk_cost(scratch: &Path) -> Result<()> {
    let [file, archive] = ["cube.h5", "cube.hexz"].map(|name| scratch.join(name));
    let curved = || {
        let mut mesh = hexahedra([64; 3], |point| point)?;
        mesh.change_order(2)?;
        mesh.set_points(mesh.points().iter().copied().map(bend).collect())?;
        Ok(mesh)
    };
    let meshes: [(&str, &dyn Fn() -> Result<Mesh>); 4] = [
        ("1,259,712 shaken hexahedra", &|| hexahedra([SIDES[0]; 3], shaken)),
        ("1,000,000 bent hexahedra", &|| hexahedra([100; 3], bend)),
        ("262,144 bent hexahedra of order 2", &curved),
        ("1,053,696 shaken tetrahedra", &|| tetrahedra([56; 3], shaken)),
    ];
    let mut table = Table::new(["cube", "in chunks", "whole, in version 1", "ratio"]);
    for (name, mesh) in meshes {
        save(mesh()?, &file)?;
        let size = |flags: &[&str]| -> Result<u64> {
            run(verb("compress", &file, &archive)?.args(flags))?;
            Ok(fs::metadata(&archive)?.len())
        };
        let [chunked, whole] = [size(&[])?, size(&["--hexz-version=1"])?];
        table.row([
            name.to_owned(),
            chunked.to_string(),
            whole.to_string(),
            format!("{:.3}", chunked as f64 / whole as f64),
        ]);
    }
    println!("{table}");
    Ok(())
}

/// Two ranks of one thread against one. `MESHWRIGHT_BIN` must name a build with the feature `mpi`.
pub fn ranks(scratch: &Path) -> Result<()> {
    let [file, archive, back] = ["cube.h5", "cube.hexz", "back.h5"].map(|name| scratch.join(name));
    let on = |ranks: &str, command: &Command| {
        let flags = "mpirun --allow-run-as-root --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo -n";
        under(&[flags.split(' ').collect(), vec![ranks]].concat(), command)
    };
    let mut probe = meshwright()?;
    probe.args(["check", "--json"]).arg(crate::tools::root().join("fixtures/hopr/box_mesh.h5"));
    if !json(&mut on("1", &probe)).is_ok_and(|report| report["ranks"] == 1) {
        println!("skipped: it needs mpirun, and MESHWRIGHT_BIN with the feature mpi");
        return Ok(());
    }
    save(hexahedra([SIDES[1]; 3], shaken)?, &file)?;
    let mut table = Table::new(["", "one, s", "two, s", "times as fast"]);
    let mut row = |name: &str, [one, two]: [f64; 2], work: f64| {
        let figures = [one, two, work * one / two].map(|figure| format!("{figure:.2}"));
        table.row([name.to_owned()].into_iter().chain(figures));
    };
    for (name, from, to) in [("compress", &file, &archive), ("decompress", &archive, &back)] {
        let mut command = verb(name, from, to)?;
        command.arg("--threads=1");
        let seconds = |ranks: &str| -> Result<f64> {
            // Replacing a file would wait for the disk.
            fs::remove_file(to).ok();
            Ok(measure(&on(ranks, &command), 1)?.seconds)
        };
        let both = [seconds("1")?, seconds("2")?];
        row(name, both, 1.0);
        if name == "compress" {
            // What the machine allows: two processes that share nothing, and each do all the work.
            let twice = r#""$@" "$0.1" & "$@" "$0.2" && wait $!"#;
            let mut apart = meshwright()?;
            apart.args(["compress", "--quiet", "--threads=1"]).arg(from);
            let apart = under(&["sh", "-c", twice, &to.to_string_lossy()], &apart);
            row("compress twice, side by side", [both[0], measure(&apart, 1)?.seconds], 2.0);
        }
    }
    println!("{table}");
    Ok(())
}

/// `convert --part 3/16` against converting the whole.
pub fn parts(scratch: &Path) -> Result<()> {
    let [archive, output] = ["cube.hexz", "part.vtu"].map(|name| scratch.join(name));
    let mut table =
        Table::new(["mesh", "chunks", "whole, s", "part, s", "ratio", "share of cells"]);
    for (name, extension) in [("hexahedra", "meshb"), ("tetrahedra", "meshb"), ("HOPR", "h5")] {
        let file = scratch.join("cube").with_extension(extension);
        let mesh = if name == "tetrahedra" {
            tetrahedra([94; 3], shaken)
        } else {
            hexahedra([SIDES[0]; 3], shaken)
        };
        save(mesh?, &file)?;
        run(&mut verb("compress", &file, &archive)?)?;
        let info = |path: &Path| json(meshwright()?.args(["info", "--json"]).arg(path));
        let cost = |flags: &[&str]| -> Result<[f64; 2]> {
            let once = |best: f64, _| {
                fs::remove_file(&output).ok();
                measure(convert(&archive, &output)?.args(flags), 1)
                    .map(|cost| best.min(cost.seconds))
            };
            let seconds = (0..3).try_fold(f64::INFINITY, once)?;
            Ok([seconds, meshwright::open(&output)?.mesh.cell_count() as f64])
        };
        let [[whole, cells], [part, own]] = [cost(&[])?, cost(&["--part=3/16"])?];
        let figures = [whole, part, part / whole, own / cells].map(|figure| format!("{figure:.3}"));
        table.row(
            [name.to_owned(), info(&archive)?["chunks"].to_string()].into_iter().chain(figures),
        );
    }
    println!("{table}");
    Ok(())
}
