//! Read and write VTK unstructured grids.
