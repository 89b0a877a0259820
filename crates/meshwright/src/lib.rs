//! Read and write volume meshes in any of Meshwright's formats, edit them and compare them.
//!
//! Input is recognised by its content and output by its extension. Each format is a cargo feature:
//! `gamma`, `gmsh`, `hexz`, `homf`, `hopr`, `smesh` and `vtk`, or `all-formats`. `parallel` adds
//! threads. Time series, solver states and parts of a mesh need `all-formats`. The default, `cli`, is all of those and the command.
//!
//! ```no_run
//! use meshwright::WriteOptions;
//!
//! let loaded = meshwright::open("wing.msh")?;
//! let losses = meshwright::write_path(&loaded.mesh, "wing.vtu", &WriteOptions::default())?;
//! losses.iter().for_each(|loss| eprintln!("{loss}"));
//! # Ok::<(), meshwright::Error>(())
//! ```
#![cfg_attr(not(feature = "cli"), forbid(unsafe_code))]
#![warn(unreachable_pub)]

#[cfg(feature = "cli")]
extern crate self as meshwright;

#[cfg(feature = "hexz")]
pub mod archive;
#[cfg(feature = "all-formats")]
pub mod chunks;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod command;
#[cfg(feature = "hexz")]
mod compression;
mod diff;
mod error;
mod format;
pub mod formats;
mod input;
mod labels;
#[cfg(feature = "all-formats")]
mod moments;
mod output;
mod positioned;
#[cfg(feature = "all-formats")]
mod segments;
#[cfg(feature = "all-formats")]
pub mod series;
#[cfg(feature = "all-formats")]
pub mod state;

#[cfg(feature = "hexz")]
pub use compression::{Compressed, compress};
pub use diff::{DiffOptions, Part, diff};
pub use error::{Error, ErrorKind};
pub use format::{Detail, Format};
pub use formats::{Encoding, ReadOptions, WriteOptions};
#[cfg(feature = "gamma")]
pub use gamma_mesh::names_from;
#[cfg(feature = "hexz")]
pub use hexcodec::Progress;
pub use input::Input;
pub use labels::labels_from;
pub use mesh_core::{self, Limits, Loaded, Losses, Mesh};
pub use mesh_edit::Edits;
pub use output::Output;

use std::io::Write;
use std::path::Path;

/// Reads a mesh file of any format. [`read_path`] takes options.
pub fn open(path: impl AsRef<Path>) -> Result<Loaded, Error> {
    read_path(path, &ReadOptions::default())
}

/// Reads a mesh from memory. Formats that refer to other files need [`read_path`].
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Loaded, Error> {
    Input::from_bytes(bytes, options)?.read(options)
}

/// Reads a mesh file, which may be packed with gzip, zstd or xz.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    Input::open(path, options)?.read(options)
}

/// Writes a mesh to a stream in the format that [`WriteOptions::format`] names.
pub fn write(mesh: &Mesh, out: impl Write + Send, options: &WriteOptions) -> Result<Losses, Error> {
    write_whole(mesh, Output::stream(out), options)
}

/// Writes a mesh file, whole or not at all. It replaces any file that is there.
pub fn write_path(
    mesh: &Mesh,
    path: impl AsRef<Path>,
    options: &WriteOptions,
) -> Result<Losses, Error> {
    write_whole(mesh, Output::replace(path)?, options)
}

fn write_whole(mesh: &Mesh, mut output: Output, options: &WriteOptions) -> Result<Losses, Error> {
    let losses = output.write_mesh(mesh, options)?;
    output.commit()?;
    Ok(losses)
}
