//! The part of HDF5 that mesh formats need: datasets and attributes of numbers and text, groups and links.
//! It needs no system library. A shape in a file is a claim, which is checked before anything is allocated.
//!
//! ```
//! use mesh_core::{Limits, Values};
//! use mesh_h5::{Array, Structure};
//!
//! let points = Array::dataset("mesh/points", 2, vec![0., 0., 1., 0.]);
//! let mut bytes = Vec::new();
//! mesh_h5::write(vec![points], Vec::new(), &Structure::default(), &mut bytes)?;
//!
//! let file = mesh_h5::open_bytes(&bytes)?;
//! let entry = file.entry("/mesh/points")?.expect("it was written");
//! let points = mesh_h5::read_all(&*file, &entry, &mut Limits::default())?;
//! assert_eq!(points.shape, [2, 2]);
//! assert_eq!(points.values, Values::F64(vec![0., 0., 1., 0.]));
//! # Ok::<(), mesh_h5::Error>(())
//! ```
//!
//! | feature | adds |
//! |---|---|
//! | `libhdf5` | `Library`, which reads through the HDF Group's C library |
//! | `mpi` | its collective reads with MPI-IO |
#![cfg_attr(not(feature = "libhdf5"), forbid(unsafe_code))]
#![warn(unreachable_pub)]

mod appended;
mod array;
mod batches;
mod error;
mod image;
#[cfg(feature = "libhdf5")]
#[allow(unsafe_code)]
mod library;
mod outline;
mod patches;
mod pure;
mod source;
mod store;
mod tree;
mod types;
mod write;

pub use array::{Array, Padding, Text, cast};
pub use batches::Batches;
pub use error::Error;
pub use image::{Image, Place};
#[cfg(feature = "libhdf5")]
pub use library::Library;
pub use outline::{Contiguous, Outline, Reference, has_signature};
pub use source::Source;
pub use store::{Entry, Item, Store, check_claim, read_all, read_reserved, reserve};
pub use tree::{Structure, Tree, read_tree};
pub use write::write;

use std::path::Path;
use std::sync::Arc;

/// Opens a file, whose datasets are read as they are asked for.
pub fn open(path: &Path) -> Result<Box<dyn Store>, Error> {
    store::check_readable(path)?;
    Ok(Box::new(pure::Pure::open(path)?))
}

/// Opens a file that is in memory.
pub fn open_bytes(bytes: &[u8]) -> Result<Box<dyn Store>, Error> {
    Ok(Box::new(pure::Pure::from_bytes(bytes)?))
}

/// Opens a file whose bytes come from elsewhere.
pub fn open_source(source: Arc<dyn Source>) -> Result<Box<dyn Store + Send>, Error> {
    Ok(Box::new(pure::Pure::from_source(source)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use mesh_core::Limits;

    #[test]
    fn a_shape_is_only_a_claim() {
        let mut bytes = Vec::new();
        let sides = Array::dataset("SideInfo", 5, vec![0; 5]);
        write(vec![sides], Vec::new(), &Structure::default(), &mut bytes).unwrap();
        let store = open_bytes(&bytes).unwrap();
        let honest = store.list("").unwrap().0.remove(0);
        for (rows, filtered) in [(1000, false), (400_000_000, true), (u64::MAX, true)] {
            let entry = Entry { shape: vec![rows, 5], filtered, ..honest.clone() };
            let error = read_all(&*store, &entry, &mut Limits::default()).unwrap_err();
            assert!(error.to_string().ends_with("bytes cannot hold"), "{error}");
        }
    }
}
