//! Coding text and opaque bytes.

use crate::support::backoff::Backoff;
use arith_coder::Channel;

/// Codes text and opaque bytes, each in the context of the three before it.
pub(crate) struct ByteCoder {
    model: Backoff,
    history: u64,
}

impl ByteCoder {
    /// A coder sized for about `len` bytes.
    pub(crate) fn new(len: usize) -> Self {
        Self { model: Backoff::new((len.max(1).ilog2() + 6).clamp(10, 20)), history: 0 }
    }

    pub(crate) fn code(&mut self, channel: &mut impl Channel, byte: u8) -> u8 {
        let mut node = 1;
        for bit in (0..8).rev() {
            let contexts =
                [0, 0xff, 0xffff, 0xff_ffff].map(|mask| (self.history & mask) << 8 | node);
            node =
                2 * node + u64::from(self.model.code(channel, 0.4, contexts, byte >> bit & 1 == 1));
        }
        self.history = self.history << 8 | node & 0xff;
        node as u8
    }
}
