//! The tests of the format. They are one program, so that it is linked once.

mod build;
mod check;
mod common;
mod damage;
mod hdf5;
mod requested;
mod round_trip;
