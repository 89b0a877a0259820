//! The sizes of numbers in a binary file.

use crate::keyword::Part;

/// The bytes that a string takes.
pub(crate) const STRING: usize = 256;

/// Sizes in bytes: 4 or 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sizes {
    pub(crate) integer: usize,
    pub(crate) real: usize,
    pub(crate) position: usize,
}

impl Sizes {
    pub(crate) const fn of_version(version: u8) -> Self {
        const fn size(is_wide: bool) -> usize {
            if is_wide { 8 } else { 4 }
        }
        Self { integer: size(version >= 4), real: size(version >= 2), position: size(version >= 3) }
    }

    pub(crate) const fn of_value(self, part: Part) -> usize {
        match part {
            _ if part.is_text() => STRING,
            _ if part.is_real() => self.real,
            _ => self.integer,
        }
    }

    pub(crate) fn of_row(self, record: &[Part], dimension: usize) -> usize {
        record.iter().map(|&part| part.width(dimension).saturating_mul(self.of_value(part))).sum()
    }
}
