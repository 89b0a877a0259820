//! Finding and running the command and other programs.

use anyhow::{Context, Result, ensure};
use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use tempfile::TempDir;

/// The top of the workspace.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

/// The folder of published files: `MESHWRIGHT_CORPUS`, or `../shared/corpus`. It may not exist.
pub fn corpus_root() -> PathBuf {
    env::var_os("MESHWRIGHT_CORPUS").map_or_else(|| root().join("../shared/corpus"), PathBuf::from)
}

/// The folder that holds this program, such as `target/debug`.
pub fn build_folder() -> Result<PathBuf> {
    Ok(env::current_exe()?.parent().context("this program lies in no folder")?.to_owned())
}

/// An empty folder that is removed when dropped.
pub fn scratch() -> Result<TempDir> {
    Ok(tempfile::Builder::new().prefix("scratch-").tempdir_in(build_folder()?)?)
}

/// The command: `MESHWRIGHT_BIN`, or else a release build, made once.
pub fn meshwright() -> Result<Command> {
    static BUILT: OnceLock<Result<PathBuf, String>> = OnceLock::new();
    let built = BUILT.get_or_init(|| build().map_err(|error| format!("{error:#}")));
    Ok(Command::new(built.clone().map_err(anyhow::Error::msg)?))
}

fn build() -> Result<PathBuf> {
    if let Some(path) = env::var_os("MESHWRIGHT_BIN") {
        return Ok(std::path::absolute(path)?);
    }
    run(cargo().args(["build", "--quiet", "--release", "--package", "meshwright"]))?;
    let folder = build_folder()?.with_file_name("release");
    Ok(folder.join("meshwright").with_extension(env::consts::EXE_EXTENSION))
}

/// Cargo, at the top of the workspace.
pub fn cargo() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// Runs a program and returns its standard output. A failure carries all that it printed.
pub fn run(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("starting {command:?}"))?;
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    ensure!(output.status.success(), "{command:?}: {}\n{stdout}{stderr}", output.status);
    Ok(stdout.into_owned())
}

/// Runs a program that prints JSON.
pub fn json(command: &mut Command) -> Result<serde_json::Value> {
    let text = run(command)?;
    serde_json::from_str(&text).with_context(|| format!("{command:?} printed no JSON: {text}"))
}
