//! The tests of the library and the command. They are one program, so that it is linked once.
#![cfg(feature = "cli")]

#[cfg(unix)]
mod archive;
mod check;
mod common;
mod compress;
mod diff;
mod each;
mod edit;
mod gamma;
mod gmsh;
mod golden;
mod homf;
mod hopr;
mod interface;
mod losses;
#[cfg(target_os = "linux")]
mod machine;
#[cfg(unix)]
mod manual;
mod named_sets;
mod parts;
mod polytopes;
mod series;
mod smesh;
mod spelling;
mod state;
mod verbs;
mod vtk;
