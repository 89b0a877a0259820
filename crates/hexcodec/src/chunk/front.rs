//! A chunk of cells of any shape, found by an advancing front, with the faces that the mesh lists.
//!
//! It holds the points and values of all its vertices, also of those that other chunks have.

mod arrays;
mod decode;
mod encode;
mod numbering;
mod part;

pub(crate) use decode::DecodedFrontChunk;
pub(crate) use encode::{FrontChunk, FrontEncoder};
pub(crate) use part::Part;
