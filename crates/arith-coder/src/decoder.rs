use crate::channel::{self, Channel, FREQUENCY_BITS, MIN_RANGE, private::Intervals};

/// Why the input is not a stream that an encoder wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The decoded values need more bytes than there are.
    #[error("the coded data ends too soon")]
    Truncated,
    /// Bytes are left after the last value.
    #[error("the coded data is longer than its values")]
    TrailingBytes,
    /// The bytes decode to no valid value.
    #[error("the coded data is damaged")]
    Damaged,
}

/// Reads a stream. Call [`finish`](Self::finish) before trusting what was read.
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    bytes: &'a [u8],
    /// The bytes read from the front, which run 8 ahead of those that the encoder had written.
    position: usize,
    /// The code's distance from the low end of the interval.
    offset: u64,
    range: u64,
    raw_bits: usize,
    rejected: bool,
}

impl<'a> Decoder<'a> {
    /// Starts on a whole stream.
    pub fn new(bytes: &'a [u8]) -> Self {
        let offset = u64::from_be_bytes(padded(bytes, 0));
        Self { bytes, position: 8, offset, range: u64::MAX, raw_bits: 0, rejected: false }
    }

    /// Checks that the input is exactly the stream of the values that were read.
    pub fn finish(self) -> Result<(), Error> {
        // Anyone can end a stream properly, so a fuzzer need not.
        if cfg!(fuzzing) && !self.is_damaged() {
            return Ok(());
        }
        let window = u64::from_be_bytes(padded(self.bytes, self.position - 8));
        let (count, value) = channel::closing_bytes(window.wrapping_sub(self.offset), self.range);
        let expected_len = self.position - 8 + count + self.raw_bits.div_ceil(8);
        if expected_len > self.bytes.len() {
            return Err(Error::Truncated);
        }
        let closes = window.to_be_bytes()[..count] == (value as u64).to_be_bytes()[..count];
        let padding_bits = (self.raw_bits.next_multiple_of(8) - self.raw_bits) as u32;
        if self.rejected || !closes || self.clone().raw(padding_bits, 0) != 0 {
            return Err(Error::Damaged);
        }
        if expected_len < self.bytes.len() { Err(Error::TrailingBytes) } else { Ok(()) }
    }

    #[inline(always)]
    fn narrow(&mut self, offset: u64, range: u64) {
        self.offset -= offset;
        self.range = range;
        if range < MIN_RANGE {
            let word = u32::from_be_bytes(padded(self.bytes, self.position));
            self.position += 4;
            self.offset = self.offset << 32 | u64::from(word);
            self.range = range << 32;
        }
    }

    /// The number of whole units in the offset, which an encoder keeps below `count`.
    #[inline(always)]
    fn units(&mut self, unit: u64, count: u64) -> u64 {
        let units = self.offset / unit;
        if units >= count {
            self.rejected = true;
            self.offset = 0;
            return 0;
        }
        units
    }

    /// The next 57 or more raw bits.
    #[inline(always)]
    fn raw_window(&self) -> u64 {
        let unread = &self.bytes[..self.bytes.len().saturating_sub(self.raw_bits / 8)];
        let window = match unread.last_chunk() {
            Some(&chunk) => u64::from_be_bytes(chunk),
            None => unread.iter().fold(0, |window, &byte| window << 8 | u64::from(byte)),
        };
        window >> (self.raw_bits % 8)
    }
}

/// `N` bytes from `position` on, with zeros past the end.
#[inline(always)]
fn padded<const N: usize>(bytes: &[u8], position: usize) -> [u8; N] {
    let rest = bytes.get(position..).unwrap_or_default();
    rest.first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0)))
}

impl Intervals for Decoder<'_> {
    #[inline(always)]
    fn symbol<const N: usize>(&mut self, starts: &[i32; N], _: usize) -> usize {
        let unit = self.range >> FREQUENCY_BITS;
        let bound = (self.units(unit, 1 << FREQUENCY_BITS) as i32 + 1) << 10;
        let symbol = starts.iter().map(|&start| u32::from(start < bound)).sum::<u32>() as usize - 1;
        let (start, end) = channel::frequency_span(starts, symbol);
        self.narrow(unit * start, unit * (end - start));
        symbol
    }

    #[inline]
    fn small_uniform(&mut self, count: u64, _: u64) -> u64 {
        let unit = self.range / count;
        let value = self.units(unit, count);
        self.narrow(unit * value, unit);
        value
    }
}

impl Channel for Decoder<'_> {
    const DECODES: bool = true;

    #[inline(always)]
    fn bit(&mut self, chance: u32, _: bool) -> bool {
        let part = channel::true_part(self.range, chance);
        let bit = self.offset < part;
        let (offset, range) = if bit { (0, part) } else { (part, self.range - part) };
        self.narrow(offset, range);
        bit
    }

    #[inline(always)]
    fn raw(&mut self, count: u32, _: u64) -> u64 {
        let mut value = self.raw_window();
        if count > 56 {
            self.raw_bits += 32;
            value = value & 0xffff_ffff | self.raw_window() << 32;
            self.raw_bits -= 32;
        }
        self.raw_bits += count as usize;
        value & !u64::MAX.unbounded_shl(count)
    }

    #[inline(always)]
    fn weighted(&mut self, ends: &[u32], _: usize) -> usize {
        let total = ends[ends.len() - 1].into();
        let unit = self.range / total;
        let units = self.units(unit, total) as u32;
        let symbol = ends.iter().map(|&end| u32::from(end <= units)).sum::<u32>() as usize;
        let (start, weight) = channel::weight_span(ends, symbol);
        self.narrow(unit * start, unit * weight);
        symbol
    }

    #[inline(always)]
    fn is_damaged(&self) -> bool {
        self.rejected || self.position - 8 + self.raw_bits / 8 > self.bytes.len()
    }

    fn reject(&mut self) {
        self.rejected = true;
    }
}
