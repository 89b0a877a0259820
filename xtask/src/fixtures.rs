//! `cargo xtask fixtures`: every file under `fixtures/` comes from a generator.

use crate::suites::SUITES;
use crate::tools::root;
use anyhow::{Context, Result, ensure};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The files of one folder: each one's path within it, and its content.
pub type Files = Vec<(String, Vec<u8>)>;
/// Makes the files of one folder, the same on any platform.
pub type Generator = fn() -> Result<Files>;

/// Brings `fixtures/`, or one folder of it, up to date; with `check`, fails if it is not.
pub fn run(check: bool, only: Option<&str>) -> Result<()> {
    let top = root().join("fixtures");
    let mut wanted = BTreeMap::new();
    for (folder, generate) in SUITES.iter().flat_map(|suite| suite.fixtures) {
        if only.is_none_or(|only| only == *folder) {
            let files = generate().with_context(|| format!("generating {folder}"))?;
            wanted.extend(
                files.into_iter().map(|(name, bytes)| (top.join(folder).join(name), bytes)),
            );
        }
    }
    ensure!(!wanted.is_empty(), "nothing generates such fixtures");
    let mut stale = files_under(&top.join(only.unwrap_or("")))?;
    stale.retain(|path| !wanted.contains_key(path));
    let differs = |path: &&PathBuf| !fs::read(path).is_ok_and(|bytes| bytes == wanted[*path]);
    stale.extend(wanted.keys().filter(differs).cloned());
    ensure!(!check || stale.is_empty(), "run `cargo xtask fixtures`; out of date: {stale:#?}");
    for path in &stale {
        match wanted.get(path) {
            Some(bytes) => {
                fs::create_dir_all(path.parent().unwrap_or(&top))?;
                fs::write(path, bytes)?;
            }
            None => fs::remove_file(path)?,
        }
    }
    println!("{} fixtures, {} changed", wanted.len(), stale.len());
    Ok(())
}

pub(crate) fn files_under(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let path = entry?.path();
        if path.is_dir() { files.extend(files_under(&path)?) } else { files.push(path) }
    }
    Ok(files)
}
