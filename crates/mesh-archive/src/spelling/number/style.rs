//! Printing a real as C, Fortran, Python or a library for shortest digits would.

use super::decimal::{self, Short};
use mesh_text::digits::{ZEROS, split};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::spelling) enum Digits {
    Shortest,
    ShortestSingle,
    Significant(u8),
    /// After the point, always in fixed notation.
    Decimals(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::spelling) enum Notation {
    Fixed,
    Scientific,
    /// Scientific, with `0.` before the digits.
    Fortran,
    /// Fixed if the first digit's power of ten is at least minus `low`, and less than `high`.
    General {
        low: u8,
        high: u8,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::spelling) struct Flags(pub(in crate::spelling) u8);

impl Flags {
    pub(in crate::spelling) const TRIM: u8 = 1;
    pub(in crate::spelling) const PLUS_IN_EXPONENT: u8 = 2;
    pub(in crate::spelling) const PLUS: u8 = 4;
    pub(in crate::spelling) const NO_LEADING_ZERO: u8 = 8;
    /// A whole number ends with a point.
    pub(in crate::spelling) const POINT: u8 = 16;
    /// A whole number ends with `.0`.
    pub(in crate::spelling) const POINT_ZERO: u8 = 32;
    /// So does a single digit before an exponent.
    pub(in crate::spelling) const POINT_ZERO_IN_SCIENTIFIC: u8 = 64;

    const fn has(self, flag: u8) -> bool {
        self.0 & flag != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::spelling) struct Style {
    pub(in crate::spelling) digits: Digits,
    pub(in crate::spelling) notation: Notation,
    /// One of `eEdD`.
    pub(in crate::spelling) letter: u8,
    /// From 1 to 4.
    pub(in crate::spelling) exponent_digits: u8,
    pub(in crate::spelling) flags: Flags,
}

impl Style {
    pub(in crate::spelling) const MAX_DIGITS: usize = 40;

    pub(in crate::spelling) fn print(&self, real: f64, out: &mut Vec<u8>) {
        let real = if self.digits == Digits::ShortestSingle && !real.is_nan() {
            (real as f32).into()
        } else {
            real
        };
        // Signs come at random, so a branch on one would often be mispredicted.
        let is_negative = real.is_sign_negative();
        let has_sign = is_negative || self.flags.has(Flags::PLUS) && real.is_finite();
        super::push_word(if is_negative { b'-' } else { b'+' }.into(), has_sign.into(), out);
        let magnitude = real.abs();
        if !magnitude.is_finite() {
            return out.extend(if real.is_nan() { b"nan" } else { b"inf" });
        }
        let short = match self.digits {
            Digits::Significant(len) => decimal::significant(magnitude, len.into()),
            Digits::Decimals(places) => decimal::decimals(magnitude, places.into()),
            Digits::Shortest => Some(decimal::shortest(magnitude)),
            Digits::ShortestSingle => Some(decimal::shortest(magnitude as f32)),
        };
        let Some(short) = short else { return self.print_long(magnitude, out) };
        let short @ Short { len, power, .. } =
            if self.flags.has(Flags::TRIM) { short.trimmed() } else { short };
        self.lay_out(&short.spell()[24 - len..], len, power, out);
    }

    #[cold]
    fn print_long(&self, magnitude: f64, out: &mut Vec<u8>) {
        let text = match self.digits {
            Digits::Decimals(places) => format!("{magnitude:.*}", places.into()),
            Digits::Significant(len) => format!("{magnitude:.*e}", usize::from(len) - 1),
            _ => format!("{magnitude:e}"),
        };
        let mut digits = Vec::new();
        let power = decimal::from_text(&text, &mut digits);
        while self.flags.has(Flags::TRIM) && digits.len() > 1 && digits.ends_with(b"0") {
            digits.pop();
        }
        self.lay_out(&digits, digits.len(), power, out);
    }

    /// Takes the first `len` of the digits.
    #[inline(always)]
    fn lay_out(&self, digits: &[u8], len: usize, power: i32, out: &mut Vec<u8>) {
        let is_fixed = match self.notation {
            Notation::General { low, high } => (-i32::from(low)..high.into()).contains(&power),
            notation => notation == Notation::Fixed,
        };
        if is_fixed || matches!(self.digits, Digits::Decimals(_)) {
            return self.lay_out_fixed(digits, len, power, out);
        }
        if self.notation == Notation::Fortran {
            self.start_fraction(out);
            push_first(digits, len, out);
            return self.push_exponent(if digits[0] == b'0' { 0 } else { power + 1 }, out);
        }
        out.push(digits[0]);
        if len > 1 {
            out.push(b'.');
            push_first(&digits[1..], len - 1, out);
        } else if self.flags.has(Flags::POINT_ZERO_IN_SCIENTIFIC) {
            out.extend(b".0");
        }
        self.push_exponent(power, out);
    }

    #[inline(always)]
    fn lay_out_fixed(&self, digits: &[u8], len: usize, power: i32, out: &mut Vec<u8>) {
        let Ok(whole @ 1..) = usize::try_from(power + 1) else {
            self.start_fraction(out);
            push_zeros((-power - 1) as usize, out);
            return push_first(digits, len, out);
        };
        if len > whole {
            let is_bare = digits[0] == b'0' && self.flags.has(Flags::NO_LEADING_ZERO);
            push_first(digits, if is_bare { 0 } else { whole }, out);
            out.push(b'.');
            return push_first(&digits[whole..], len - whole, out);
        }
        push_first(digits, len, out);
        push_zeros(whole - len, out);
        if self.flags.has(Flags::POINT_ZERO) {
            out.extend(b".0");
        } else if self.flags.has(Flags::POINT) {
            out.push(b'.');
        }
    }

    #[inline(always)]
    fn start_fraction(&self, out: &mut Vec<u8>) {
        if self.flags.has(Flags::NO_LEADING_ZERO) { out.push(b'.') } else { out.extend(b"0.") }
    }

    #[inline(always)]
    fn push_exponent(&self, exponent: i32, out: &mut Vec<u8>) {
        let sign = if exponent < 0 { b'-' } else { b'+' };
        let has_sign = exponent < 0 || self.flags.has(Flags::PLUS_IN_EXPONENT);
        super::push_word(
            u16::from_le_bytes([self.letter, sign]).into(),
            1 + usize::from(has_sign),
            out,
        );
        let digits = split(exponent.unsigned_abs());
        let len = (8 - digits.trailing_zeros() as usize / 8).max(self.exponent_digits.into());
        super::push_word((digits | ZEROS) >> (64 - 8 * len), len, out);
    }
}

/// Appends the first `len` bytes, by a copy of fixed length if there are enough to copy from.
#[inline(always)]
fn push_first(bytes: &[u8], len: usize, out: &mut Vec<u8>) {
    match bytes.first_chunk::<24>() {
        Some(chunk) if len <= chunk.len() => {
            let end = out.len() + len;
            out.extend_from_slice(chunk);
            out.truncate(end);
        }
        _ => out.extend_from_slice(&bytes[..len]),
    }
}

#[inline(always)]
fn push_zeros(count: usize, out: &mut Vec<u8>) {
    if count <= 8 {
        super::push_word(ZEROS, count, out)
    } else {
        out.resize(out.len() + count, b'0')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed(digits: Digits, notation: Notation, flags: u8, real: f64) -> String {
        let exponent_digits = if flags & Flags::PLUS_IN_EXPONENT == 0 { 1 } else { 2 };
        let style = Style { digits, notation, letter: b'e', exponent_digits, flags: Flags(flags) };
        let mut out = Vec::new();
        style.print(real, &mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn digits_are_those_of_the_standard_library() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..60_000 {
            let real = match round % 4 {
                0 => f64::from_bits(rng.u64(..0x7ff << 52)),
                1 => f64::from(rng.u16(..)) / 1024.0,
                2 => 10f64.powi(rng.i32(-25..25)) * (1.0 - f64::from(rng.u8(..3)) * f64::EPSILON),
                _ => (rng.f64() - 0.5) * 10f64.powi(rng.i32(-20..25)),
            };
            let n = rng.usize(..24);
            let scientific =
                printed(Digits::Significant(n as u8 + 1), Notation::Scientific, 0, real);
            assert_eq!(scientific, format!("{real:.n$e}"));
            assert_eq!(
                printed(Digits::Decimals(n as u8), Notation::Fixed, 0, real),
                format!("{real:.n$}")
            );
            let shortest = printed(Digits::Shortest, Notation::Scientific, 0, real);
            assert_eq!((shortest.parse(), shortest.len()), (Ok(real), format!("{real:e}").len()));
        }
    }

    #[test]
    fn notations_are_those_of_c_fortran_and_python() {
        let c = |real| {
            let flags = Flags::TRIM | Flags::PLUS_IN_EXPONENT;
            printed(Digits::Significant(6), Notation::General { low: 4, high: 6 }, flags, real)
        };
        let reals = [0.0, -0.0, 1e-4, 9.9999999e-5, 1.25e-5, 100000.0, 999999.5, -f64::INFINITY];
        assert_eq!(
            reals.map(c),
            ["0", "-0", "0.0001", "0.0001", "1.25e-05", "100000", "1e+06", "-inf"]
        );
        let fortran = |real| {
            printed(Digits::Significant(4), Notation::Fortran, Flags::PLUS_IN_EXPONENT, real)
        };
        assert_eq!([0.0, -12.5, 0.05].map(fortran), ["0.0000e+00", "-0.1250e+02", "0.5000e-01"]);
        let python = |real| {
            let flags = Flags::POINT_ZERO | Flags::PLUS_IN_EXPONENT;
            printed(Digits::Shortest, Notation::General { low: 4, high: 16 }, flags, real)
        };
        assert_eq!([3.0, 0.1 + 0.2, 1e16].map(python), ["3.0", "0.30000000000000004", "1e+16"]);
    }
}
