//! Every spelling of a number, and why a token is none.

use crate::Printer;
use crate::tokens::{Token, Window};
use crate::vector::NO_INTEGER;
use nom::branch::alt;
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::{all_consuming, opt, recognize};
use nom::sequence::preceded;
use nom::{IResult, Parser};

/// The integers of 8 to 64 bits, `usize`, `f32` and `f64`.
pub trait Number: Spelling + bytemuck::Pod + Send + Sync + PartialOrd + std::fmt::Display {}

/// The workings of [`Number`]. Other crates cannot name it.
pub trait Spelling: Sized + Copy {
    const IS_REAL: bool;
    /// What vector instructions make of a token.
    type Prepared: Copy;
    fn prepared(window: &Window) -> &[Self::Prepared];
    /// The value, and whether it is the token's.
    fn from_prepared(prepared: Self::Prepared) -> (Self, bool);
    #[inline(always)]
    fn print_all(values: &[Self], printer: &mut Printer) {
        for value in values {
            value.print(printer);
        }
    }
    fn from_text(token: &[u8]) -> Option<Self>;
    /// Only the usual spellings, fast.
    fn from_token(token: Token<'_>) -> Option<Self>;
    fn print(self, printer: &mut Printer);
}

/// Reads a whole token as a number.
///
/// Reals may be spelled `+1`, `.5`, `5.`, `1E5`, `1.5D+02`, `1.5-102`, `nan` or `inf`. An integer may
/// be spelled as a real that is exactly whole, such as `3.0`. A value too large for `T` is refused.
pub fn parse<T: Number>(token: &[u8]) -> Option<T> {
    T::from_text(token)
}

impl Printer {
    /// Prints a number and a space.
    #[inline(always)]
    pub fn number<T: Number>(&mut self, value: T) -> &mut Self {
        value.print(self);
        self
    }

    /// Prints numbers, each with a space.
    #[inline(always)]
    pub fn numbers<T: Number>(&mut self, values: &[T]) -> &mut Self {
        T::print_all(values, self);
        self
    }
}

macro_rules! integers {
    ($($type:ty),+) => {$(
        impl Number for $type {}
        impl Spelling for $type {
            const IS_REAL: bool = false;
            type Prepared = u32;
            fn prepared(window: &Window) -> &[u32] {
                window.integers()
            }
            #[inline(always)]
            fn from_prepared(value: u32) -> (Self, bool) {
                (value as Self, (value != NO_INTEGER) & Self::try_from(value).is_ok())
            }
            #[inline]
            fn from_text(token: &[u8]) -> Option<Self> {
                integer(token)?.try_into().ok()
            }
            #[inline(always)]
            fn from_token(token: Token<'_>) -> Option<Self> {
                token.integer()?.try_into().ok()
            }
            #[inline(always)]
            fn print(self, printer: &mut Printer) {
                printer.integer((self as i128) < 0, (self as i128).unsigned_abs() as u64);
            }
        }
    )+};
}
integers!(i8, u8, i16, u16, i32, u32, i64, u64, usize);

impl Number for f64 {}
impl Spelling for f64 {
    const IS_REAL: bool = true;
    type Prepared = f64;
    fn prepared(window: &Window) -> &[f64] {
        window.reals()
    }
    #[inline(always)]
    fn from_prepared(value: f64) -> (Self, bool) {
        (value, !value.is_nan())
    }
    #[inline(always)]
    fn print_all(values: &[Self], printer: &mut Printer) {
        printer.reals(values);
    }
    fn from_text(token: &[u8]) -> Option<Self> {
        real(token)
    }
    #[inline(always)]
    fn from_token(token: Token<'_>) -> Option<Self> {
        token.real()
    }
    #[inline(always)]
    fn print(self, printer: &mut Printer) {
        printer.real(self);
    }
}

impl Number for f32 {}
impl Spelling for f32 {
    const IS_REAL: bool = true;
    type Prepared = f64;
    fn prepared(window: &Window) -> &[f64] {
        window.reals()
    }
    #[inline(always)]
    fn from_prepared(wide: f64) -> (Self, bool) {
        // Rounding twice is right unless the first result lies halfway between two f32.
        let is_halfway = wide.to_bits() & 0x1fff_ffff == 0x1000_0000;
        (wide as Self, !is_halfway & ((wide as Self).is_normal() | (wide == 0.)))
    }
    fn from_text(token: &[u8]) -> Option<Self> {
        real(token)
    }
    #[inline(always)]
    fn from_token(token: Token<'_>) -> Option<Self> {
        let (value, is_right) = Self::from_prepared(token.real()?);
        is_right.then_some(value)
    }
    fn print(self, printer: &mut Printer) {
        printer.shortest(self);
    }
}

#[inline]
fn integer(token: &[u8]) -> Option<i128> {
    if (1..=18).contains(&token.len()) && token.iter().all(u8::is_ascii_digit) {
        return Some(token.iter().fold(0, |n, digit| n * 10 + u64::from(digit - b'0')).into());
    }
    Decimal::parse(token)?.whole()
}

fn real<T: std::str::FromStr + Into<f64> + Copy>(token: &[u8]) -> Option<T> {
    let value: T = match str::from_utf8(token).ok().and_then(|text| text.parse().ok()) {
        Some(value) => value,
        None => match Decimal::parse(token) {
            Some(decimal) => decimal.plain().parse().ok()?,
            None => return not_finite(token)?.parse().ok(),
        },
    };
    let has_overflowed = value.into().is_infinite() && token.iter().any(u8::is_ascii_digit);
    (!has_overflowed).then_some(value)
}

/// What the C libraries of Windows print for numbers that are not finite.
fn not_finite(token: &[u8]) -> Option<&'static str> {
    let (rest, is_negative) = sign(token).ok()?;
    let rest = str::from_utf8(rest).ok()?.to_ascii_lowercase();
    let spellings = match rest.trim_end_matches('0') {
        "1.#inf" => ["inf", "-inf"],
        "1.#ind" | "1.#qnan" | "1.#snan" | "nan(ind)" | "nan(snan)" => ["nan", "-nan"],
        _ => return None,
    };
    Some(spellings[usize::from(is_negative)])
}

fn sign(input: &[u8]) -> IResult<&[u8], bool> {
    match input.strip_prefix("\u{2212}".as_bytes()) {
        Some(rest) => Ok((rest, true)),
        None => opt(one_of("+-")).map(|sign| sign == Some('-')).parse(input),
    }
}

struct Decimal<'a> {
    is_negative: bool,
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i32,
}

impl<'a> Decimal<'a> {
    fn parse(token: &'a [u8]) -> Option<Self> {
        let lettered = preceded(one_of("eEdDqQ"), recognize((opt(one_of("+-")), digit1)));
        // Fortran drops the letter to make room for a third digit.
        let bare = recognize((one_of("+-"), digit1));
        let grammar = (sign, digit0, opt(preceded(char('.'), digit0)), opt(alt((lettered, bare))));
        let (_, (is_negative, whole, fraction, power)) =
            all_consuming(grammar).parse(token).ok()?;
        let is_bare = power.is_some() && !token.iter().any(u8::is_ascii_alphabetic);
        if is_bare && (fraction.is_none() || power?.len() != 4) {
            return None;
        }
        let exponent = power.map_or(Some(0), |power| str::from_utf8(power).ok()?.parse().ok())?;
        let fraction = fraction.unwrap_or_default();
        (whole.len() + fraction.len() > 0).then_some(Self {
            is_negative,
            whole,
            fraction,
            exponent,
        })
    }

    fn plain(&self) -> String {
        let (whole, fraction) = (self.whole.escape_ascii(), self.fraction.escape_ascii());
        format!("{}{whole}.{fraction}e{}", if self.is_negative { "-" } else { "" }, self.exponent)
    }

    /// The value, if it is exactly an integer.
    fn whole(&self) -> Option<i128> {
        let mut places_left = self.whole.len() as i64 + i64::from(self.exponent);
        let mut value = 0i128;
        for digit in self.whole.iter().chain(self.fraction).map(|digit| digit - b'0') {
            if places_left > 0 {
                value = value.checked_mul(10)?.checked_add(digit.into())?;
                places_left -= 1;
            } else if digit != 0 {
                return None;
            }
        }
        let value = value.checked_mul(10i128.checked_pow(places_left.max(0).try_into().ok()?)?)?;
        Some(if self.is_negative { -value } else { value })
    }
}

/// Why a token that was refused as a number might have been meant as one.
pub(crate) fn likely_cause(token: &[u8]) -> Option<&'static str> {
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || b"+-.,;eEdD".contains(byte);
    let count = |mark| token.iter().filter(|&&byte| byte == mark).count();
    if let Some(decimal) = Decimal::parse(token) {
        let has_fraction = real::<f64>(token).is_some_and(|value| value.fract() != 0.);
        return Some(match decimal.whole() {
            None if has_fraction => "it is not a whole number",
            _ => "it is out of range",
        });
    }
    if token.len() > 2 && count(b'*') == token.len() {
        return Some("Fortran prints stars when a number does not fit its field");
    }
    if token.contains(&0) {
        return Some("the file holds zero bytes, so it is binary or damaged");
    }
    if !token.iter().all(is_numeric) || !token.iter().any(u8::is_ascii_digit) {
        return None;
    }
    if count(b',') == 1 && count(b'.') == 0 && count(b';') == 0 && !token.ends_with(b",") {
        Some("this looks like a decimal comma, and the format needs a decimal point")
    } else if count(b',') + count(b';') > 0 {
        Some("numbers are separated by blanks here, and have no thousands separator")
    } else if count(b'.') > 1 {
        Some("this looks like two numbers with no blank between them")
    } else {
        None
    }
}
