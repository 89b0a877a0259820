use crate::Error;
use crate::h5::{self, Store};
use std::path::Path;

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
        Ok(match self {
            Self::Pure => h5::open(path)?,
            #[cfg(feature = "libhdf5")]
            Self::Library => Box::new(h5::Library::open(path)?),
        })
    }

    pub(crate) fn open_bytes(self, bytes: &[u8]) -> Result<Box<dyn Store>, Error> {
        Ok(match self {
            Self::Pure => h5::open_bytes(bytes)?,
            #[cfg(feature = "libhdf5")]
            Self::Library => Box::new(h5::Library::from_bytes(bytes)?),
        })
    }
}
