//! A file that is converted to its own format must mean the same to VTK.

use crate::fixtures::files_under;
use crate::python::script;
use crate::tools::{corpus_root, json, meshwright, run};
use anyhow::{Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};
use vtk_mesh::Container;

const TOOL: &str = "vtk_meaning.py";
/// How the messages end that refuse other data sets and other cells.
const LACKING: [&str; 3] = ["which is not supported", "nodes is not supported", "one of its files"];

/// Files that VTK writes with every sort of array and several unusual cell types.
pub(super) fn features(scratch: &Path) -> Result<()> {
    run(script(TOOL)?.arg("write").arg(scratch))?;
    let refused = compare(&files_under(scratch)?, scratch)?;
    ensure!(refused == 0, "{refused} files are refused");
    Ok(())
}

pub(super) fn corpus(scratch: &Path) -> Result<()> {
    if !corpus_root().exists() {
        println!("there is no corpus");
        return Ok(());
    }
    let mut paths = files_under(&corpus_root())?;
    paths
        .retain(|path| path.extension().is_some_and(|own| own.to_string_lossy().starts_with("vt")));
    let refused = compare(&paths, scratch)?;
    println!("{refused} more hold other data sets or cells, and are refused by name");
    Ok(())
}

/// Returns how many files hold what we do not read.
fn compare(originals: &[PathBuf], scratch: &Path) -> Result<usize> {
    let mut pairs = Vec::new();
    for (number, original) in originals.iter().enumerate() {
        let is_xml = Container::of(&fs::read(original)?) == Some(Container::Xml);
        let copy = scratch.join(format!("copy{number}.{}", if is_xml { "vtu" } else { "vtk" }));
        match run(meshwright()?.arg("convert").args([original, &copy])) {
            Ok(_) => pairs.push([original.clone(), copy]),
            Err(error) if LACKING.iter().any(|words| error.to_string().contains(words)) => {}
            Err(error) => return Err(error),
        }
    }
    ensure!(!pairs.is_empty(), "no file is read");
    let differences = json(script(TOOL)?.arg("compare").args(pairs.as_flattened()))?;
    ensure!(differences.as_array().is_some_and(Vec::is_empty), "{differences:#}");
    println!("VTK sees the same in {} files and their copies", pairs.len());
    Ok(originals.len() - pairs.len())
}
