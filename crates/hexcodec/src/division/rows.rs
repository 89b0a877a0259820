//! Arrays that the chunks fill in, row by row.

use crate::error::Error;
use mesh_core::{Labels, Limits, Values};

/// Where the rows of a chunk go. Those of a node that an earlier chunk has go nowhere.
#[derive(Clone, Copy)]
pub(super) struct Targets<'a> {
    pub(super) rows: &'a [u32],
    /// Empty if all rows count.
    pub(super) is_ghost: &'a [bool],
    /// The rows of the whole.
    pub(super) count: usize,
}

impl Targets<'_> {
    pub(super) fn is_own(&self, row: usize) -> bool {
        self.is_ghost.get(row) != Some(&true)
    }

    /// `None` if the chunk has another number of rows.
    pub(super) fn put<T: Clone>(&self, all: &mut [T], own: &[T], width: usize) -> Option<()> {
        (own.len() == self.rows.len().checked_mul(width)? && all.len() == self.count * width)
            .then_some(())?;
        let pairs = self.rows.iter().zip(own.chunks_exact(width)).enumerate();
        for (_, (&target, values)) in pairs.filter(|&(row, _)| self.is_own(row)) {
            // A call of memcpy would take longer than so short a row.
            for (to, from) in all[target as usize * width..].iter_mut().zip(values) {
                to.clone_from(from);
            }
        }
        Some(())
    }
}

/// Zeros that the system maps only when they are written, or an error instead of an abort.
pub(super) fn zeros<T: bytemuck::Zeroable>(
    rows: usize,
    width: usize,
    limits: &mut Limits,
) -> Result<Vec<T>, Error> {
    let what = format!("an array of {rows} rows");
    limits.charge(&what, (rows as u64).saturating_mul(width as u64), size_of::<T>() as u64)?;
    let zeros = rows.checked_mul(width).and_then(|len| bytemuck::try_zeroed_vec(len).ok());
    zeros.ok_or(Error::OutOfMemory(what))
}

macro_rules! for_number_types {
    ($($variant:ident)+) => {
        /// Blank rows in the type of `like`.
        pub(super) fn blank(like: &Values, rows: usize, width: usize, limits: &mut Limits) -> Result<Values, Error> {
            match like {
                $(Values::$variant(_) => zeros(rows, width, limits).map(Values::$variant),)+
                _ => Ok(Values::Text(vec![String::new(); zeros::<[usize; 3]>(rows, width, limits)?.len()])),
            }
        }

        /// `None` if the chunk's values have another type or number of rows.
        pub(super) fn put(all: &mut Values, own: &Values, width: usize, targets: Targets) -> Option<()> {
            match (all, own) {
                $((Values::$variant(all), Values::$variant(own)) => targets.put(all, own, width),)+
                (Values::Text(all), Values::Text(own)) => targets.put(all, own, width),
                _ => None,
            }
        }

        pub(super) fn append(all: &mut Values, more: Values) -> Option<()> {
            match (all, more) {
                $((Values::$variant(all), Values::$variant(more)) => all.extend(more),)+
                _ => return None,
            }
            Some(())
        }
    };
}

for_number_types!(I8 U8 I16 U16 I32 U32 I64 U64 F32 F64);

/// Labels, which take no memory as long as all are the same.
#[derive(Default)]
pub(super) struct LabelRows {
    common: Option<i64>,
    each: Vec<i64>,
}

impl LabelRows {
    pub(super) fn put(
        &mut self,
        own: &Labels,
        targets: Targets,
        limits: &mut Limits,
    ) -> Result<Option<()>, Error> {
        if own.is_empty() || own.len() != targets.rows.len() {
            return Ok(targets.rows.is_empty().then_some(()));
        }
        let common = *self.common.get_or_insert(own.get(0));
        if own.as_uniform() == Some(common) {
            return Ok(Some(()));
        } else if self.each.is_empty() {
            self.each = zeros(targets.count, 1, limits)?;
            self.each.fill(common);
        }
        Ok(targets.put(&mut self.each, &own.to_slice(), 1))
    }

    pub(super) fn finish(self, count: usize) -> Labels {
        if self.each.is_empty() {
            Labels::uniform(self.common.unwrap_or(0), count)
        } else {
            self.each.into()
        }
    }
}
