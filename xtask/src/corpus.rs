//! `cargo xtask corpus`: the command over published files, against their manifests.

use crate::fixtures::files_under;
use crate::suites::SUITES;
use crate::table::Table;
use crate::tools::{json, meshwright, run as run_command, scratch};
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const MANIFEST: &str = "MANIFEST.tsv";

/// Checks one file, with an empty scratch folder. Returns a note for the table, or `None` if the
/// file is for another check to judge.
pub type Check = fn(&Entry, &Path) -> Result<Option<String>>;

/// One row of a manifest.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The file.
    pub path: PathBuf,
    columns: BTreeMap<String, String>,
}

/// Reads the manifest of a corpus folder.
pub fn manifest(folder: &Path) -> Result<Vec<Entry>> {
    let path = folder.join(MANIFEST);
    let text = fs::read_to_string(&path).with_context(|| path.display().to_string())?;
    let cells = |line: &str| line.split('\t').map(str::to_owned).collect::<Vec<_>>();
    let mut rows = text.lines().filter(|line| !line.is_empty()).map(cells);
    let header = rows.next().context("the manifest is empty")?;
    let entry = |row: Vec<String>| Entry {
        path: folder.join(&row[0]),
        columns: header.iter().cloned().zip(row).collect(),
    };
    Ok(rows.map(entry).collect())
}

impl Entry {
    /// The text in a column; empty if there is no such column.
    pub fn get(&self, column: &str) -> &str {
        self.columns.get(column).map_or("", String::as_str)
    }

    /// The number in a column.
    pub fn number(&self, column: &str) -> Result<f64> {
        self.get(column).parse().with_context(|| format!("column {column} of the manifest"))
    }

    /// The counts in a column such as `hex1=3;tet1=90`; none for `-`.
    pub fn counts(&self, column: &str) -> BTreeMap<String, u64> {
        let pairs = self.get(column).split(';').filter_map(|pair| pair.rsplit_once('='));
        pairs.filter_map(|(name, count)| Some((name.to_owned(), count.parse().ok()?))).collect()
    }

    /// What `info --json` says about the file.
    pub fn info(&self) -> Result<Value> {
        json(meshwright()?.args(["info", "--json"]).arg(&self.path))
    }

    /// Compares `info` with the columns `dimension`, `nodes` and `cells`.
    pub fn check_counts(&self, info: &Value) -> Result<()> {
        for column in ["dimension", "nodes"] {
            let (ours, theirs) = (&info[column], self.number(column)?);
            ensure!(ours.as_f64() == Some(theirs), "{column}: {ours}, not {theirs}");
        }
        // The manifests mark incomplete cells under quirks: "hex2 has 20 nodes".
        let full_name = |kind: String| {
            let rest = self.get("quirks").split_once(&format!("{kind} has "));
            let nodes = rest.and_then(|(_, rest)| rest.split_once(" nodes"));
            nodes.map_or(kind.clone(), |(nodes, _)| format!("{kind}_{nodes}"))
        };
        let counts = self.counts("cells").into_iter();
        let theirs: Value = counts.map(|(kind, count)| (full_name(kind), count)).collect();
        ensure!(info["cells"] == theirs, "cells: {}, not {theirs}", info["cells"]);
        Ok(())
    }

    /// Compares `info` with the column `measure`, to one part in a million.
    pub fn check_measure(&self, info: &Value) -> Result<()> {
        let (ours, theirs) =
            (info["measure"].as_f64().unwrap_or(f64::NAN), self.number("measure")?);
        ensure!((ours - theirs).abs() <= 1e-6 * theirs.abs(), "measure: {ours}, not {theirs}");
        Ok(())
    }

    /// Checks that `diff` finds no change after conversion to the file's own format, and after
    /// `compress --values` and `decompress`; and that by default its bytes come back.
    pub fn check_round_trips(&self, scratch: &Path) -> Result<()> {
        let named =
            |stem| scratch.join(stem).with_extension(self.path.extension().unwrap_or_default());
        let (converted, packed, restored) =
            (named("own"), scratch.join("a.hexz"), named("restored"));
        run_command(meshwright()?.args(["convert", "--strict"]).args([&self.path, &converted]))?;
        run_command(meshwright()?.args(["compress", "--values"]).args([&self.path, &packed]))?;
        run_command(meshwright()?.arg("decompress").args([&packed, &restored]))?;
        for copy in [&converted, &packed, &restored] {
            run_command(meshwright()?.arg("diff").args([&self.path, copy]))?;
        }
        run_command(meshwright()?.args(["compress", "--force"]).args([&self.path, &packed]))?;
        run_command(meshwright()?.args(["decompress", "--force"]).args([&packed, &restored]))?;
        ensure!(fs::read(&restored)? == fs::read(&self.path)?, "other bytes come back");
        Ok(())
    }

    /// Checks that `info` exits with status 2 and a message that holds `cause`.
    pub fn check_refused(&self, cause: &str) -> Result<()> {
        let output = meshwright()?.arg("info").arg(&self.path).output()?;
        let message = String::from_utf8_lossy(&output.stderr);
        let refused = output.status.code() == Some(2) && message.contains(cause);
        ensure!(refused, "expected a refusal with {cause:?}, got {}: {message}", output.status);
        Ok(())
    }
}

/// Checks a corpus folder, or each folder of a corpus, and prints a table for each.
pub fn run(dir: &Path) -> Result<()> {
    let dir = fs::canonicalize(dir).with_context(|| dir.display().to_string())?;
    let mut folders = vec![dir.clone()];
    folders.extend(fs::read_dir(&dir)?.flatten().map(|entry| entry.path()));
    folders.retain(|folder| folder.join(MANIFEST).exists());
    folders.sort();
    ensure!(!folders.is_empty(), "there is no {MANIFEST} in {} or its folders", dir.display());
    let failures = folders.iter().map(|folder| run_folder(folder)).sum::<Result<usize>>()?;
    ensure!(failures == 0, "{failures} files do not match their manifests");
    Ok(())
}

/// Returns the number of files that failed.
fn run_folder(folder: &Path) -> Result<usize> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let files = check_archive(folder).with_context(|| format!("the archive of {name}"))?;
    println!("\n## {name}\n\n{files} files come back from one archive.\n");
    if SUITES.iter().flat_map(|suite| suite.corpus).all(|(own, _)| *own != name) {
        return Ok(0);
    }
    let mut table = Table::new(["file", "result", "notes"]);
    let mut failures = 0;
    for entry in manifest(folder)? {
        let (result, notes) = match check_entry(&name, &entry) {
            Ok(notes) => ("ok", notes),
            Err(error) => ("FAILED", format!("{error:#}").replace('\n', " ")),
        };
        failures += usize::from(result != "ok");
        table.row([entry.get("file"), result, &notes]);
    }
    println!("{table}");
    Ok(failures)
}

/// Compresses and restores a folder, whatever its files are, and counts them.
fn check_archive(folder: &Path) -> Result<usize> {
    let scratch = scratch()?;
    let (archive, restored) = (scratch.path().join("a.hexz"), scratch.path().join("restored"));
    run_command(meshwright()?.args(["compress", "--strict"]).args([folder, &archive]))?;
    run_command(meshwright()?.arg("decompress").args([&archive, &restored]))?;
    check_same_files(folder, &restored)
}

/// Checks that two folders hold the same files with the same bytes, and counts them.
pub fn check_same_files(original: &Path, copy: &Path) -> Result<usize> {
    let files = files_under(original)?;
    ensure!(files_under(copy)?.len() == files.len(), "another number of files comes back");
    for file in &files {
        let again = copy.join(file.strip_prefix(original)?);
        ensure!(fs::read(file)? == fs::read(again)?, "{} comes back changed", file.display());
    }
    Ok(files.len())
}

fn check_entry(folder: &str, entry: &Entry) -> Result<String> {
    let mut notes = Vec::new();
    for (_, check) in SUITES.iter().flat_map(|suite| suite.corpus).filter(|(own, _)| *own == folder)
    {
        notes.extend(check(entry, scratch()?.path())?);
    }
    Ok(if notes.is_empty() { "only archived".to_owned() } else { notes.join("; ") })
}
