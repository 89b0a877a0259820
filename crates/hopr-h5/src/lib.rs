//! Read, build and write HOPR HDF5 meshes.
