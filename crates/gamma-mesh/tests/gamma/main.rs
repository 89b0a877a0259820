//! The format through its public interface.

mod faults;
mod names;
mod reading;
mod samples;
mod solutions;
mod writing;

use gamma_mesh::{ReadOptions, WriteOptions};
use mesh_core::Mesh;
use std::path::{Path, PathBuf};

const TRIANGLE: &str = "MeshVersionFormatted 2\nDimension 2\nVertices\n3\n0 0 0\n1 0 0\n0 1 0\nTriangles\n1\n1 2 3 7\nEnd\n";

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/gamma")
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(folder().join(name)).unwrap()
}

fn fixtures() -> Vec<(String, Vec<u8>)> {
    let entries = folder().read_dir().unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names.into_iter().map(|name| (name.clone(), fixture(&name))).collect()
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Mesh {
    gamma_mesh::read(bytes.as_ref(), &ReadOptions::default()).unwrap_or_else(|e| panic!("{e}")).mesh
}

/// The error, or else the warnings.
fn complaints(bytes: impl AsRef<[u8]>) -> String {
    match gamma_mesh::read(bytes.as_ref(), &ReadOptions::default()) {
        Ok(loaded) => {
            loaded.warnings.iter().map(|warning| format!("warning: {warning}\n")).collect()
        }
        Err(error) => format!("error: {error}\n"),
    }
}

fn options(binary: bool, version: Option<u8>) -> WriteOptions {
    let mut options = WriteOptions::default();
    (options.binary, options.version) = (binary, version);
    options
}

/// The file and the losses.
fn write(mesh: &Mesh, binary: bool, version: Option<u8>) -> (Vec<u8>, Vec<String>) {
    let mut bytes = Vec::new();
    let losses = gamma_mesh::write(mesh, &mut bytes, &options(binary, version)).unwrap();
    (bytes, losses.iter().map(str::to_owned).collect())
}

/// `TRIANGLE` with further blocks.
fn with(blocks: &str) -> String {
    TRIANGLE.replace("End", &format!("{blocks}\nEnd"))
}
