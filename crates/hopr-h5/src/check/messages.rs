//! What the ranks tell each other during a check.

use crate::Part;

/// What one rank has for each rank, or from each.
pub(super) type Messages = Vec<Vec<u64>>;

impl Part {
    pub(super) fn no_messages(&self) -> Messages {
        vec![Vec::new(); self.partition().parts()]
    }
}
