//! Prediction schemes: the order in which items are coded, and the earlier items that predict each.

mod box_of_nodes;
mod curved;
mod explicit;
mod hex_cells;
mod hex_vertices;
mod scheme;
mod sequence;

pub(crate) use box_of_nodes::BoxScheme;
pub(crate) use curved::CurvedScheme;
pub(crate) use explicit::ExplicitScheme;
pub(crate) use hex_cells::HexCellScheme;
pub(crate) use hex_vertices::HexVertexScheme;
pub(crate) use scheme::{FAMILIES, MAX_FEATURES, PredictionScheme, Predictor, Stencil};
pub(crate) use sequence::SequenceScheme;
