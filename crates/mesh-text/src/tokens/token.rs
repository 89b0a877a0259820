//! The usual spellings of numbers, converted with few branches.

use crate::digits::{POWERS_OF_TEN, ZEROS, join, nearest_real, non_digits};
use crate::vector::{SPAN, Text};

/// A token in a window.
#[derive(Clone, Copy)]
pub struct Token<'w> {
    text: &'w Text,
    start: usize,
    end: usize,
}

/// Entry 16 + n keeps the last n bytes of a word: none if n is negative, all if it is over 8.
static KEEP_LAST: [u64; 64] = {
    let (mut masks, mut n) = ([0; 64], 17);
    while n < 64 {
        masks[n] = if n < 24 { !0 << (8 * (24 - n)) } else { !0 };
        n += 1;
    }
    masks
};

impl<'w> Token<'w> {
    #[inline(always)]
    pub(super) const fn new(text: &'w Text, start: usize, end: usize) -> Self {
        Self { text, start, end }
    }

    pub(crate) fn bytes(self) -> &'w [u8] {
        &self.text[self.start..self.end]
    }

    #[inline(always)]
    const fn byte(self, at: usize) -> u8 {
        self.text[at % SPAN]
    }

    /// The eight bytes from `at` on, with digits turned into their values.
    #[inline(always)]
    fn word(self, at: usize) -> u64 {
        u64::from_le_bytes(*self.text[at % SPAN..].first_chunk().unwrap_or(&[0; 8])) ^ ZEROS
    }

    /// Word `n`, counted from the right, of the `len` digits (at most 24) before `end`.
    #[inline(always)]
    fn digits(self, end: usize, len: usize, n: usize) -> u64 {
        self.word(end.wrapping_sub(8 + 8 * n)) & KEEP_LAST[(16 + len - 8 * n) % 64]
    }

    #[inline(always)]
    pub(crate) fn integer(self) -> Option<i64> {
        let len = self.end - self.start;
        let low = self.digits(self.end, len, 0);
        if len <= 8 && non_digits(low) == 0 {
            return Some(join(low) as i64);
        }
        let is_negative = self.byte(self.start) == b'-';
        let len = len - usize::from(is_negative);
        let (high, low) = (self.digits(self.end, len, 1), self.digits(self.end, len, 0));
        if !(1..=16).contains(&len) || non_digits(high) | non_digits(low) != 0 {
            return None;
        }
        let magnitude = (join(high) * 100_000_000 + join(low)) as i64;
        Some(if is_negative { -magnitude } else { magnitude })
    }

    #[inline(always)]
    pub(crate) fn real(self) -> Option<f64> {
        let is_negative = self.byte(self.start) == b'-';
        let start = self.start + usize::from(is_negative);
        let (end, exponent) = self.exponent(start)?;
        let head = self.word(start);
        let whole_len = non_digits(head).trailing_zeros() as usize / 8;
        let point = start + whole_len;
        if whole_len == 0 || (point != end) & (self.byte(point) != b'.') {
            return None;
        }
        let whole = join(head << (64 - 8 * whole_len));
        let places = end.saturating_sub(point + 1);
        let low = self.digits(end, places, 0);
        let (mut fraction, mut faults) = (join(low), non_digits(low));
        if places > 8 {
            let (high, middle) = (self.digits(end, places, 2), self.digits(end, places, 1));
            let top = join(high);
            if (whole_len + places > 19) & ((whole != 0) | (top >= 1000) | (places > 24)) {
                return None;
            }
            faults |= non_digits(high) | non_digits(middle);
            fraction =
                (top * 100_000_000 + join(middle)).wrapping_mul(100_000_000).wrapping_add(fraction);
        }
        if faults != 0 {
            return None;
        }
        let mantissa = whole * POWERS_OF_TEN[places.min(19)] + fraction;
        let size = nearest_real(mantissa, exponent - places as i32)?;
        Some(f64::from_bits(size.to_bits() | u64::from(is_negative) << 63))
    }

    /// Where the mantissa ends, and the value of a signed exponent of one to three digits.
    #[inline(always)]
    fn exponent(self, start: usize) -> Option<(usize, i32)> {
        // Of the characters in a number, only letters have bit 6 set.
        let letters = self.digits(self.end, (self.end - start).min(5), 0) & 0x4040_4040_4040_4040;
        if letters == 0 {
            return Some((self.end, 0));
        }
        let after = letters.leading_zeros() as usize / 8;
        let letter = self.end - after - 1;
        let (sign, digits) = (self.byte(letter + 1), self.digits(self.end, after.max(1) - 1, 0));
        let is_sound = (self.byte(letter) | 0x21 == b'e') & ((sign == b'-') | (sign == b'+'));
        if !is_sound || after < 2 || non_digits(digits) != 0 {
            return None;
        }
        Some((letter, join(digits) as i32 * (i32::from(b',') - i32::from(sign))))
    }
}
