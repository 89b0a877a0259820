//! Chores for Gamma files.

mod bench;
mod corpus;
mod fixtures;

use crate::tools::{corpus_root, json, meshwright, run};
use crate::{Suite, python};
use anyhow::Result;
use serde_json::json;
use std::fs;
use std::path::{Path, PathBuf};

pub(super) const SUITE: Suite = Suite {
    fixtures: &[("gamma", fixtures::all)],
    corpus: &[("gamma", corpus::check), ("wild", corpus::check_wild)],
    interop: &[("gamma", interop), ("gamma-corpus", whole_corpus)],
    benches: &[("gamma", bench::run)],
};

/// Writes files of ours and of others in each encoding, and has the other tools read them.
fn interop(scratch: &Path) -> Result<()> {
    let ours =
        ["solids.mesh", "surface.mesh", "planar.mesh", "curved.mesh", "solids.sol", "named.mesh"];
    let mut sources: Vec<PathBuf> =
        ours.map(|name| crate::tools::root().join("fixtures/gamma").join(name)).into();
    let published = crate::corpus::manifest(&corpus_root().join("gamma")).unwrap_or_default();
    sources.extend(
        published.into_iter().filter(|e| !e.get("quirks").contains("INVALID")).map(|e| e.path),
    );
    let mut cases = Vec::new();
    for (number, source) in sources.iter().enumerate() {
        let is_solution =
            source.extension().is_some_and(|e| e.to_string_lossy().starts_with("sol"));
        let [text, binary] = if is_solution { ["sol", "solb"] } else { ["mesh", "meshb"] };
        let mut copies = Vec::new();
        for (extension, version) in
            [(text, None), (binary, None), (binary, Some("3")), (binary, Some("4"))]
        {
            let copy = scratch.join(format!("{number}-{}.{extension}", copies.len()));
            let flags = version.into_iter().flat_map(|version| ["--gamma-version", version]);
            run(meshwright()?.arg("convert").args([source, &copy]).args(flags))?;
            copies.push(copy);
        }
        let info = json(meshwright()?.args(["info", "--json"]).arg(source))?;
        cases.push(json!({ "source": source, "copies": copies, "info": info }));
    }
    let list = scratch.join("cases.json");
    fs::write(&list, serde_json::to_vec(&cases)?)?;
    print!("{}", run(python::script("gamma_oracle.py")?.arg(list))?);
    Ok(())
}

/// Converts the Gamma files in all folders of the corpus to their own format, for libMeshb to compare.
fn whole_corpus(scratch: &Path) -> Result<()> {
    let Ok(folders) = fs::read_dir(corpus_root()) else {
        println!("There is no corpus.");
        return Ok(());
    };
    let manifests = folders.flatten().filter_map(|f| crate::corpus::manifest(&f.path()).ok());
    let mut pairs = Vec::new();
    for entry in manifests.flatten().filter(|entry| !entry.get("quirks").contains("INVALID")) {
        if corpus::is_gamma(&entry.path) {
            let extension = entry.path.extension().unwrap_or_default();
            let copy = scratch.join(pairs.len().to_string()).with_extension(extension);
            run(meshwright()?.args(["convert", "--strict"]).args([&entry.path, &copy]))?;
            pairs.push([entry.path, copy]);
        }
    }
    let list = scratch.join("pairs.json");
    fs::write(&list, serde_json::to_vec(&pairs)?)?;
    print!("{}", run(python::script("gamma_oracle.py")?.arg("--own-format").arg(list))?);
    Ok(())
}
