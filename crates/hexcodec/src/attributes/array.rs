//! Every list of numbers in a mesh other than its coordinates and cells, in one form.

use super::bytes::ByteCoder;
use super::integer::IntegerCoder;
use crate::attributes::float::{Lanes, code_reals};
use crate::attributes::predict::{PredictionScheme, SequenceScheme};
use arith_coder::Channel;
use mesh_core::{NumberType, Values};

/// Rows wider than this are coded as one long sequence, not column by column.
pub(crate) const MAX_COLUMNS: usize = 32;

/// What the rows of an array belong to, which decides how they are predicted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Free,
    Nodes,
    /// The cells of the kind at this position.
    Cells(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) domain: Domain,
    pub(crate) number_type: NumberType,
    pub(crate) width: usize,
    pub(crate) rows: usize,
    /// The arrays of a group are coded into the same streams.
    pub(crate) group: usize,
    pub(crate) role: Role,
}

/// Whether an array holds the values of a field, in a group with no other field's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Field,
    Other,
}

pub(crate) struct Array {
    pub(crate) layout: Layout,
    /// Each number as [`Values::bits`] gives it.
    pub(crate) bits: Vec<u64>,
}

impl Array {
    pub(crate) fn new(
        domain: Domain,
        number_type: NumberType,
        width: usize,
        bits: Vec<u64>,
    ) -> Self {
        let rows = bits.len() / width;
        let layout = Layout { domain, number_type, width, rows, group: 0, role: Role::Other };
        Self { layout, bits }
    }

    pub(crate) fn into_values(self) -> Values {
        Values::from_bits(self.layout.number_type, self.bits)
    }
}

/// The given rows of `width` numbers.
pub(crate) fn gather(bits: &[u64], width: usize, rows: &[u32]) -> Vec<u64> {
    rows.iter().flat_map(|&row| &bits[row as usize * width..][..width]).copied().collect()
}

/// Puts back what [`gather`] took.
pub(crate) fn scatter(bits: &mut [u64], width: usize, rows: &[u32], gathered: &[u64]) {
    for (&row, numbers) in rows.iter().zip(gathered.chunks_exact(width)) {
        bits[row as usize * width..][..width].copy_from_slice(numbers);
    }
}

/// Codes the rows that the scheme names: reals three columns at a time, integers one at a time.
pub(crate) fn code_rows(
    channel: &mut impl Channel,
    scheme: &impl PredictionScheme,
    number_type: NumberType,
    width: usize,
    bits: &mut [u64],
) {
    if scheme.steps() == 0 {
        return;
    }
    if !number_type.is_real() {
        for column in 0..width {
            let mut values: Vec<i64> =
                bits.chunks_exact(width).map(|row| row[column] as i64).collect();
            IntegerCoder::new().code(channel, scheme, &mut values, 1);
            for (row, value) in bits.chunks_exact_mut(width).zip(values) {
                row[column] = value as u64;
            }
        }
        return;
    }
    let is_single = number_type == NumberType::F32;
    for first in (0..width).step_by(3) {
        let count = (width - first).min(3);
        let lanes = |row: &[u64]| -> Lanes {
            std::array::from_fn(|lane| match lane < count {
                true if is_single => widen(row[first + lane] as u32),
                true => f64::from_bits(row[first + lane]),
                false => 0.0,
            })
        };
        let mut values: Vec<Lanes> = bits.chunks_exact(width).map(lanes).collect();
        code_reals(channel, scheme, &mut values, count);
        for (row, values) in bits.chunks_exact_mut(width).zip(values) {
            for (bits, value) in row[first..][..count].iter_mut().zip(values) {
                *bits = if is_single { narrow(value).into() } else { value.to_bits() };
            }
        }
    }
}

/// Codes arrays that belong to no part of the mesh. They share their models, since most are short.
#[derive(Default)]
pub(crate) struct FreeCoder {
    integers: Option<IntegerCoder>,
}

impl FreeCoder {
    pub(crate) fn code(&mut self, channel: &mut impl Channel, layout: Layout, bits: &mut [u64]) {
        let Layout { number_type, width, rows, .. } = layout;
        let flat = SequenceScheme { len: bits.len(), stride: width };
        if number_type == NumberType::U8 && width == 1 {
            let mut bytes = ByteCoder::new(rows);
            for byte in bits {
                *byte = bytes.code(channel, *byte as u8).into();
                if channel.is_damaged() {
                    break;
                }
            }
        } else if !number_type.is_real() {
            let coder = self.integers.get_or_insert_with(IntegerCoder::new);
            coder.code(channel, &flat, bytemuck::cast_slice_mut(bits), width.min(MAX_COLUMNS));
        } else if width <= MAX_COLUMNS && rows >= MAX_COLUMNS {
            code_rows(channel, &SequenceScheme { len: rows, stride: 1 }, number_type, width, bits);
        } else {
            code_rows(channel, &flat, number_type, 1, bits);
        }
    }
}

/// Widens an f32 by hand if it is a NaN, since the processor would change a signalling one.
pub(crate) fn widen(bits: u32) -> f64 {
    match f32::from_bits(bits) {
        x if x.is_nan() => f64::from_bits(
            u64::from(bits >> 31) << 63 | 0x7ff << 52 | u64::from(bits & 0x7f_ffff) << 29,
        ),
        x => x.into(),
    }
}

pub(crate) fn narrow(x: f64) -> u32 {
    let bits = x.to_bits();
    if x.is_nan() {
        ((bits >> 63) as u32) << 31 | 0xff << 23 | (bits >> 29) as u32 & 0x7f_ffff
    } else {
        (x as f32).to_bits()
    }
}
