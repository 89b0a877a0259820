//! Checks that each crate stands alone, that the docs' code runs, and that every way to install works.

use crate::fixtures::files_under;
use crate::tools::{build_folder, cargo, root, run};
use crate::{Job, Named, dist, python};
use anyhow::{Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) const CHECKS: &[Named<Job>] = &[
    ("crates", crates_alone),
    ("features", features_alone),
    ("dependencies", dependencies),
    ("examples", examples),
    ("package", package),
    ("archive", archive),
    ("git-dependency", git_dependency),
    ("git-install", git_install),
    ("python", python_installs),
];

/// The crates that a Rust program can depend on.
fn crate_names() -> Result<Vec<String>> {
    let entries = fs::read_dir(root().join("crates"))?.flatten();
    let mut names: Vec<_> =
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.retain(|name| name != "meshwright-py");
    names.sort();
    Ok(names)
}

fn lint(package: &str, features: &str) -> Result<()> {
    let mut clippy = cargo();
    clippy.args(["clippy", "--package", package, "--no-default-features", "--features", features]);
    run(clippy.args(["--", "-D", "warnings"]))?;
    println!("{package} [{features}] builds");
    Ok(())
}

/// In a whole workspace, one crate's features can hide what another has not asked for.
fn crates_alone(_: &Path) -> Result<()> {
    crate_names()?.iter().try_for_each(|name| lint(name, ""))
}

/// `.ci/mpi` covers the features that need system libraries.
fn features_alone(_: &Path) -> Result<()> {
    let manifest = fs::read_to_string(root().join("crates/meshwright/Cargo.toml"))?;
    let section = manifest.lines().skip_while(|&line| line != "[features]").skip(1);
    let lines = section.take_while(|line| !line.starts_with('['));
    let features: Vec<_> = lines.filter_map(|line| Some(line.split_once(" = ")?.0)).collect();
    ensure!(features.contains(&"cli"), "the features were not found in the manifest");
    let mut plain = features.into_iter().filter(|name| !["libhdf5", "mpi"].contains(name));
    plain.try_for_each(|feature| lint("meshwright", feature))
}

fn dependencies(_: &Path) -> Result<()> {
    const FOUNDATIONS: [&str; 4] = ["mesh-core", "mesh-text", "mesh-h5", "arith-coder"];
    const OVER_HDF5: [&str; 5] = ["mesh-h5", "hopr-h5", "cgns-mesh", "exodus-mesh", "xdmf-mesh"];
    const OF_THE_COMMAND: [&str; 5] = ["clap", "indicatif", "anyhow", "mimalloc", "rayon"];
    let ours = crate_names()?;
    for name in ours.iter().filter(|&name| name != "meshwright") {
        let tree = ["tree", "--package", name, "--edges", "normal,build", "--prefix", "none"];
        let tree = run(cargo().args(tree))?;
        for other in tree.lines().skip(1).filter_map(|line| line.split(' ').next()) {
            let is_foreign = ours.iter().any(|own| own == other)
                && !FOUNDATIONS.contains(&other)
                && (&**name, other) != ("mesh-archive", "hexcodec");
            let is_hdf5 =
                (other == "mesh-h5" || other.starts_with("hdf5")) && !OVER_HDF5.contains(&&**name);
            let is_unwanted = is_foreign || is_hdf5 || OF_THE_COMMAND.contains(&other);
            ensure!(!is_unwanted, "{name} pulls in {other}");
        }
        println!("{name} pulls in nothing unwanted");
    }
    Ok(())
}

fn package(_: &Path) -> Result<()> {
    run(cargo().args(["package", "--workspace", "--exclude", "meshwright-py", "--allow-dirty"]))?;
    println!("every crate packs, and builds from its package");
    Ok(())
}

/// Compresses and restores a mesh, far from the checkout.
fn main_job(program: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    fs::copy(root().join("fixtures/hex/pipe.mesh"), folder.path().join("a.mesh"))?;
    for line in ["compress a.mesh", "decompress a.mesh.hexz b.mesh", "diff a.mesh b.mesh"] {
        print!("{}", run(Command::new(program).current_dir(&folder).args(line.split(' ')))?);
    }
    Ok(())
}

fn archive(scratch: &Path) -> Result<()> {
    let mut tar = Command::new("tar");
    run(tar.current_dir(scratch).args(["--strip-components=1", "-xzf"]).arg(dist::build()?))?;
    let expected = [
        ("share/bash-completion/completions/meshwright", "--tolerance"),
        ("share/man/man1/meshwright.1", "decompress"),
        ("share/doc/meshwright/LICENSE-MIT", "Permission"),
        ("share/doc/meshwright/LICENSE-THIRD-PARTY", "Open Font License"),
    ];
    for (path, words) in expected {
        ensure!(fs::read_to_string(scratch.join(path))?.contains(words), "{path} lacks {words:?}");
    }
    main_job(&scratch.join("bin/meshwright"))
}

/// Only what is committed is seen through it.
fn repository_url() -> String {
    format!("file://{}", root().display())
}

/// Builds outside the workspace share this, so that other people's crates are compiled once.
fn shared_target() -> Result<PathBuf> {
    Ok(build_folder()?.with_file_name("outside"))
}

fn git_install(scratch: &Path) -> Result<()> {
    let mut install = cargo();
    install.current_dir(std::env::temp_dir()).env("CARGO_TARGET_DIR", shared_target()?);
    install.args([
        "install",
        "--debug",
        "--locked",
        "--git",
        &repository_url(),
        "meshwright",
        "--root",
    ]);
    run(install.arg(scratch))?;
    main_job(&scratch.join("bin/meshwright"))
}

/// From a source distribution and from git, each into a new environment. `.ci/python` tries a wheel.
fn python_installs(scratch: &Path) -> Result<()> {
    const JOB: &str = "import meshwright as mw; mesh = mw.Mesh([[0], [1]], {'line1': [[0, 1]]}); \
        assert mw.decompress(mw.compress(mesh)) == mesh";
    let mut maturin = Command::new(python::venv()?.join("bin/maturin"));
    run(maturin.current_dir(python::package_folder()).args(["sdist", "--out"]).arg(scratch))?;
    let sdist = files_under(scratch)?.remove(0).display().to_string();
    let git = format!("git+{}#subdirectory=crates/meshwright-py", repository_url());
    for (name, source) in [("sdist", sdist), ("git", git)] {
        let programs = scratch.join(name).join("bin");
        run(Command::new("python3").args(["-m", "venv"]).arg(scratch.join(name)))?;
        let mut pip = Command::new(programs.join("pip"));
        pip.env("CARGO_TARGET_DIR", shared_target()?).env("MATURIN_PEP517_ARGS", "--profile dev");
        run(pip.current_dir(scratch).args(["install", "--quiet", "--no-cache-dir", &source]))?;
        run(Command::new(programs.join("python")).current_dir(scratch).args(["-c", JOB]))?;
        main_job(&programs.join("meshwright"))?;
    }
    Ok(())
}

/// Makes a new project and runs it in a folder that holds nothing else but `fixtures`.
fn run_project(dependencies: &str, body: &str) -> Result<String> {
    let project = tempfile::tempdir()?;
    let write = |name: &str, content: &[u8]| {
        let path = project.path().join(name);
        fs::create_dir_all(path.parent().unwrap_or(project.path()))?;
        fs::write(path, content)
    };
    let manifest =
        format!("[package]\nname = 'user'\nedition = '2024'\n[dependencies]\n{dependencies}");
    let program =
        format!("fn main() -> Result<(), Box<dyn std::error::Error>> {{ {body} Ok(()) }}");
    write("Cargo.toml", manifest.as_bytes())?;
    write("src/main.rs", program.as_bytes())?;
    for fixture in files_under(&root().join("fixtures"))? {
        write(&fixture.strip_prefix(root())?.to_string_lossy(), &fs::read(&fixture)?)?;
    }
    run(cargo().current_dir(&project).env("CARGO_TARGET_DIR", shared_target()?).arg("run"))
}

fn git_dependency(_: &Path) -> Result<()> {
    let body = r#"let loaded = homf::read_path("fixtures/homf/ball.hom", &Default::default())?;
        print!("{:.5}", homf::mesh_core::Mesh::measure(&loaded.mesh));"#;
    let volume = run_project(&format!("homf = {{ git = '{}' }}", repository_url()), body)?;
    ensure!(volume == "4.18879", "the unit ball measures {volume}");
    println!("a new project reads the unit ball: {volume}");
    Ok(())
}

/// The Rust code of the docs.
fn examples(_: &Path) -> Result<()> {
    let mut body = String::new();
    for page in ["library", "parallel-read-in"] {
        let text = fs::read_to_string(root().join(format!("docs/{page}.md")))?;
        let blocks = text.split("```").filter_map(|block| block.strip_prefix("rust\n"));
        body.extend(blocks.map(|code| format!("{{ {code} }}\n")));
    }
    ensure!(!body.is_empty(), "the docs have no Rust code");
    let dependency = |name: &str| {
        let features = if name == "meshwright" { "'all-formats'" } else { "" };
        let path = root().join("crates").join(name);
        format!(
            "{name} = {{ path = {path:?}, default-features = false, features = [{features}] }}\n"
        )
    };
    let dependencies: String = crate_names()?.iter().map(|name| dependency(name)).collect();
    print!("{}", run_project(&dependencies, &body)?);
    Ok(())
}
