//! Telling from some numbers how they were printed.

use super::token::Token;
use crate::spelling::number::{Digits, Flags, Form, Notation, Number, Style};

/// The numbers of a column that a form is fitted to.
const SAMPLE: usize = 24;

/// The parts of a number's text.
struct Anatomy<'a> {
    has_plus: bool,
    whole: &'a [u8],
    /// `None` if there is no point.
    fraction: Option<&'a [u8]>,
    /// The letter, whether a `+` follows it, and the digits.
    exponent: Option<(u8, Option<bool>, &'a [u8])>,
    /// Of the first digit that is not 0; `None` for zero.
    power: Option<i32>,
}

impl<'a> Anatomy<'a> {
    fn of(text: &'a [u8], value: f64) -> Self {
        let unsigned = |text: &'a [u8]| {
            if text.starts_with(b"+") || text.starts_with(b"-") { &text[1..] } else { text }
        };
        let body = unsigned(text);
        let (mantissa, exponent) =
            body.split_at(body.iter().position(u8::is_ascii_alphabetic).unwrap_or(body.len()));
        let mut parts = mantissa.splitn(2, |&byte| byte == b'.');
        let exponent = exponent.split_first().map(|(&letter, rest)| {
            (letter, (!rest.starts_with(b"-")).then(|| rest.starts_with(b"+")), unsigned(rest))
        });
        Self {
            has_plus: text.starts_with(b"+"),
            whole: parts.next().unwrap_or_default(),
            fraction: parts.next(),
            exponent,
            power: format!("{value:e}")
                .rsplit('e')
                .next()
                .and_then(|power| power.parse().ok())
                .filter(|_| value != 0.0),
        }
    }

    fn digits(&self) -> impl Iterator<Item = &u8> + Clone {
        self.whole.iter().chain(self.fraction.unwrap_or_default())
    }

    fn significant(&self) -> usize {
        self.digits().skip_while(|&&digit| digit == b'0').count()
    }
}

/// The form that prints the number at `start`, and the most of those that follow it at a distance of
/// `stride` numbers. `None` if no form prints the first.
pub(super) fn fit(
    bytes: &[u8],
    start: usize,
    stride: usize,
    is_single: bool,
    is_integer: bool,
) -> Option<Form> {
    let tokens = Token::all(bytes, start).step_by(stride).take(SAMPLE.min(1 + 1024 / stride));
    let value = |token: Token| {
        if is_single { Number::of_single(token.value.real() as f32) } else { token.value }
    };
    let sample: Vec<_> = tokens.map(|token| (token.text(bytes), value(token))).collect();
    let mut printed = Vec::new();
    let mut prints = |form: &Form, &(text, value): &(&[u8], Number)| {
        printed.clear();
        form.print(value, &mut printed);
        printed == text
    };
    if is_integer && prints(&Form::Integer, sample.first()?) {
        return Some(Form::Integer);
    }
    let finite = sample.iter().filter(|(_, value)| value.real().is_finite());
    let anatomies: Vec<_> = finite.map(|&(text, value)| Anatomy::of(text, value.real())).collect();
    let mut best = None;
    for form in styles(&anatomies, is_single).into_iter().map(Form::Real) {
        if !prints(&form, sample.first()?) {
            continue;
        }
        let count = sample.iter().filter(|number| prints(&form, number)).count();
        if count == sample.len() {
            return Some(form);
        } else if best.is_none_or(|(most, _)| count > most) {
            best = Some((count, form));
        }
    }
    best.map(|(_, form)| form)
}

/// Likely styles for these numbers, the most general and the quickest to print first.
fn styles(sample: &[Anatomy], is_single: bool) -> Vec<Style> {
    let base = common_style(sample);
    let capped = |len: usize| len.min(Style::MAX_DIGITS) as u8;
    let most = capped(sample.iter().map(Anatomy::significant).max().unwrap_or(0).max(1));
    let with = |digits, notation, flags: u8| Style {
        digits,
        notation,
        flags: Flags(base.flags.0 | flags),
        ..base
    };

    let is_scientific = sample.iter().all(|number| number.exponent.is_some()) && !sample.is_empty();
    let notation = if is_scientific { Notation::Scientific } else { general_notation(sample) };
    let mut styles = Vec::new();
    // Up to 15 digits, what was read as an f64 is printed again whatever the true number of digits was.
    let lengths = if is_single { [most.max(6), 9, 17] } else { [most.max(15), 17, 16] };
    let trimmed = [
        Digits::Significant(lengths[0]),
        if is_single { Digits::ShortestSingle } else { Digits::Shortest },
        Digits::Significant(lengths[1]),
        Digits::Significant(lengths[2]),
    ];
    let ends = |number: &Anatomy, fraction: &[u8]| number.fraction == Some(fraction);
    let mut endings = 0;
    for number in sample {
        endings |= match number.exponent {
            None if ends(number, b"0") => Flags::POINT_ZERO,
            None if ends(number, b"") => Flags::POINT,
            Some(_) if ends(number, b"0") => Flags::POINT_ZERO_IN_SCIENTIFIC,
            _ => 0,
        };
    }
    let mut full = Vec::new();
    if let Some(first) = sample.first() {
        let places = capped(first.fraction.unwrap_or_default().len());
        let len = capped(first.digits().count().max(1));
        if first.exponent.is_none() {
            full.push(with(Digits::Decimals(places), Notation::Fixed, endings & Flags::POINT));
        } else if matches!(first.whole, b"" | b"0") {
            full.push(with(Digits::Significant(places.max(1)), Notation::Fortran, 0));
        }
        full.push(with(Digits::Significant(len), Notation::Scientific, 0));
        full.push(with(Digits::Significant(most), notation, 0));
    }
    // Numbers of one length are no accident.
    let length = |number: &Anatomy| number.fraction.map(<[u8]>::len);
    let is_even = sample.iter().all(|number| {
        length(number).is_some_and(|len| len > 1) && length(number) == length(&sample[0])
    });
    if is_even {
        styles.append(&mut full);
    }
    for endings in [endings, 0] {
        styles.extend(trimmed.map(|digits| with(digits, notation, Flags::TRIM | endings)));
    }
    styles.append(&mut full);
    // Where styles are mixed, the first number must be printed at least.
    if sample.len() > 1 {
        styles.extend(self::styles(&sample[..1], is_single));
    }
    styles
}

/// The signs and the exponent, which are those of C unless the sample shows otherwise.
fn common_style(sample: &[Anatomy]) -> Style {
    let exponents = || sample.iter().filter_map(|number| number.exponent);
    let exponent_digits =
        exponents().map(|(_, _, digits)| digits.len()).min().unwrap_or(2).clamp(1, 4) as u8;
    let is_padded = exponents().any(|(_, _, digits)| digits.starts_with(b"0"));
    let exponent_digits = if is_padded { exponent_digits } else { exponent_digits.min(2) };
    let has_plus = exponents().find_map(|(_, has_plus, _)| has_plus).unwrap_or(exponent_digits > 1);
    let flags = [
        (Flags::PLUS_IN_EXPONENT, has_plus),
        (Flags::PLUS, sample.iter().any(|number| number.has_plus)),
        (Flags::NO_LEADING_ZERO, sample.iter().any(|number| number.whole.is_empty())),
    ];
    Style {
        digits: Digits::Shortest,
        notation: Notation::Fixed,
        letter: exponents().next().map_or(b'e', |(letter, ..)| letter),
        exponent_digits,
        flags: Flags(flags.iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| flag).sum()),
    }
}

/// Where the sample turns to an exponent.
fn general_notation(sample: &[Anatomy]) -> Notation {
    let powers = |is_scientific: bool| {
        let alike = sample.iter().filter(move |number| number.exponent.is_some() == is_scientific);
        alike.filter_map(|number| number.power)
    };
    let deepest = powers(true).filter(|&power| power < 0).map(|power| -power - 1).min();
    let low = powers(false).map(|power| -power).fold(deepest.unwrap_or(4).min(4), i32::max);
    let highest = powers(true).filter(|&power| power > 0).min();
    let high = powers(false).map(|power| power + 1).fold(highest.unwrap_or(15).min(15), i32::max);
    Notation::General { low: low.clamp(0, 255) as u8, high: high.clamp(0, 255) as u8 }
}
