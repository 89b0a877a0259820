use crate::channel::{self, Channel, FREQUENCY_BITS, MIN_RANGE, private::Intervals};
use std::hint::select_unpredictable;

/// Writes a stream.
///
/// The arithmetic code grows from the front and the raw bits from the back, so raw bits cost no
/// multiplication and the stream needs no length between the two.
#[derive(Clone, Debug)]
pub struct Encoder {
    low: u64,
    range: u64,
    words: Vec<u32>,
    raw_words: Vec<u64>,
    raw_pending: u64,
    raw_count: u32,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Encoder {
    /// An empty stream.
    pub const fn new() -> Self {
        Self {
            low: 0,
            range: u64::MAX,
            words: Vec::new(),
            raw_words: Vec::new(),
            raw_pending: 0,
            raw_count: 0,
        }
    }

    /// The size of the stream so far, to within a bit.
    pub fn bits(&self) -> u64 {
        let coded = 32 * self.words.len() as u64 + u64::from(self.range.leading_zeros());
        coded + 64 * self.raw_words.len() as u64 + u64::from(self.raw_count)
    }

    /// Ends the stream. One that holds nothing has no bytes.
    pub fn finish(mut self) -> Vec<u8> {
        let (count, value) = channel::closing_bytes(self.low, self.range);
        if value >> 64 != 0 {
            self.carry();
        }
        let mut bytes = Vec::with_capacity(self.bits() as usize / 8 + 10);
        bytes.extend(self.words.iter().flat_map(|word| word.to_be_bytes()));
        bytes.extend(&(value as u64).to_be_bytes()[..count]);
        bytes.extend(&self.raw_pending.to_be_bytes()[8 - self.raw_count.div_ceil(8) as usize..]);
        bytes.extend(self.raw_words.iter().rev().flat_map(|word| word.to_be_bytes()));
        bytes
    }

    #[inline(always)]
    fn narrow(&mut self, offset: u64, range: u64) {
        let (low, carried) = self.low.overflowing_add(offset);
        self.low = low;
        self.range = range;
        if carried {
            self.carry();
        }
        if range < MIN_RANGE {
            self.words.push((low >> 32) as u32);
            self.low = low << 32;
            self.range = range << 32;
        }
    }

    #[cold]
    fn carry(&mut self) {
        for word in self.words.iter_mut().rev() {
            *word = word.wrapping_add(1);
            if *word != 0 {
                break;
            }
        }
    }
}

impl Intervals for Encoder {
    #[inline(always)]
    fn symbol<const N: usize>(&mut self, starts: &[i32; N], symbol: usize) -> usize {
        let (start, end) = channel::frequency_span(starts, symbol);
        let unit = self.range >> FREQUENCY_BITS;
        self.narrow(unit * start, unit * (end - start));
        symbol
    }

    #[inline]
    fn small_uniform(&mut self, count: u64, value: u64) -> u64 {
        let unit = self.range / count;
        self.narrow(unit * value, unit);
        value
    }
}

impl Channel for Encoder {
    const DECODES: bool = false;

    #[inline(always)]
    fn bit(&mut self, chance: u32, bit: bool) -> bool {
        let part = channel::true_part(self.range, chance);
        let (offset, range) = select_unpredictable(bit, (0, part), (part, self.range - part));
        self.narrow(offset, range);
        bit
    }

    #[inline(always)]
    fn raw(&mut self, count: u32, value: u64) -> u64 {
        let value = value & !u64::MAX.unbounded_shl(count);
        self.raw_pending |= value << self.raw_count;
        self.raw_count += count;
        if self.raw_count >= 64 {
            self.raw_words.push(self.raw_pending);
            self.raw_count -= 64;
            self.raw_pending = value.unbounded_shr(count - self.raw_count);
        }
        value
    }

    #[inline(always)]
    fn weighted(&mut self, ends: &[u32], symbol: usize) -> usize {
        let unit = self.range / u64::from(ends[ends.len() - 1]);
        let (start, weight) = channel::weight_span(ends, symbol);
        self.narrow(unit * start, unit * weight);
        symbol
    }

    #[inline(always)]
    fn is_damaged(&self) -> bool {
        false
    }

    fn reject(&mut self) {
        panic!("a value that the format does not allow was encoded");
    }
}
