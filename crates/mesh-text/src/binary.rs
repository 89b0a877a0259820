//! Binary data, in either byte order.

use crate::overlap::overlap;
use crate::{Error, Number, in_pieces, zeroed};
use bytemuck::{bytes_of_mut, cast_slice, cast_slice_mut, pod_read_unaligned};
use std::fmt::Display;
use std::io::{self, Write};
use std::ops::Range;

/// The order of the bytes in a binary number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    /// The least significant byte first.
    Little,
    /// The most significant byte first.
    Big,
}

impl ByteOrder {
    const NATIVE: Self = if cfg!(target_endian = "big") { Self::Big } else { Self::Little };

    /// The number that `bytes` starts with. Panics if they are too few.
    #[inline(always)]
    pub fn read<T: Number>(self, bytes: &[u8]) -> T {
        self.convert(pod_read_unaligned(&bytes[..size_of::<T>()]))
    }

    /// Puts a number at the start of `bytes`. Panics if they are too few.
    #[inline(always)]
    pub fn write<T: Number>(self, value: T, bytes: &mut [u8]) {
        bytes[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&self.convert(value)));
    }

    #[inline(always)]
    fn convert<T: Number>(self, mut value: T) -> T {
        if self != Self::NATIVE {
            bytes_of_mut(&mut value).reverse();
        }
        value
    }
}

/// A place in binary data. Every read is checked against the bytes that are left.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) at: usize,
    pub(crate) order: ByteOrder,
}

impl<'a> Cursor<'a> {
    /// The start of `bytes`.
    pub const fn new(bytes: &'a [u8], order: ByteOrder) -> Self {
        Self { bytes, at: 0, order }
    }

    /// The byte order.
    pub const fn order(&self) -> ByteOrder {
        self.order
    }

    /// The byte offset.
    pub const fn offset(&self) -> usize {
        self.at
    }

    /// Moves to a byte offset, or to the end if that is nearer.
    pub fn seek(&mut self, offset: usize) {
        self.at = offset.min(self.bytes.len());
    }

    /// The bytes that are left.
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    /// Takes a number. `what` completes "expected …".
    #[inline]
    pub fn number<T: Number>(&mut self, what: &str) -> Result<T, Error> {
        let Some(bytes) = self.rest().get(..size_of::<T>()) else {
            return Err(self.error(format_args!("expected {what}, found the end of the file")));
        };
        self.at += bytes.len();
        Ok(self.order.read(bytes))
    }

    /// Fails unless `count` items of `size` bytes are left. `what` is a plural.
    pub fn claim(&self, what: &str, count: usize, size: usize) -> Result<(), Error> {
        let (needed, left) = (count as u128 * size as u128, self.rest().len());
        if needed <= left as u128 {
            return Ok(());
        }
        Err(self.error(format_args!(
            "{count} {what} need {needed} bytes, but only {left} follow; \
             the file is cut short or the count is wrong"
        )))
    }

    /// Takes `count` records of `size` bytes, to be picked apart with [`ByteOrder::read`].
    pub fn records(&mut self, what: &str, count: usize, size: usize) -> Result<&'a [u8], Error> {
        self.claim(what, count, size)?;
        let records = &self.rest()[..count * size];
        self.at += records.len();
        Ok(records)
    }

    /// Takes `count` numbers. `what` is a plural.
    pub fn array<T: Number>(&mut self, what: &str, count: usize) -> Result<Vec<T>, Error> {
        let bytes = self.records(what, count, size_of::<T>())?;
        let mut values = zeroed(count);
        let order = self.order;
        in_pieces(&mut values, |first, piece| {
            let stored = &bytes[first * size_of::<T>()..][..size_of_val(piece)];
            cast_slice_mut(piece).copy_from_slice(stored);
            if order != ByteOrder::NATIVE {
                piece.iter_mut().for_each(|value| *value = order.convert(*value));
            }
            true
        });
        Ok(values)
    }

    /// An error at this place.
    pub fn error(&self, message: impl Display) -> Error {
        Error::at_byte(self.at, message)
    }
}

/// Little-endian integers of 4 or 8 bytes as indices, where `first` stands for the start of the `range`.
/// `None` for another size, or if any lies outside the range or beyond 2³¹.
#[doc(hidden)]
pub fn read_indices(bytes: &[u8], size: usize, first: u32, range: Range<u32>) -> Option<Vec<u32>> {
    let count = (range.len() as u32).min((1 << 31) - first);
    // Without an early exit the loops compile to vector instructions.
    let place = |index: &mut u32, stored: u32| {
        let place = stored.wrapping_sub(first);
        *index = place.wrapping_add(range.start);
        u32::from(place >= count)
    };
    let mut indices = zeroed(bytes.len() / Some(size).filter(|size| [4, 8].contains(size))?);
    let are_sound = in_pieces(&mut indices, |start, piece| {
        let stored = &bytes[start * size..];
        let mut faults = 0;
        if size == 4 {
            for (index, &own) in piece.iter_mut().zip(stored.as_chunks().0) {
                faults |= place(index, u32::from_le_bytes(own));
            }
        } else {
            for (index, &own) in piece.iter_mut().zip(stored.as_chunks().0) {
                let wide = u64::from_le_bytes(own);
                faults |= place(index, wide as u32) | (wide >> 32) as u32;
            }
        }
        faults == 0
    });
    are_sound.then_some(indices)
}

/// Writes numbers as binary data.
pub fn write_binary<T: Number>(
    mut out: impl Write,
    values: &[T],
    order: ByteOrder,
) -> io::Result<()> {
    if order == ByteOrder::NATIVE {
        return out.write_all(cast_slice(values));
    }
    write_pieces(out, values.len(), size_of::<T>(), |range, piece| {
        piece.extend(values[range].iter().map(|&value| order.convert(value)));
    })
}

/// Writes `count` items of about `size` bytes each. `fill` appends a range of them to a piece, which
/// goes out as it lies in memory while the next is filled.
pub fn write_pieces<T: Number>(
    mut out: impl Write,
    count: usize,
    size: usize,
    fill: impl Fn(Range<usize>, &mut Vec<T>) + Sync,
) -> io::Result<()> {
    const PIECE: usize = 1 << 19;
    let step = PIECE.div_ceil(size.max(1));
    let mut starts = (0..count).step_by(step);
    let make = |piece: &mut Vec<T>| {
        piece.clear();
        starts.next().map(|start| fill(start..count.min(start + step), piece)).is_some()
    };
    overlap(count > 4 * step, make, |piece| out.write_all(cast_slice(piece)))
}
