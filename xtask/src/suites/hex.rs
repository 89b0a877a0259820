//! Chores for the compressor.

mod degrees;
mod fixtures;
mod plot;
mod sizes;
mod speed;

use crate::corpus::{Entry, manifest};
use crate::tools::{corpus_root, json, meshwright, root, run};
use crate::{Suite, python};
use anyhow::{Result, ensure};
use std::path::Path;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[("hex", fixtures::generate)],
    corpus: &[("hex", corpus)],
    interop: &[("hex", interop)],
    benches: &[
        ("hex-sizes", sizes::targets),
        ("hex-tables", sizes::paper_tables),
        ("hex-tetrahedra", sizes::tetrahedra),
        ("hex-speed", speed::corpus),
        ("hex-large", speed::large),
        ("hex-scaling", speed::scaling),
        ("hex-plot", plot::size_against_time),
    ],
};

fn is_medit(entry: &Entry) -> bool {
    entry.path.extension().is_some_and(|extension| extension == "mesh")
}

/// The Medit files of the hexahedral corpus.
fn medit_entries() -> Result<Vec<Entry>> {
    Ok(manifest(&corpus_root().join("hex"))?.into_iter().filter(is_medit).collect())
}

fn name(entry: &Entry) -> &str {
    entry.get("file").trim_end_matches(".mesh")
}

/// The smaller of what `xz -6` makes of the file and of its binary arrays.
fn best_xz_bytes(entry: &Entry) -> Result<f64> {
    Ok(entry.number("xz6_file_bytes")?.min(entry.number("xz6_raw_bytes")?))
}

fn corpus(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    if !is_medit(entry) {
        return Ok(None);
    }
    let info = entry.info()?;
    let counts = [("vertices", &info["nodes"]), ("hexes", &info["cells"]["hex1"])];
    for (column, ours) in counts {
        ensure!(ours.as_f64() == Some(entry.number(column)?), "{column}: {ours}");
    }
    let quads = entry.counts("other_cells").get("quad").copied();
    ensure!(info["cells"]["quad1"].as_u64() == quads, "quads: {}", info["cells"]["quad1"]);
    entry.check_measure(&info)?;
    entry.check_round_trips(scratch)?;

    let packed = scratch.join("packed.hexz");
    let compress = |flags: &[&str]| {
        json(
            meshwright()?
                .args(["compress", "--json", "--force"])
                .args(flags)
                .args([&entry.path, &packed]),
        )
    };
    for profile in ["default", "paper"] {
        compress(&["--reorder", "--profile", profile])?;
        run(meshwright()?.args(["diff", "--ignore-order"]).args([&entry.path, &packed]))?;
    }
    let bytes = compress(&[])?["bytes"]["total"].as_f64().unwrap_or(f64::NAN);
    let ratio = bytes / best_xz_bytes(entry)?;
    ensure!(ratio < 1.0, "{bytes} bytes is no smaller than xz");
    Ok(Some(format!("{bytes} bytes, {ratio:.2} of xz")))
}

/// A reader that shares no code with ours judges what comes back, in every mode.
fn interop(scratch: &Path) -> Result<()> {
    let mut oracle = python::script("hex_oracle.py")?;
    oracle.arg(meshwright()?.get_program()).arg(scratch);
    oracle.args(
        ["pipe", "cavity", "pinches", "sponge"]
            .map(|name| root().join(format!("fixtures/hex/{name}.mesh"))),
    );
    if corpus_root().join("hex").exists() {
        oracle.args(medit_entries()?.iter().map(|entry| &entry.path));
    }
    print!("{}", run(&mut oracle)?);
    Ok(())
}

fn medit_text(mesh: &mesh_core::Mesh) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    gamma_mesh::write(mesh, &mut text, &Default::default())?;
    Ok(text)
}
