//! An array as it lies in a file, to be taken as values, coordinates or indices.

use crate::array::with_type;
use mesh_core::{NumberType, Values};
use mesh_text::{ByteOrder, Column, Cursor, Error, Number, Scanner, Wrap, zeroed};
use std::borrow::Cow;

pub(crate) enum Data<'a> {
    /// It moves on as the numbers are taken.
    Text(Scanner<'a>),
    /// The array's bytes, and its place in the file.
    Bytes(Cow<'a, [u8]>, ByteOrder, usize),
}

pub(crate) struct Stored<'a> {
    pub data: Data<'a>,
    pub number_type: NumberType,
    pub count: usize,
}

impl Stored<'_> {
    /// `what` is a plural.
    pub(crate) fn values(&mut self, what: &str) -> Result<Values, Error> {
        with_type!(self.number_type, T => Ok(match &mut self.data {
            Data::Text(text) => parted(text, self.count, |text| text.array::<T>(what, self.count))?.into(),
            Data::Bytes(bytes, order, _) => Cursor::new(bytes, *order).array::<T>(what, self.count)?.into(),
        }))
    }

    /// Text keeps all its digits, whatever type the file states.
    pub(crate) fn points(&mut self) -> Result<Vec<[f64; 3]>, Error> {
        match &mut self.data {
            Data::Text(text) => parted(text, self.count, |text| {
                let mut points = Vec::new();
                text.rows("points", self.count / 3, Wrap::Free, [Column::points(3, &mut points)])?;
                Ok(points)
            }),
            Data::Bytes(bytes, order, _) => {
                let mut points = zeroed::<[f64; 3]>(self.count / 3);
                let coordinates = points.as_flattened_mut();
                with_type!(self.number_type, T => convert(bytes, *order, coordinates, |x: T| (x as _, true)));
                Ok(points)
            }
        }
    }

    /// Coordinates along one axis, of which text likewise keeps all digits.
    pub(crate) fn reals(&mut self) -> Result<Vec<f64>, Error> {
        if matches!(self.data, Data::Text(_)) {
            self.number_type = NumberType::F64;
        }
        Ok(self.values("coordinates")?.to_f64().into_owned())
    }

    /// Whole numbers from 0 that fit 32 bits.
    pub(crate) fn indices(&mut self, what: &str) -> Result<Vec<u32>, Error> {
        let (bytes, order, start) = match &mut self.data {
            Data::Text(text) => return text.array(what, self.count),
            Data::Bytes(bytes, order, start) => (bytes, *order, *start),
        };
        let mut indices = zeroed::<u32>(self.count);
        let is_sound = with_type!(self.number_type, T => convert(bytes, order, &mut indices, |value: T| {
            let (index, zero): (u32, T) = (value as _, 0 as _);
            let back: T = index as _;
            (index, (back == value) & (value >= zero))
        }));
        if !is_sound {
            return Err(Error::at_byte(
                start,
                format_args!("the {what} are not all whole numbers from 0 to {}", u32::MAX),
            ));
        }
        Ok(indices)
    }
}

/// Takes `count` numbers. If that fails, it tries again with a blank before each sign that follows a
/// digit, since Fortran's fixed widths leave none and VTK needs none. That comes second because
/// `1.5-100` is also Fortran's way to write a long exponent.
fn parted<T>(
    text: &mut Scanner,
    count: usize,
    take: impl Fn(&mut Scanner) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut ahead = *text;
    take(text).or_else(|error| {
        let is_glued = |a: &u8, b: &u8| (a.is_ascii_digit() || *a == b'.') && b"+-".contains(b);
        let mut spaced = Vec::new();
        let mut found = 0;
        while found < count
            && let Some(token) = ahead.token()
        {
            for number in token.chunk_by(|a, b| !is_glued(a, b)) {
                spaced.extend_from_slice(number);
                spaced.push(b' ');
                found += 1;
            }
        }
        let goes_on = ahead.peek().is_some_and(|next| mesh_text::parse::<f64>(next).is_some());
        if found != count || goes_on {
            return Err(error);
        }
        *text = ahead;
        take(&mut Scanner::new(&spaced)).map_err(|_| error)
    })
}

/// Returns whether `change` found every number sound.
fn convert<T: Number, U: Send>(
    bytes: &[u8],
    order: ByteOrder,
    out: &mut [U],
    change: impl Fn(T) -> (U, bool) + Sync,
) -> bool {
    let convert_piece = |(bytes, out): (&[u8], &mut [U])| {
        let pairs = bytes.chunks_exact(size_of::<T>()).zip(out);
        let store = |slot: &mut U, (value, is_sound)| {
            *slot = value;
            is_sound
        };
        // A loop for each order lets the compiler use vector instructions.
        match order {
            ByteOrder::Little => pairs.fold(true, |all, (raw, slot)| {
                all & store(slot, change(ByteOrder::Little.read(raw)))
            }),
            ByteOrder::Big => pairs
                .fold(true, |all, (raw, slot)| all & store(slot, change(ByteOrder::Big.read(raw)))),
        }
    };
    #[cfg(feature = "parallel")]
    {
        use rayon::prelude::*;
        const PIECE: usize = 1 << 19;
        if out.len() > PIECE {
            let pieces = bytes.par_chunks(PIECE * size_of::<T>()).zip(out.par_chunks_mut(PIECE));
            return pieces.all(convert_piece);
        }
    }
    convert_piece((bytes, out))
}

/// One byte for each of `count` bits, of which the highest in a byte comes first.
pub(crate) fn unpack_bits(bytes: &[u8], count: usize) -> Vec<u8> {
    (0..count).map(|at| bytes[at / 8] >> (7 - at % 8) & 1).collect()
}

/// The reverse of [`unpack_bits`].
pub(crate) fn pack_bits(bits: &[u8]) -> Vec<u8> {
    let byte =
        |bits: &[u8]| bits.iter().zip((0..8).rev()).map(|(bit, shift)| bit << shift).sum::<u8>();
    bits.chunks(8).map(byte).collect()
}

/// The loss of what an array has beyond its `count` values, which VTK ignores too.
pub(crate) fn surplus(name: &str, count: usize, found: usize) -> String {
    format!("array {name:?} has {found} values in place of {count}; the rest are ignored")
}
