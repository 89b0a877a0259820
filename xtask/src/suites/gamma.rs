//! Chores for Gamma files.

use crate::Suite;

pub(super) const SUITE: Suite = Suite { fixtures: &[], corpus: &[], interop: &[], benches: &[] };
