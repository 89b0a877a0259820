//! The arrays of a discontinuous Galerkin solver: each element has its own grid of nodes.
//!
//! An element's Legendre modes are taken for independent Gaussians, with the variances of a
//! `spectrum`. Each node is predicted by its expectation, given the earlier nodes and the faces of
//! the earlier elements that `links` names. The links are found in the values, so no mesh is needed.

mod basis;
mod links;
mod predictor;
mod spectrum;
mod value;
mod variable;

pub(crate) use basis::{Basis, Nodes};
pub(crate) use links::{Links, code_links, find_links};
pub(crate) use value::Variable;
pub(crate) use variable::code_variable;
