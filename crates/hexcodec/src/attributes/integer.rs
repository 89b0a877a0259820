//! Coding an array of integers along a prediction scheme.

use crate::attributes::predict::{FAMILIES, PredictionScheme, Stencil};
use arith_coder::{BitModel, Channel, Contexts, IntegerModel};

/// Codes labels, ids and indices. Each is first compared with a few guesses: its neighbours, which
/// suits labels; the scheme's predictions, which suit ids; and the successor that its neighbours
/// last had.
pub(crate) struct IntegerCoder {
    hits: Contexts<BitModel>,
    /// By a neighbour's value, the value that last followed it; and the same for differences.
    successors: [Contexts<i64>; 2],
    /// For a value that no guess caught: its difference from the nearest neighbour, from the
    /// prediction, and from 0.
    misses: [IntegerModel; 3],
    /// The bits that each of those three would have taken lately.
    miss_bits: [u32; 3],
}

impl IntegerCoder {
    pub(crate) fn new() -> Self {
        Self {
            hits: Contexts::new(12, BitModel::new().with_memory(1024)),
            successors: [Contexts::new(10, 0), Contexts::new(10, 0)],
            misses: Default::default(),
            miss_bits: [0; 3],
        }
    }

    /// Codes the scheme's targets. With `columns` above 1, each column of that many has its own
    /// contexts.
    pub(crate) fn code(
        &mut self,
        channel: &mut impl Channel,
        scheme: &impl PredictionScheme,
        values: &mut [i64],
        columns: usize,
    ) {
        let mut stencil = Stencil::new();
        let predictors = scheme.predictors();
        let mut outcomes = vec![0u8; scheme.steps()];
        for step in 0..scheme.steps() {
            if channel.is_damaged() {
                return;
            }
            scheme.fill(step, &mut stencil);
            let predictor = &predictors[stencil.predictor];
            let point = |place: usize| {
                if predictor.len == 0 {
                    0
                } else {
                    values[stencil.points[place.min(predictor.len - 1)] as usize]
                }
            };
            let [a, b, c] = [point(0), point(1), point(2)];
            // Only whole weights count, so that the sum is exact.
            let change = |terms: &[(usize, f64)]| {
                let term = |&(place, weight): &(usize, f64)| {
                    point(place).wrapping_sub(a).wrapping_mul(weight as i64)
                };
                terms.iter().map(term).fold(0, i64::wrapping_add)
            };
            let plain = a.wrapping_add(change(&predictor.base));
            let corrected =
                plain.wrapping_add(predictor.features.last().map_or(0, |terms| change(terms)));
            let column = (step % columns) as u64;
            let keys = [a as u64 ^ column << 48, a.wrapping_sub(b) as u64 ^ column << 48];
            let successors = [
                *self.successors[0].get(keys[0]),
                a.wrapping_add(*self.successors[1].get(keys[1])),
            ];
            let guesses = [
                plain,
                a,
                b,
                c,
                corrected,
                successors[0],
                successors[1],
                a.wrapping_add(a.wrapping_sub(b)),
            ];

            let [first, second, _] = stencil.peers.map(|peer| u64::from(outcomes[peer as usize]));
            let context = ((column * FAMILIES as u64 + predictor.family as u64) << 4 | first) << 1
                | u64::from(first == second);
            let (outcome, value) =
                self.code_one(channel, context, &guesses, values[stencil.target]);
            outcomes[step] = outcome;
            values[stencil.target] = value;
            if value != a {
                *self.successors[0].get(keys[0]) = value;
            }
            *self.successors[1].get(keys[1]) = value.wrapping_sub(a);
        }
    }

    #[inline(always)]
    fn code_one(
        &mut self,
        channel: &mut impl Channel,
        context: u64,
        guesses: &[i64; 8],
        value: i64,
    ) -> (u8, i64) {
        for (rank, &guess) in guesses.iter().enumerate() {
            let votes =
                (0..8).fold(0, |votes, other| votes | u64::from(guesses[other] == guess) << other);
            if votes.trailing_zeros() as usize == rank
                && self.hits.get(context << 8 | votes).code(channel, value == guess)
            {
                return (rank as u8, guess);
            }
        }
        let bases = [guesses[1], guesses[4], 0];
        let best = (0..3).min_by_key(|&base| self.miss_bits[base]).unwrap_or(0);
        let value = bases[best]
            .wrapping_add(self.misses[best].code_signed(channel, value.wrapping_sub(bases[best])));
        for (bits, base) in self.miss_bits.iter_mut().zip(bases) {
            *bits = *bits - *bits / 32
                + 8 * (64 - value.wrapping_sub(base).unsigned_abs().leading_zeros());
        }
        (8, value)
    }
}
