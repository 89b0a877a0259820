//! Find inverted cells and faults of topology in a mesh.
