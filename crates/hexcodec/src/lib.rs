//! Compress volume meshes, hexahedral ones above all.
