//! `cargo xtask fuzz`: cargo-fuzz on every parser, seeded from the fixtures.

use crate::fixtures::files_under;
use crate::grids;
use crate::tools::{self, build_folder, cargo, meshwright, root};
use anyhow::{Result, ensure};
use mesh_core::{Entity, Field};
use std::fs;
use std::path::{Path, PathBuf};

/// Each target, with the extensions of its seeds.
const TARGETS: [(&str, &[&str]); 15] = [
    ("gamma", &["mesh", "meshb"]),
    ("solution", &["sol", "solb"]),
    ("gmsh", &["msh"]),
    ("vtk", &["vtk"]),
    ("vtu", &["vtu", "vti", "vts", "pvtu"]),
    ("homf", &["hom"]),
    ("smesh", &["smesh", "veg"]),
    ("tetgen", &["node"]),
    ("hopr", &["h5"]),
    ("cgns", &["cgns"]),
    ("exodus", &["exo"]),
    ("abaqus", &["inp"]),
    ("xdmf", &["xdmf"]),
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
        for input in [
            "gmsh",
            "smesh",
            "hex/torus.mesh",
            "vtk/curved.vtu",
            "vtk-more/pavilion_text.vtu",
            "hopr/pyhope_mesh.h5",
        ] {
            let archive = corpus.join(input.replace('/', "-")).with_added_extension("hexz");
            let input = root().join("fixtures").join(input);
            tools::run(meshwright()?.args(["compress", "--force"]).args([input, archive]))?;
        }
        plant_results(corpus)?;
    }
    Ok(())
}

/// Archives of a moving series, of Gmsh's steps and of a state, both exact and within a bound.
fn plant_results(corpus: &Path) -> Result<()> {
    let scratch = tools::scratch()?;
    let [folder, views, state] =
        ["run", "views.msh", "state.h5"].map(|name| scratch.path().join(name));
    fs::create_dir(&folder)?;
    let mut all = grids::hexahedra([3; 3], grids::bend)?;
    let bare = all.clone();
    for step in 0..3 {
        let time = f64::from(step);
        let wave = |&[x, y, z]: &[f64; 3]| [(x + y * z + time).sin(), (x - time).round(), y * 1e-9];
        let values: Vec<f64> = bare.points().iter().flat_map(wave).collect();
        let mut field = Field::new("u", Entity::Nodes, 3, values);
        (field.time, field.step) = (Some(time), Some(step.into()));
        all.add_field(field.clone())?;
        let mut mesh = bare.clone();
        mesh.set_points(bare.points().iter().map(|point| point.map(|x| x + time)).collect())?;
        mesh.add_field(field)?;
        meshwright::write_path(&mesh, folder.join(format!("{step}.vtu")), &Default::default())?;
    }
    meshwright::write_path(&all, &views, &Default::default())?;
    let solution: Vec<f64> = (0..16 * 8 * 2).map(|at| (f64::from(at) / 40.).sin()).collect();
    let mut file = hdf5_pure::FileBuilder::new();
    file.create_dataset("DG_Solution").with_f64_data(&solution).with_shape(&[16, 2, 2, 2, 2]);
    fs::write(&state, file.finish()?)?;
    for (name, input) in [("run", &folder), ("views", &views), ("state", &state)] {
        for share in ["0", "1e-3"] {
            let mut compress = meshwright()?;
            compress.args(["compress", "--force", "--field-error", share]).arg(input);
            tools::run(compress.arg(corpus.join(format!("{name}-{share}.hexz"))))?;
        }
    }
    Ok(())
}

/// Some meshes are several files, which their targets take parted by form feeds.
fn with_siblings(path: &Path) -> Vec<PathBuf> {
    if path.ends_with("run.xdmf") {
        return vec![path.to_owned(), path.with_extension("h5")];
    }
    if path.ends_with("assembly.inp") {
        return vec![path.to_owned(), path.with_file_name("brick.nodes")];
    }
    if path.extension() == Some("pvtu".as_ref()) {
        return vec![path.to_owned(), path.with_file_name("pieces/0.vtu")];
    }
    let siblings = ["ele", "face"].map(|extension| path.with_extension(extension));
    let is_tetgen = path.extension() == Some("node".as_ref());
    let siblings = siblings.into_iter().filter(|sibling| is_tetgen && sibling.exists());
    [path.to_owned()].into_iter().chain(siblings).collect()
}
