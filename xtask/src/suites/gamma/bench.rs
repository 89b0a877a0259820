//! Two million tetrahedra, read and written by us and by the other libraries.

use crate::table::Table;
use crate::timing::{best_seconds, measure};
use crate::tools::{json, meshwright};
use crate::{grids, python};
use anyhow::Result;
use gamma_mesh::{ReadOptions, WriteOptions};
use mesh_core::{CellKind, Labels, Mesh, Shape};
use std::fs::{self, File};
use std::path::Path;

const PEERS: [&str; 3] = ["pyLibMeshb", "meshio", "meshioplusplus"];
const RUNS: usize = 5;

pub(super) fn run(scratch: &Path) -> Result<()> {
    // Bending gives coordinates of 17 digits.
    let mut mesh = grids::tetrahedra([70; 3], grids::bend)?;
    mesh.set_cell_labels(CellKind::linear(Shape::Tet), Labels::uniform(1, mesh.cell_count()))?;
    let titles =
        ["file", "action", "ours, s"].into_iter().chain(PEERS).chain(["fastest peer / ours"]);
    let (mut times, mut memory) =
        (Table::new(titles), Table::new(["file", "MB", "peak MB", "of arrays + file"]));
    for extension in ["mesh", "meshb"] {
        let [path, copy] =
            ["ours", "copy"].map(|stem| scratch.join(stem).with_extension(extension));
        let ours = time(&mesh, &path, extension == "meshb")?;
        let mut peers = Vec::<[f64; 2]>::new();
        for peer in PEERS {
            let seconds = json(python::script("gamma_peers.py")?.arg(peer).args([&path, &copy]))?;
            peers.push(serde_json::from_value(seconds)?);
        }
        for (n, action) in ["read", "write"].into_iter().enumerate() {
            let theirs = peers.iter().map(|peer| peer[n]);
            let ratio = theirs.clone().fold(f64::INFINITY, f64::min) / ours[n];
            let seconds =
                [ours[n]].into_iter().chain(theirs).map(|seconds| format!("{seconds:.3}"));
            times.row(
                [extension, action]
                    .map(String::from)
                    .into_iter()
                    .chain(seconds)
                    .chain([format!("{ratio:.1}")]),
            );
        }
        let size = fs::metadata(&path)?.len() as f64;
        let peak =
            measure(meshwright()?.arg("convert").arg(&path).args(["-", "--to", extension]), 1)?
                .peak_bytes as f64;
        let arrays = (size_of_val(mesh.points()) + size_of_val(mesh.blocks()[0].nodes())) as f64;
        let [megabytes, peak_megabytes] = [size, peak].map(|bytes| format!("{:.0}", bytes / 1e6));
        memory.row([
            extension,
            &megabytes,
            &peak_megabytes,
            &format!("{:.2}", peak / (arrays + size)),
        ]);
    }
    println!("{} tetrahedra\n\n{times}\n{memory}", mesh.cell_count());
    Ok(())
}

/// The seconds to read and to write. As for the peers, each write makes a new file.
fn time(mesh: &Mesh, path: &Path, is_binary: bool) -> Result<[f64; 2]> {
    let mut options = WriteOptions::default();
    options.binary = is_binary;
    let mut writing = f64::INFINITY;
    for _ in 0..RUNS {
        fs::remove_file(path).ok();
        writing = writing
            .min(best_seconds(1, || Ok(gamma_mesh::write(mesh, File::create(path)?, &options)?))?);
    }
    Ok([best_seconds(RUNS, || Ok(gamma_mesh::read_path(path, &ReadOptions::default())?))?, writing])
}
