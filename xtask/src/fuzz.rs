//! `cargo xtask fuzz`: cargo-fuzz on every parser, seeded from the fixtures.

use crate::fixtures::files_under;
use crate::tools::{self, build_folder, cargo, meshwright, root};
use anyhow::{Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};

/// Each target, with the extensions of its seeds.
const TARGETS: [(&str, &[&str]); 11] = [
    ("gamma", &["mesh", "meshb"]),
    ("solution", &["sol", "solb"]),
    ("gmsh", &["msh"]),
    ("vtk", &["vtk"]),
    ("vtu", &["vtu"]),
    ("homf", &["hom"]),
    ("smesh", &["smesh", "veg"]),
    ("tetgen", &["node"]),
    ("hopr", &["h5"]),
    ("hexz", &["hexz"]),
    ("spelling", &["mesh", "meshb", "msh", "vtk", "vtu", "hom"]),
];

const LARGEST_INPUT: usize = 20_000;

/// Fuzzes one target, or each in turn, and fails if any has a finding.
pub fn run(only: Option<&str>, seconds: u32) -> Result<()> {
    let names = TARGETS.map(|(name, _)| name);
    ensure!(only.is_none_or(|only| names.contains(&only)), "the targets are {}", names.join(", "));
    let (work, mut failed) = (build_folder()?.with_file_name("fuzz"), Vec::new());
    for (name, extensions) in TARGETS {
        if only.is_some_and(|only| only != name) {
            continue;
        }
        let [corpus, findings] = ["corpus", "findings"].map(|part| work.join(part).join(name));
        fs::create_dir_all(&findings)?;
        plant_seeds(&corpus, extensions)?;
        let mut fuzz = cargo();
        // Sanitizers need a nightly compiler. Overflow checks and assertions stay on.
        fuzz.args(["fuzz", "run", "--sanitizer", "none", "--fuzz-dir", "xtask/fuzz"]);
        fuzz.args(["--codegen-units", "16", "--target-dir"])
            .arg(&work)
            .arg(name)
            .arg(&corpus)
            .arg("--");
        fuzz.args(["-timeout=10", "-rss_limit_mb=1024", "-entropic_scale_per_exec_time=1"]).args([
            format!("-max_total_time={seconds}"),
            format!("-max_len={LARGEST_INPUT}"),
            format!("-artifact_prefix={}/", findings.display()),
        ]);
        if !fuzz.status()?.success() {
            failed.push(name);
        }
    }
    ensure!(failed.is_empty(), "failed: {}; see {}", failed.join(", "), work.display());
    Ok(())
}

fn plant_seeds(corpus: &Path, extensions: &[&str]) -> Result<()> {
    fs::create_dir_all(corpus)?;
    let mut paths = files_under(&root().join("fixtures"))?;
    paths.extend(files_under(&root().join("crates/hexcodec/tests/golden"))?);
    paths.retain(|path| extensions.iter().any(|own| path.extension() == Some(own.as_ref())));
    for path in paths {
        let seed = with_siblings(&path).iter().map(fs::read).collect::<Result<Vec<_>, _>>()?;
        let seed = seed.join(&b'\x0c');
        if let Some(name) = path.file_name().filter(|_| seed.len() <= LARGEST_INPUT) {
            fs::write(corpus.join(name), seed)?;
        }
    }
    if extensions.contains(&"hexz") {
        for input in ["gmsh", "smesh", "hex/torus.mesh", "vtk/curved.vtu", "hopr/pyhope_mesh.h5"] {
            let archive = corpus.join(input.replace('/', "-")).with_added_extension("hexz");
            let input = root().join("fixtures").join(input);
            tools::run(meshwright()?.args(["compress", "--force"]).args([input, archive]))?;
        }
    }
    Ok(())
}

/// A TetGen mesh is several files, which its target takes parted by form feeds.
fn with_siblings(path: &Path) -> Vec<PathBuf> {
    let siblings = ["ele", "face"].map(|extension| path.with_extension(extension));
    let is_tetgen = path.extension() == Some("node".as_ref());
    let siblings = siblings.into_iter().filter(|sibling| is_tetgen && sibling.exists());
    [path.to_owned()].into_iter().chain(siblings).collect()
}
