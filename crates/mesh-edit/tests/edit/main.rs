//! Each edit against properties that follow from geometry, and against results worked out on paper.

mod common;
mod extrude;
mod merge;
mod select;
mod split;
mod transform;
