//! What the formats with named sets and scalar results have in common. It is no part of the stable interface.

mod faces;
mod groups;
mod quadratic;
mod results;
mod sides;

pub use faces::Faces;
pub use groups::{common_dimension, groups_with_labels};
pub use quadratic::{arrange, positions_within, refuse_high_orders, vtk_positions};
pub use results::{Moment, Moments, Results, Scalar};
pub use sides::{FoundSide, SideCells, SidesAmong};
