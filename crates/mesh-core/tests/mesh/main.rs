//! The tests of the model. They are one program, so that it is linked once.

mod common;
mod convert;
mod geometry;
mod model;
mod nearby;
mod polytopes;
