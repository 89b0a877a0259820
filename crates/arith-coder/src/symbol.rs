use crate::Channel;
use crate::channel::FREQUENCY_BITS;

/// A frequency of 1, the least that a symbol keeps. The ten bits below it let small steps add up.
const FLOOR: i32 = 1 << 10;
const TOTAL: i32 = FLOOR << FREQUENCY_BITS;

/// Learns the probabilities of the symbols `0..N`, for N from 2 to 256.
///
/// A symbol takes one coding step, and time in proportion to N.
#[derive(Clone, Copy, Debug)]
pub struct SymbolModel<const N: usize> {
    starts: [i32; N],
    seen: u16,
    memory: u16,
}

impl<const N: usize> Default for SymbolModel<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> SymbolModel<N> {
    /// All symbols equally likely, and a memory of 16384 symbols.
    pub fn new() -> Self {
        Self::with_prior([1; N], 3)
    }

    /// Starts with probabilities in proportion to `weights`, trusted as much as `seen` symbols.
    pub fn with_prior(weights: [u16; N], seen: u16) -> Self {
        const { assert!(N >= 2 && N <= 256) };
        let sum = weights.iter().map(|&weight| i64::from(weight)).sum::<i64>().max(1);
        let spare = i64::from(TOTAL - N as i32 * FLOOR);
        let mut before = 0;
        let starts = std::array::from_fn(|symbol| {
            let start = (spare * before / sum) as i32 + symbol as i32 * FLOOR;
            before += i64::from(weights[symbol]);
            start
        });
        Self { starts, seen: seen.max(2), memory: 16384 }
    }

    /// Remembers about this many symbols: few for a source that drifts, many for a steady one.
    #[must_use]
    pub fn with_memory(self, symbols: u16) -> Self {
        let memory = symbols.max(2);
        Self { memory, seen: self.seen.min(memory), ..self }
    }

    /// Codes a symbol and learns from it. The encoder panics on a symbol of N or more.
    #[inline(always)]
    pub fn code(&mut self, channel: &mut impl Channel, symbol: usize) -> usize {
        let symbol = channel.symbol(&self.starts, symbol);
        let shift = (self.seen | 1).ilog2();
        let spare = TOTAL - N as i32 * FLOOR;
        for (start, other) in self.starts.iter_mut().zip(0..) {
            let target = other * FLOOR + if other > symbol as i32 { spare } else { 0 };
            *start += (target - *start) >> shift;
        }
        self.seen += u16::from(self.seen < self.memory);
        symbol
    }
}
