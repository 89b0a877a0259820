//! The three formats through their public interface.

mod includes;
mod physika;
mod tetgen;
mod vega;

use mesh_core::{Loaded, Losses, Mesh};
use smesh::{Error, ReadOptions, WriteOptions};
use std::fmt::Write;
use std::path::{Path, PathBuf};

const TET: &str =
    "*VERTICES\n4 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n*ELEMENTS\nTET\n1 4 0\n1 1 2 3 4\n";

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name)
}

fn fixtures(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fixture(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        paths.filter(|path| path.extension() == Some(extension.as_ref())).collect();
    paths.sort();
    paths
}

#[track_caller]
fn read(text: impl AsRef<[u8]>) -> Mesh {
    smesh::read(text.as_ref(), &ReadOptions::default()).unwrap_or_else(|e| panic!("{e}")).mesh
}

fn load(path: &Path) -> Mesh {
    smesh::read_path(path, &ReadOptions::default()).unwrap().mesh
}

/// The error, or else the warnings.
fn complaints(result: Result<Loaded, Error>) -> String {
    match result {
        Ok(loaded) => {
            loaded.warnings.iter().map(|warning| format!("warning: {warning}\n")).collect()
        }
        Err(error) => format!("error: {error}\n"),
    }
}

fn report<const N: usize>(cases: [(&str, String); N]) -> String {
    let read = |text: String| smesh::read(text.as_bytes(), &ReadOptions::default());
    cases.map(|(name, text)| format!("{name}\n{}\n", complaints(read(text)))).concat()
}

fn sentences(losses: &Losses) -> Vec<String> {
    losses.iter().map(str::to_owned).collect()
}

/// The text and the losses.
fn write(mesh: &Mesh, is_vega: bool) -> (String, Vec<String>) {
    let (mut bytes, write) = (Vec::new(), if is_vega { smesh::vega::write } else { smesh::write });
    let losses = write(mesh, &mut bytes, &WriteOptions::default()).unwrap();
    (String::from_utf8(bytes).unwrap(), sentences(&losses))
}

fn summary(path: &Path, mesh: &Mesh) -> String {
    let name = path.file_name().unwrap().display();
    let mut text = format!("{name}: {}-D, {} nodes\n", mesh.space_dimension(), mesh.node_count());
    mesh.cells().for_each(|c| writeln!(text, "  {} {:?} {}", c.kind, c.nodes, c.label).unwrap());
    mesh.groups()
        .iter()
        .for_each(|g| writeln!(text, "  group {:?} {:?}", g.name, g.members).unwrap());
    mesh.fields()
        .iter()
        .for_each(|f| writeln!(text, "  {} on {}: {:?}", f.name, f.entity, f.values).unwrap());
    mesh.tables().iter().for_each(|t| writeln!(text, "  {}", t.name).unwrap());
    text
}

/// Every truncation of a text, and copies with a few bytes changed.
fn damaged(sound: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let mut state = sound.len() as u64;
    let mut random = move |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    let mutations = (0..400).map(move |_| {
        let mut bytes = sound.to_vec();
        (0..=random(3))
            .for_each(|_| bytes[random(sound.len())] = b"01349-, \n#*e\0\xa0"[random(14)]);
        bytes
    });
    (0..sound.len()).map(|len| sound[..len].to_vec()).chain(mutations)
}
