//! Reads and writes the mesh of an Abaqus or CalculiX input file.
//!
//! Sets and surfaces become groups, the sides in a surface become faces, and each instance becomes a
//! copy of its part. Materials, loads and steps are no part of a mesh, and are listed as left out.
//!
//! ```
//! let deck = b"*NODE\n1, 0, 0\n2, 1, 0\n3, 0, 1\n\
//!     *ELEMENT, TYPE=CPS3, ELSET=plate\n1, 1, 2, 3\n*SURFACE, NAME=slope\nplate, S2\n";
//! let mesh = abaqus_inp::read(deck, &Default::default())?.mesh;
//! let slope = mesh.group("slope").expect("it is a surface");
//! assert_eq!(mesh.cell(slope.members[0] as usize).nodes, [1, 2]);
//!
//! let mut bytes = Vec::new();
//! assert!(abaqus_inp::write(&mesh, &mut bytes, &Default::default())?.is_empty());
//! assert!(bytes.ends_with(b"*SURFACE, NAME=slope, TYPE=ELEMENT\n1,S2\n"));
//! # Ok::<(), abaqus_inp::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod deck;
mod element;
mod error;
mod keyword;
mod read;
mod tables;
mod write;

pub use error::Error;
pub use keyword::recognise;
pub use mesh_core;
pub use read::read_with_includes;
pub use write::write;

use mesh_core::{Limits, Loaded};
use mesh_text::{FileBytes, Folder};
use std::io;
use std::path::Path;

/// Choices for reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The budget for includes, instances and generated sets.
    pub limits: Limits,
    /// Let includes leave the folder of the top file.
    pub allow_outside_includes: bool,
}

mesh_core::builders!(ReadOptions {
    with_limits limits: Limits,
    with_allow_outside_includes allow_outside_includes: bool,
});

/// Choices for writing. There are none yet.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {}

/// Reads a file that is in memory, and includes no other.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Loaded, Error> {
    read_with_includes(bytes, options, |_| Err(io::Error::other("the top file has no path")))
}

/// Reads a file, with those that it includes from its folder.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    let path = path.as_ref();
    let mut folder = Folder::of(path);
    folder.set_may_leave(options.allow_outside_includes);
    let open = |name: &str| FileBytes::open(folder.locate(name)?);
    let load = || read_with_includes(&FileBytes::open(path)?, options, open);
    load().map_err(|error| Error::InFile { path: path.to_owned(), error: Box::new(error) })
}
