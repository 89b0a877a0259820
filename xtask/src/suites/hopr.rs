//! Chores for HOPR files.

mod bench;
mod blocks;
mod fixtures;
mod large;
mod raw;

use crate::Suite;
use crate::corpus::Entry;
use crate::python::script;
use crate::tools::{corpus_root, meshwright, root, run};
use anyhow::{Result, ensure};
use hopr_h5::{MeshFile, ReadOptions};
use serde_json::Value;
use std::path::Path;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[("hopr", fixtures::generate)],
    corpus: &[("hopr", check_entry)],
    interop: &[("hopr", interop)],
    benches: &[
        ("hopr-pyhope", bench::against_pyhope),
        ("hopr-scaling", bench::scaling),
        ("hopr-part", bench::one_part),
        ("hopr-streaming", large::streaming),
        ("hopr-chunks", large::chunk_cost),
        ("hopr-ranks", large::ranks),
        ("parts", large::parts),
        ("hopr-compression", bench::compression),
    ],
};

fn check_entry(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    if entry.get("file").starts_with("invalid/") {
        entry.check_refused("earlier layout")?;
        return Ok(Some("refused".to_owned()));
    }
    let details = &entry.info()?["details"];
    let counts = ["Ngeo", "nElems", "nSides", "nNodes", "nUniqueSides", "nUniqueNodes", "nBCs"];
    for column in counts.into_iter().chain(["element types", "mortar sides", "periodic sides"]) {
        let ours = match &details[column.replace(' ', "_")] {
            Value::Object(counts) if counts.is_empty() => "0".to_owned(),
            Value::Object(counts) => counts
                .iter()
                .map(|(key, count)| format!("{key}:{count}"))
                .collect::<Vec<_>>()
                .join(","),
            count => count.to_string(),
        };
        ensure!(ours == entry.get(column), "{column}: {ours}, not {}", entry.get(column));
    }
    let findings = MeshFile::open(&entry.path, &ReadOptions::default())?.read_whole()?.check()?;
    ensure!(findings.is_empty(), "the tables are not sound: {findings:?}");
    entry.check_round_trips(scratch)?;
    Ok(Some("figures, tables and round trips".to_owned()))
}

/// h5py judges our files, Gmsh makes input for them, and PyHOPE loads them.
fn interop(scratch: &Path) -> Result<()> {
    let mut python = script("hopr_interop.py")?;
    python.arg(meshwright()?.get_program()).arg(root().join("fixtures/hopr"));
    python.args(Some(corpus_root()).filter(|corpus| corpus.exists()));
    print!("{}", run(python.current_dir(scratch))?);
    Ok(())
}
