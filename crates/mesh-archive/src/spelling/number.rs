//! One number, and the forms in which a file can hold it.

mod decimal;
mod style;

pub(super) use style::{Digits, Flags, Notation, Style};

use mesh_text::digits::{ZEROS, split};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    Integer(i64),
    Real(f64),
}

impl Number {
    /// A NaN is widened by hand, since processors differ in what they make of one.
    #[inline]
    pub(super) fn of_single(single: f32) -> Self {
        let bits = u64::from(single.to_bits());
        let nan = f64::from_bits(bits >> 31 << 63 | 0x7ff << 52 | (bits & 0x7f_ffff) << 29);
        Self::Real(if single.is_nan() { nan } else { single.into() })
    }

    #[inline]
    pub(super) const fn real(self) -> f64 {
        match self {
            Self::Integer(integer) => integer as f64,
            Self::Real(real) => real,
        }
    }

    #[inline]
    pub(super) const fn integer(self) -> i64 {
        match self {
            Self::Integer(integer) => integer,
            Self::Real(real) => real as i64,
        }
    }

    #[inline]
    const fn single_bits(self) -> u32 {
        let real = self.real();
        let bits = real.to_bits();
        let nan = ((bits >> 63) as u32) << 31 | 0xff << 23 | (bits >> 29) as u32 & 0x7f_ffff;
        if real.is_nan() { nan } else { (real as f32).to_bits() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Integer,
    Real(Style),
    Binary(Word),
}

/// A binary number's type and byte order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Word {
    /// 1, 2, 4 or 8; a real has 4 or 8.
    pub(super) size: usize,
    pub(super) is_real: bool,
    pub(super) is_big_endian: bool,
}

impl Word {
    /// The number that `bytes` start with. Integers of under four bytes are taken as unsigned.
    #[inline]
    pub(super) fn read(self, bytes: &[u8]) -> Option<Number> {
        let bytes = bytes.get(..self.size)?.iter();
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.is_big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) };
        Some(match (self.is_real, self.size) {
            (true, 4) => Number::of_single(f32::from_bits(bits as u32)),
            (true, _) => Number::Real(f64::from_bits(bits)),
            (false, 4) => Number::Integer((bits as i32).into()),
            (false, _) => Number::Integer(bits as i64),
        })
    }
}

impl Form {
    #[inline(always)]
    pub(super) fn print(&self, number: Number, out: &mut Vec<u8>) {
        match *self {
            Self::Integer => print_integer(number.integer(), out),
            Self::Real(ref style) => style.print(number.real(), out),
            Self::Binary(Word { size, is_real, is_big_endian }) => {
                let bits = match (is_real, size) {
                    (true, 4) => number.single_bits().into(),
                    (true, _) => number.real().to_bits(),
                    (false, _) => number.integer() as u64,
                };
                let bits = if is_big_endian { bits.swap_bytes() >> (64 - 8 * size) } else { bits };
                push_word(bits, size, out);
            }
        }
    }
}

/// Appends the low `len` bytes. A copy of fixed length needs no call.
#[inline(always)]
pub(super) fn push_word(word: u64, len: usize, out: &mut Vec<u8>) {
    let end = out.len() + len;
    out.extend_from_slice(&word.to_le_bytes());
    out.truncate(end);
}

/// The text of an integer of up to eight digits, and its length.
#[inline(always)]
pub(super) fn short_integer(integer: i64) -> Option<(u64, usize)> {
    let digits = split((0..100_000_000).contains(&integer).then_some(integer as u32)?);
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    Some(((digits | ZEROS) >> (8 * zeros), 8 - zeros as usize))
}

#[inline(always)]
fn print_integer(integer: i64, out: &mut Vec<u8>) {
    match short_integer(integer) {
        Some((text, len)) => push_word(text, len, out),
        None => print_long_integer(integer, out),
    }
}

#[inline(never)]
fn print_long_integer(integer: i64, out: &mut Vec<u8>) {
    const EIGHT_DIGITS: u64 = 100_000_000;
    if integer < 0 {
        out.push(b'-');
    }
    let magnitude = integer.unsigned_abs();
    if magnitude < EIGHT_DIGITS {
        return print_integer(magnitude as i64, out);
    }
    print_integer((magnitude / EIGHT_DIGITS) as i64, out);
    push_word(split((magnitude % EIGHT_DIGITS) as u32) | ZEROS, 8, out);
}
