//! The Python environment that holds the other tools.

use crate::tools::{build_folder, root, run};
use anyhow::Result;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

/// The virtual environment: `MESHWRIGHT_VENV`, or else one under `target/` that is filled from
/// `xtask/python/requirements.txt` on first use.
pub fn venv() -> Result<PathBuf> {
    if let Some(path) = env::var_os("MESHWRIGHT_VENV") {
        return Ok(std::path::absolute(path)?);
    }
    let venv = build_folder()?.with_file_name("venv");
    let (wanted, installed) =
        (root().join("xtask/python/requirements.txt"), venv.join("installed"));
    if fs::read(&installed).ok() != Some(fs::read(&wanted)?) {
        eprintln!("installing the other tools in {}", venv.display());
        run(Command::new("python3").args(["-m", "venv"]).arg(&venv))?;
        run(Command::new(venv.join("bin/pip")).args(["install", "--quiet", "-r"]).arg(&wanted))?;
        fs::copy(wanted, installed)?;
    }
    Ok(venv)
}

/// The folder of the Python package.
pub fn package_folder() -> PathBuf {
    root().join("crates/meshwright-py")
}

/// Builds the package for release, and installs it in the virtual environment.
pub fn install_package() -> Result<()> {
    let mut pip = Command::new(venv()?.join("bin/pip"));
    run(pip.args(["install", "--quiet", "--no-deps", "--force-reinstall"]).arg(package_folder()))?;
    Ok(())
}

/// A command that runs a script of `xtask/python/`.
pub fn script(name: &str) -> Result<Command> {
    let mut command = Command::new(venv()?.join("bin/python"));
    command.arg(root().join("xtask/python").join(name));
    Ok(command)
}
