//! Node and element tags, which may be sparse and in any order.

use mesh_text::Series;
use std::collections::HashMap;

/// Tags in the file's order. They take no memory while they count up.
#[derive(Default)]
pub(super) struct Tags {
    first: i64,
    len: usize,
    /// Empty while the tags count up from `first`.
    listed: Vec<i64>,
}

impl Tags {
    pub(super) const fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(super) fn push(&mut self, tag: i64) {
        if self.len == 0 {
            self.first = tag;
        } else if !self.listed.is_empty() || tag != self.first.wrapping_add(self.len as i64) {
            self.list();
            self.listed.push(tag);
        }
        self.len += 1;
    }

    pub(super) fn extend(&mut self, mut tags: impl Iterator<Item = i64>) {
        while let Some(tag) = tags.next() {
            self.push(tag);
            if self.listed.is_empty() {
                // A counter that stays in a register makes the usual case several times as fast.
                let mut last = tag;
                let odd = tags.find(|&tag| {
                    let is_next = tag == last.wrapping_add(1);
                    last = last.wrapping_add(is_next.into());
                    !is_next
                });
                self.len += last.wrapping_sub(tag) as usize;
                odd.into_iter().for_each(|tag| self.push(tag));
            }
        }
    }

    pub(super) fn append(&mut self, series: Series, count: usize) {
        match series {
            Series::Regular(_) if count == 0 => {}
            Series::Regular(first) => {
                self.push(first);
                if !self.listed.is_empty() {
                    self.listed.extend((1..count as i64).map(|at| first.wrapping_add(at)));
                }
                self.len += count - 1;
            }
            Series::Listed(tags) => self.extend(tags.into_iter()),
        }
    }

    fn list(&mut self) {
        if self.listed.is_empty() {
            self.listed = (0..self.len as i64).map(|at| self.first.wrapping_add(at)).collect();
        }
    }

    /// The tags, unless they are 1, 2, 3 and so on.
    pub(super) fn into_ids(mut self) -> Option<Vec<i64>> {
        if self.listed.is_empty() && self.first == 1 {
            return None;
        }
        self.list();
        Some(self.listed)
    }
}

/// The position of each tag.
pub(super) enum TagMap {
    Regular { first: i64, count: usize },
    Dense { first: i64, positions: Vec<u32> },
    Sparse(HashMap<i64, u32>),
}

impl TagMap {
    /// Fails with a tag that is used twice.
    pub(super) fn new(tags: &Tags) -> Result<Self, i64> {
        let listed = &tags.listed;
        let (Some(&first), Some(&last)) = (listed.iter().min(), listed.iter().max()) else {
            return Ok(Self::Regular { first: tags.first, count: tags.len });
        };
        let mut numbered = listed.iter().zip(0..);
        let (twice, map);
        if last.abs_diff(first) / 8 < listed.len() as u64 {
            let mut positions = vec![u32::MAX; last.abs_diff(first) as usize + 1];
            twice = numbered.find(|&(&tag, at)| {
                std::mem::replace(&mut positions[(tag - first) as usize], at) != u32::MAX
            });
            map = Self::Dense { first, positions };
        } else {
            let mut positions = HashMap::with_capacity(listed.len());
            twice = numbered.find(|&(&tag, at)| positions.insert(tag, at).is_some());
            map = Self::Sparse(positions);
        }
        twice.map_or(Ok(map), |(&tag, _)| Err(tag))
    }

    #[inline(always)]
    pub(super) fn get(&self, tag: i64) -> Option<u32> {
        match self {
            Self::Regular { first, count } => {
                let position = tag.wrapping_sub(*first) as u64;
                (position < *count as u64).then_some(position as u32)
            }
            Self::Dense { first, positions } => {
                let at = usize::try_from(tag.wrapping_sub(*first)).ok()?;
                positions.get(at).copied().filter(|&position| position != u32::MAX)
            }
            Self::Sparse(positions) => positions.get(&tag).copied(),
        }
    }
}
