//! Fields on nodes and cells, exactly or within a bound. It needs only their values and positions.
//!
//! Rows are cut into *patches*. In each, a *walk* visits the items, and a *stencil* interpolates each
//! from earlier ones. `select` finds a *plan* for each component, which `step` carries out.

mod bounded;
mod coder;
mod column;
mod digits;
mod habit;
mod kriging;
mod logarithm;
mod nearest;
mod partners;
mod patch;
mod plan;
mod predict;
mod regression;
mod repeats;
mod select;
mod sites;
mod stencil;
mod step;
mod value;

pub(crate) use coder::{FieldCoder, FieldInput, FieldShape, Place, working_memory};
pub(crate) use patch::patch_count;
pub(crate) use sites::sites;
