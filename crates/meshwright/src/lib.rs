//! Convert, compress, check and draw volume meshes.
