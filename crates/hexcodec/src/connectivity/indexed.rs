//! The node lists of cells of any kind, as indices: the general path.

mod corners;
mod inner_nodes;

pub(crate) use corners::CornerCoder;
pub(crate) use inner_nodes::InnerNodeCoder;
