//! Chores for `check` and `render`.

use crate::Suite;

pub(super) const SUITE: Suite = Suite { fixtures: &[], corpus: &[], interop: &[], benches: &[] };
