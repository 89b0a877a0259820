//! Read and write Gmsh MSH files.
