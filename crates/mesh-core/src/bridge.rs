//! What the formats with named sets and scalar results have in common. It is no part of the stable interface.

mod groups;
mod results;
mod sides;

pub use groups::groups_with_labels;
pub use results::{Moment, Results, Scalar};
pub use sides::{FoundSide, SideCells, SidesAmong};
