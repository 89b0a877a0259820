//! The numbers in text.

use crate::spelling::number::Number;
use crate::spelling::program::Gap;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) value: Number,
}

impl Token {
    pub(super) fn text<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        &bytes[self.start..self.end]
    }

    /// The number that starts just here.
    pub(super) fn at(bytes: &[u8], start: usize) -> Option<Self> {
        const LONGEST: usize = 400;
        let text = &bytes[start..bytes.len().min(start + LONGEST)];
        let digits =
            |from: usize| from + text[from..].iter().take_while(|b| b.is_ascii_digit()).count();
        let sign = |at: usize| at + usize::from(matches!(text.get(at), Some(b'+' | b'-')));
        let first = sign(0);
        let whole = digits(first);
        let mut end = if text.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
        if !text[first..end].iter().any(u8::is_ascii_digit) {
            let word = text.get(first..first + 3)?;
            let is_word = word.eq_ignore_ascii_case(b"nan") || word.eq_ignore_ascii_case(b"inf");
            end = first + 3;
            if !is_word || text.get(end).is_some_and(u8::is_ascii_alphabetic) {
                return None;
            }
        } else if matches!(text.get(end), Some(b'e' | b'E' | b'd' | b'D')) {
            let exponent = sign(end + 1);
            end = Some(digits(exponent)).filter(|&last| last > exponent).unwrap_or(end);
        }
        let text = str::from_utf8(&text[..end]).ok()?;
        let integer = text.parse().ok().filter(|&integer| integer != 0 || first == 0);
        let value = match integer {
            Some(integer) => Number::Integer(integer),
            None => {
                Number::Real(text.parse().or_else(|_| text.replace(['d', 'D'], "e").parse()).ok()?)
            }
        };
        Some(Self { start, end: start + end, value })
    }

    /// The first number from here on, if no more than a gap comes before it. Digits within a word
    /// are no number.
    pub(super) fn next(bytes: &[u8], from: usize) -> Option<Self> {
        let in_word = |at: usize| {
            at > from && (bytes[at - 1].is_ascii_alphanumeric() || bytes[at - 1] == b'_')
        };
        let may_start = |&at: &usize| {
            matches!(bytes[at], b'0'..=b'9' | b'+' | b'-' | b'.' | b'n' | b'N' | b'i' | b'I')
                && !in_word(at)
        };
        (from..bytes.len().min(from + Gap::MAX_LEN))
            .filter(may_start)
            .find_map(|at| Self::at(bytes, at))
    }

    /// The numbers from here on, for as long as only blanks and commas are between them.
    pub(super) fn all(bytes: &[u8], start: usize) -> impl Iterator<Item = Self> {
        std::iter::successors(Self::at(bytes, start), move |last| {
            let is_blank = |byte: &&u8| byte.is_ascii_whitespace() || matches!(byte, b',' | 0x80..);
            let blanks = bytes[last.end..].iter().take(Gap::MAX_LEN).take_while(is_blank).count();
            Self::at(bytes, last.end + blanks)
        })
    }
}

/// Whether no text holds this byte.
pub(super) const fn is_binary(byte: u8) -> bool {
    byte < b' ' && !matches!(byte, b'\t'..=b'\r' | 0x1a)
}

/// Whether the byte after a printed number would make it another.
pub(super) fn continues_number(byte: Option<&u8>) -> bool {
    matches!(byte, Some(b'0'..=b'9' | b'.' | b'e' | b'E' | b'd' | b'D'))
}

/// Whether a reader could have made `expected` of what the file has.
pub(super) fn agrees(found: Number, expected: Number) -> bool {
    match (found, expected) {
        (Number::Integer(found), Number::Integer(expected)) => found == expected,
        (_, Number::Integer(expected)) => found.real() == expected as f64,
        (_, Number::Real(expected)) => {
            let found = found.real();
            let is_rounded = f64::from(found as f32) == expected && expected != 0.0;
            found == expected || is_rounded || found.is_nan() && expected.is_nan()
        }
    }
}

/// The number as an integer, if it is one.
pub(super) fn whole(number: Number) -> Option<i64> {
    Some(number.integer()).filter(|&integer| agrees(number, Number::Integer(integer)))
}
