/// The interval is widened by 32 bits whenever it gets narrower than this.
pub(crate) const MIN_RANGE: u64 = 1 << 32;

/// Symbol frequencies add up to two to this power.
pub(crate) const FREQUENCY_BITS: u32 = 20;

/// The largest alphabet coded in one step; rounding then wastes under 2⁻⁸ of the interval.
const MAX_UNIFORM_BITS: u32 = 24;

/// The part of `range` that goes to a true bit. Neither part is ever empty.
#[inline(always)]
pub(crate) fn true_part(range: u64, chance: u32) -> u64 {
    ((u128::from(range) * u128::from(chance.max(1))) >> 32) as u64
}

/// The fewest bytes, and their value, that select the interval whatever bytes follow them.
/// The value has a 65th bit for the carry.
pub(crate) fn closing_bytes(low: u64, range: u64) -> (usize, u128) {
    if range == u64::MAX {
        return (0, 0);
    }
    let (low, end) = (u128::from(low), u128::from(low) + u128::from(range));
    let attempt = |count: usize| {
        let unit = 1u128 << (64 - 8 * count);
        let value = low.next_multiple_of(unit);
        (value + unit <= end).then_some((count, value))
    };
    (1..8).find_map(attempt).unwrap_or((8, low))
}

pub(crate) mod private {
    /// The steps that models are built from.
    pub trait Intervals {
        /// Codes a symbol. `starts` holds the running sums of the frequencies, times 2¹⁰.
        fn symbol<const N: usize>(&mut self, starts: &[i32; N], symbol: usize) -> usize;

        /// Codes a value below `count`, which is from 2 to 2²⁴.
        fn small_uniform(&mut self, count: u64, value: u64) -> u64;
    }
}

/// One direction of a coded stream: an [`Encoder`](crate::Encoder) or a [`Decoder`](crate::Decoder).
///
/// Each method returns the value that the stream holds. The decoder ignores the one passed in.
pub trait Channel: private::Intervals {
    /// Whether this is the decoder, so that work which only the encoder needs can be skipped.
    const DECODES: bool;

    /// Codes a bit that is true with probability `chance` / 2³².
    fn bit(&mut self, chance: u32, bit: bool) -> bool;

    /// Codes the low `count` bits of `value` as they are. `count` is at most 64.
    fn raw(&mut self, count: u32, value: u64) -> u64;

    /// Codes one of several symbols. `ends` holds the running sums of their weights, which are
    /// positive and add up to at most 2²⁴.
    fn weighted(&mut self, ends: &[u32], symbol: usize) -> usize;

    /// Whether the decoder has already seen that its input is damaged. Long loops can stop early.
    fn is_damaged(&self) -> bool;

    /// Marks the input as damaged, for a decoded value that the format does not allow.
    fn reject(&mut self);

    /// Codes a value below `count`, all being equally likely. A count of 0 gives 0.
    #[inline]
    fn uniform(&mut self, count: u64, value: u64) -> u64 {
        debug_assert!(Self::DECODES || value < count);
        if count <= 1 {
            return 0;
        }
        let last = count - 1;
        let low_bits = (last.ilog2() + 1).saturating_sub(MAX_UNIFORM_BITS);
        let high = self.small_uniform((last >> low_bits) + 1, value >> low_bits);
        if low_bits == 0 {
            return high;
        }
        let value = high << low_bits | self.raw(low_bits, value);
        if value > last {
            self.reject();
        }
        value.min(last)
    }
}

/// The weights before a symbol, and its own.
#[inline(always)]
pub(crate) fn weight_span(ends: &[u32], symbol: usize) -> (u64, u64) {
    let start = ends.get(symbol.wrapping_sub(1)).map_or(0, |&start| start);
    (start.into(), (ends[symbol] - start).into())
}

/// A symbol's first frequency and the one past its last.
#[inline(always)]
pub(crate) fn frequency_span<const N: usize>(starts: &[i32; N], symbol: usize) -> (u64, u64) {
    let end = starts.get(symbol + 1).map_or(1 << FREQUENCY_BITS, |&start| start >> 10);
    ((starts[symbol] >> 10) as u64, end as u64)
}
