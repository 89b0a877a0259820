//! Read and write Physika, Vega and TetGen meshes.
