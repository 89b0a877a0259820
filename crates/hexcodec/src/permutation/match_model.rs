//! A match model: it expects the symbol that the same context had last time.

use arith_coder::{BitModel, Channel, Contexts, SymbolModel};

/// The symbol that a context last had, and how often in a row.
#[derive(Clone, Copy, Default)]
struct Memory {
    check: u16,
    symbol: u8,
    confidence: u8,
}

const MAX_CONFIDENCE: u8 = 7;

/// Codes symbols that repeat in patterns. It expects what came last time in the same context, so a
/// pattern costs one cheap flag a symbol from its second round on.
pub(super) struct MatchModel<const N: usize> {
    /// For a narrow context, and for a wide one that serves when the narrow one is new.
    memories: [Contexts<Memory>; 2],
    misses: Contexts<BitModel>,
    /// What comes instead, by what was expected.
    others: Vec<SymbolModel<N>>,
}

/// A [`MatchModel`]'s expectation in one context.
pub(super) struct Expectation {
    pub(super) symbol: usize,
    contexts: [u64; 2],
    trust: u64,
}

impl<const N: usize> MatchModel<N> {
    pub(super) fn new() -> Self {
        Self {
            memories: [Contexts::new(13, Memory::default()), Contexts::new(11, Memory::default())],
            misses: Contexts::new(12, BitModel::new().with_memory(1024)),
            others: vec![SymbolModel::new().with_memory(512); N],
        }
    }

    #[inline(always)]
    pub(super) fn expect(&mut self, narrow: u64, wide: u64) -> Expectation {
        let first = *self.memories[0].get(narrow);
        let second = *self.memories[1].get(wide);
        let confidence = if first.check == check(narrow) { first.confidence } else { 0 };
        let symbol = if confidence > 0 { first.symbol } else { second.symbol };
        let support = if symbol == second.symbol { 1 + second.confidence / 3 } else { 0 };
        Expectation {
            symbol: symbol.into(),
            contexts: [narrow, wide],
            trust: u64::from(confidence << 2 | support),
        }
    }

    #[inline(always)]
    pub(super) fn code(
        &mut self,
        channel: &mut impl Channel,
        expected: &Expectation,
        symbol: usize,
    ) -> usize {
        let misses = self.misses.get(expected.trust << 8 | expected.symbol as u64);
        let symbol = match misses.code(channel, symbol != expected.symbol) {
            true => self.others[expected.symbol].code(channel, symbol),
            false => expected.symbol,
        };
        for (memories, context) in self.memories.iter_mut().zip(expected.contexts) {
            let memory = memories.get(context);
            let is_known = memory.check == check(context);
            if is_known && usize::from(memory.symbol) == symbol {
                memory.confidence = (memory.confidence + 1).min(MAX_CONFIDENCE);
            } else if is_known && memory.confidence > 2 {
                memory.confidence /= 2;
            } else {
                *memory = Memory { check: check(context), symbol: symbol as u8, confidence: 1 };
            }
        }
        symbol
    }
}

#[inline(always)]
fn check(context: u64) -> u16 {
    (context.wrapping_mul(0xd6e8_feb8_6659_fd93) >> 48) as u16
}
