//! Chores for the compressor.

use crate::Suite;

pub(super) const SUITE: Suite = Suite { fixtures: &[], corpus: &[], interop: &[], benches: &[] };
