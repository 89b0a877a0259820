//! Read and write HOM high-order meshes.
