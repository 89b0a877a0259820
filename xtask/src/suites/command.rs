//! Chores for the command as a whole.

use crate::Suite;

pub(super) const SUITE: Suite = Suite { fixtures: &[], corpus: &[], interop: &[], benches: &[] };
