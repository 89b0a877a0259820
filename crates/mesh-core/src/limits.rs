use crate::Error;

/// A budget for data that is larger in memory than in its file: compressed input and includes.
///
/// A reader copies the budget and draws it down before each such allocation. Plain data needs no
/// budget, because its counts are checked against the bytes that are there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    expanded_bytes: u64,
}

impl Default for Limits {
    /// 16 GiB: room for a quarter of a billion hexahedra.
    fn default() -> Self {
        Self::new(16 << 30)
    }
}

impl Limits {
    /// A budget of `expanded_bytes`.
    pub const fn new(expanded_bytes: u64) -> Self {
        Self { expanded_bytes }
    }

    /// The bytes that are left.
    pub const fn remaining(&self) -> u64 {
        self.expanded_bytes
    }

    /// Takes `count` items of `size` bytes from the budget. `what` names them in the error.
    pub fn charge(&mut self, what: &str, count: u64, size: u64) -> Result<(), Error> {
        let (needed, limit) = (count.saturating_mul(size), self.expanded_bytes);
        self.expanded_bytes = limit.checked_sub(needed).ok_or_else(|| Error::OverLimit {
            what: what.to_owned(),
            needed,
            limit,
        })?;
        Ok(())
    }
}
