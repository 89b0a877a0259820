//! The native half of the Python package. It is private: the modules under `python/` check the
//! arguments, and are what users call.
#![forbid(unsafe_code)]

mod array;
mod compression;
mod core_mesh;
mod edits;
mod failure;
mod files;
mod inspection;
mod kinds;
mod named;
mod parts;
mod remarks;
mod series;
mod worker;

use pyo3::prelude::*;
use std::ffi::OsString;

#[global_allocator]
static ALLOCATOR: meshwright::command::Allocator = meshwright::command::Allocator::new();

/// Runs the command, and gives its exit status.
#[pyfunction]
fn run_command(words: Vec<OsString>) -> u8 {
    meshwright::command::run(&words)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        array::Array,
        compression::{
            archive_bytes, archive_path, compress_mesh, restore_bytes, restore_path, store_bytes,
        },
        core_mesh::CoreMesh,
        edits::edit,
        files::{Pending, read_bytes, read_path, write_bytes, write_path},
        inspection::{check, diff, render},
        kinds::{for_meshio, kind_with_nodes, node_count, node_positions},
        parts::read_part,
        run_command,
        series::{SeriesReader, SeriesWriter},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
