use crate::Channel;
use std::hint::select_unpredictable;

/// Learns the probability of a flag.
///
/// It averages all that it has seen until its memory is full, and then forgets at a steady rate.
#[derive(Clone, Copy, Debug)]
pub struct BitModel {
    chance: u32,
    seen: u16,
    memory: u16,
}

impl Default for BitModel {
    fn default() -> Self {
        Self::new()
    }
}

impl BitModel {
    /// Even odds, and a memory of 4096 flags.
    pub const fn new() -> Self {
        Self { chance: 1 << 31, seen: 3, memory: 4096 }
    }

    /// For a flag that is seldom true: starts as if one in `period` had been.
    pub const fn rare(period: u16) -> Self {
        let period = if period < 2 { 2 } else { period };
        Self { chance: u32::MAX / period as u32, seen: period, memory: u16::MAX }
    }

    /// Remembers about this many flags: few for a source that drifts, many for one that is skewed.
    #[must_use]
    pub const fn with_memory(self, flags: u16) -> Self {
        let memory = if flags < 2 { 2 } else { flags };
        Self { memory, seen: if self.seen < memory { self.seen } else { memory }, ..self }
    }

    /// The probability of a true flag, times 2³².
    pub const fn chance(&self) -> u32 {
        self.chance
    }

    /// Codes a flag and learns from it.
    #[inline(always)]
    pub fn code(&mut self, channel: &mut impl Channel, flag: bool) -> bool {
        let flag = channel.bit(self.chance, flag);
        self.learn(flag);
        flag
    }

    /// Learns from a flag that was coded some other way.
    #[inline(always)]
    pub fn learn(&mut self, flag: bool) {
        let shift = (self.seen | 1).ilog2();
        let raised = self.chance + (!self.chance >> shift);
        let lowered = self.chance - (self.chance >> shift);
        self.chance = select_unpredictable(flag, raised, lowered);
        self.seen += u16::from(self.seen < self.memory);
    }
}
