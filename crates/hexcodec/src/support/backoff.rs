//! A model for flags whose contexts are many and mostly seen only a few times.

use arith_coder::Channel;

/// How many flags the estimate of the wider context is worth.
const TRUST: f32 = 2.0;

/// Counts are halved above this, so that old flags fade.
const MAX_COUNT: u16 = 1000;

/// Counts flags in a chain of ever narrower contexts. Each context starts from the estimate of the
/// one before, so a new context costs little to learn.
pub(crate) struct Backoff {
    counts: Vec<[u16; 2]>,
    shift: u32,
}

impl Backoff {
    pub(crate) fn new(table_bits: u32) -> Self {
        Self { counts: vec![[0; 2]; 1 << table_bits], shift: u64::BITS - table_bits }
    }

    /// `prior` is the probability of a true flag when nothing has been seen.
    #[inline(always)]
    pub(crate) fn code<const N: usize>(
        &mut self,
        channel: &mut impl Channel,
        prior: f32,
        contexts: [u64; N],
        flag: bool,
    ) -> bool {
        let mut slots = [0; N];
        let mut yes = prior;
        let mut total = 1.0;

        for (order, (context, slot)) in contexts.into_iter().zip(&mut slots).enumerate() {
            let key = context.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26) ^ order as u64;
            *slot = (key.wrapping_mul(0xd6e8_feb8_6659_fd93) >> self.shift) as usize;
            let [falses, trues] = self.counts[*slot].map(f32::from);
            yes = trues * total + TRUST * yes;
            total *= trues + falses + TRUST;
        }
        let chance = ((yes / total).clamp(1e-5, 1.0 - 1e-5) * 4_294_967_296.0) as u32;
        let flag = channel.bit(chance, flag);
        for slot in slots.into_iter().rev() {
            let counts = &mut self.counts[slot];
            counts[usize::from(flag)] += 1;
            let seen = counts[usize::from(flag)];
            if seen > MAX_COUNT {
                *counts = counts.map(|count| count.div_ceil(2));
            }
            // Wider contexts serve the narrow ones that are new, so they learn only from those.
            if seen > 2 {
                break;
            }
        }
        flag
    }
}
