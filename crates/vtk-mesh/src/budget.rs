//! Memory that a file asks for without having bytes to show for it.

use mesh_core::{Error, Limits};

/// Such a claim costs nothing to make, so it may take only this fraction of the budget.
const SHARE: u64 = 64;

pub(crate) fn charge_unbacked(limits: &mut Limits, what: &str, needed: u64) -> Result<(), Error> {
    let limit = limits.remaining() / SHARE;
    limits.charge(what, needed, SHARE).map_err(|_| Error::OverLimit {
        what: what.into(),
        needed,
        limit,
    })
}
