//! Finding a node or an element by its id.

use std::collections::HashMap;

/// The place of each of some ids. Of two that are equal, the later holds.
pub(super) enum IdMap {
    Consecutive {
        first: u32,
        len: u32,
    },
    /// By id, with [`u32::MAX`] in the gaps.
    Table(Vec<u32>),
    Sparse(HashMap<u32, u32>),
}

impl IdMap {
    /// The map, and an id that occurs twice if there is one.
    pub(super) fn new(ids: &[u32]) -> (Self, Option<u32>) {
        let first = ids.first().copied().unwrap_or(0);
        if ids.iter().zip(u64::from(first)..).all(|(&id, usual)| u64::from(id) == usual) {
            return (Self::Consecutive { first, len: ids.len() as u32 }, None);
        }
        let highest = ids.iter().copied().max().unwrap_or(0) as usize;
        let mut repeated = None;
        if highest / 16 < ids.len() {
            let mut places = vec![u32::MAX; highest + 1];
            for (&id, place) in ids.iter().zip(0..) {
                if std::mem::replace(&mut places[id as usize], place) != u32::MAX {
                    repeated = repeated.or(Some(id));
                }
            }
            return (Self::Table(places), repeated);
        }
        let mut places = HashMap::with_capacity(ids.len());
        for (&id, place) in ids.iter().zip(0..) {
            if places.insert(id, place).is_some() {
                repeated = repeated.or(Some(id));
            }
        }
        (Self::Sparse(places), repeated)
    }

    #[inline]
    pub(super) fn get(&self, id: u32) -> Option<u32> {
        match self {
            Self::Consecutive { first, len } => id.checked_sub(*first).filter(|place| place < len),
            Self::Table(places) => places.get(id as usize).copied().filter(|&own| own != u32::MAX),
            Self::Sparse(places) => places.get(&id).copied(),
        }
    }

    /// Turns ids into their places plus `offset`. It fails with the position of the first that is unknown.
    pub(super) fn translate(&self, ids: &mut [u32], offset: u32) -> Result<(), usize> {
        // Without an early exit, both loops compile to vector instructions.
        if let Self::Consecutive { first, len } = *self
            && ids.iter().fold(true, |all, id| all & (id.wrapping_sub(first) < len))
        {
            for id in ids {
                *id = id.wrapping_sub(first) + offset;
            }
            return Ok(());
        }
        for (at, id) in ids.iter_mut().enumerate() {
            *id = self.get(*id).ok_or(at)? + offset;
        }
        Ok(())
    }
}
