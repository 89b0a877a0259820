//! Rows as a file has them.

use arith_coder::Channel;
use mesh_core::{NumberType, Values};

/// Little-endian numbers of four or eight bytes. Reals go by their bits.
pub(super) struct Table {
    pub(super) bytes: Vec<u8>,
    pub(super) is_wide: bool,
}

impl Table {
    pub(super) fn from_values(values: &Values, is_wide: bool) -> Self {
        let mut table = Self { bytes: Vec::new(), is_wide };
        table.resize(values.len());
        for at in 0..values.len() {
            table.set(at, values.bits(at) as i64);
        }
        table
    }

    pub(super) fn to_values(&self, number: NumberType) -> Values {
        Values::from_bits(number, (0..self.len()).map(|at| self.get(at) as u64))
    }

    const fn size(&self) -> usize {
        if self.is_wide { 8 } else { 4 }
    }

    pub(super) const fn len(&self) -> usize {
        self.bytes.len() / self.size()
    }

    pub(super) fn resize(&mut self, len: usize) {
        self.bytes.resize(len * self.size(), 0);
    }

    #[inline(always)]
    pub(super) fn get(&self, at: usize) -> i64 {
        self.row::<1>(at)[0]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, at: usize, value: i64) {
        self.set_row(at, [value]);
    }

    #[inline(always)]
    pub(super) fn row<const N: usize>(&self, row: usize) -> [i64; N] {
        if self.is_wide {
            self.bytes.as_chunks().0.as_chunks::<N>().0[row].map(i64::from_le_bytes)
        } else {
            let row = self.bytes.as_chunks().0.as_chunks::<N>().0[row];
            row.map(|bytes| i32::from_le_bytes(bytes).into())
        }
    }

    #[inline(always)]
    pub(super) fn set_row<const N: usize>(&mut self, row: usize, values: [i64; N]) {
        if self.is_wide {
            self.bytes.as_chunks_mut().0.as_chunks_mut().0[row] = values.map(i64::to_le_bytes);
        } else {
            self.bytes.as_chunks_mut().0.as_chunks_mut().0[row] =
                values.map(|value| (value as i32).to_le_bytes());
        }
    }

    /// The decoder sets the row. The encoder fails if it is another.
    #[inline(always)]
    pub(super) fn settle<C: Channel, const N: usize>(
        &mut self,
        row: usize,
        values: [i64; N],
    ) -> Option<()> {
        if C::DECODES {
            self.set_row(row, values);
        }
        (C::DECODES || self.row(row) == values).then_some(())
    }

    /// The point of a row of three reals. The bits of a NaN may change on its way, so it becomes 0.
    #[inline(always)]
    pub(super) fn point(&self, row: usize) -> [f64; 3] {
        self.row(row).map(|bits| {
            let real = match self.is_wide {
                true => f64::from_bits(bits as u64),
                false => f32::from_bits(bits as u32).into(),
            };
            if real.is_nan() { 0.0 } else { real }
        })
    }

    /// The row that holds this point.
    #[inline(always)]
    pub(super) fn bits_of(&self, point: [f64; 3]) -> [i64; 3] {
        point.map(|real| match self.is_wide {
            true => real.to_bits() as i64,
            false => ((real as f32).to_bits() as i32).into(),
        })
    }
}
