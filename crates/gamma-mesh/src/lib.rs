//! Read and write Gamma/Medit meshes and solutions.
