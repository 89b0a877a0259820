//! The little of HDF5 that the format needs, over either of two back ends.

mod appended;
mod array;
mod batches;
#[cfg(feature = "libhdf5")]
#[allow(unsafe_code)]
pub(crate) mod library;
mod outline;
mod patches;
mod pure;
mod source;
mod store;
mod tree;
mod types;
mod write;

pub(crate) use array::{Array, Padding, Text, cast};
pub(crate) use batches::Batches;
pub(crate) use outline::{Contiguous, Outline, Reference, has_signature};
pub use source::Source;
pub(crate) use store::{Entry, Item, Store, check_claim, read_all, read_reserved, reserve};
pub(crate) use tree::{Structure, read_tree};
pub(crate) use write::write;

use crate::Error;
use std::path::Path;
use std::sync::Arc;

/// The HDF5 implementation that reads. Files are always written by [`Backend::Pure`], so that their
/// bytes do not depend on the build.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// `hdf5-pure`, which needs no system library.
    #[cfg_attr(not(feature = "libhdf5"), default)]
    Pure,
    /// The HDF Group's C library. It is the default where the feature `libhdf5` is on.
    #[cfg(feature = "libhdf5")]
    #[default]
    Library,
}

impl Backend {
    pub(crate) fn open(self, path: &Path) -> Result<Box<dyn Store>, Error> {
        // Both back ends blur the reason why a file cannot be opened.
        std::io::Read::read(&mut std::fs::File::open(path)?, &mut [0]).map(drop)?;
        Ok(match self {
            Self::Pure => Box::new(pure::Pure::open(path)?),
            #[cfg(feature = "libhdf5")]
            Self::Library => Box::new(library::Library::open(path)?),
        })
    }

    pub(crate) fn open_bytes(self, bytes: &[u8]) -> Result<Box<dyn Store>, Error> {
        Ok(match self {
            Self::Pure => Box::new(pure::Pure::from_bytes(bytes)?),
            #[cfg(feature = "libhdf5")]
            Self::Library => Box::new(library::Library::from_bytes(bytes)?),
        })
    }
}

pub(crate) fn open_source(source: Arc<dyn Source>) -> Result<Box<dyn Store>, Error> {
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
        let store = Backend::Pure.open_bytes(&bytes).unwrap();
        let honest = store.list("").unwrap().0.remove(0);
        for (rows, filtered) in [(1000, false), (400_000_000, true), (u64::MAX, true)] {
            let entry = Entry { shape: vec![rows, 5], filtered, ..honest.clone() };
            let error = read_all(&*store, &entry, &mut Limits::default()).unwrap_err();
            assert!(error.to_string().ends_with("bytes cannot hold"), "{error}");
        }
    }
}
